// SPDX-License-Identifier: MIT
// The patterns for vectors of integers.
#include <stdexcept>

#include "mygpu/device/vir/neon/selector.h"
#include "mygpu/device/vir/optimise/ranges.h"

namespace mygpu::device::vir::neon {

using enum Inst::Id;
using enum Shape;

namespace {

/// For the operations that are one instruction, whatever their arguments.
Form plain_form(const Instruction& it)
{
    switch (it.op) {
    case Op::Mul:
        return kIdMul_v;
    case Op::Abs:
        return kIdAbs_v;
    case Op::MinSigned:
        return kIdSmin_v;
    case Op::MaxSigned:
        return kIdSmax_v;
    case Op::MinUnsigned:
        return kIdUmin_v;
    case Op::MaxUnsigned:
        return kIdUmax_v;
    case Op::LeadingZeros:
        return kIdClz_v;
    case Op::MulLow16:
        return {kIdMul_v, H8};
    case Op::ShiftLeft16:
        return Form(kIdShl_v, H8).with(it.immediate);
    case Op::ShiftRight16:
        return Form(kIdUshr_v, H8).with(it.immediate);
    case Op::AddSaturate8:
        return {kIdUqadd_v, B16};
    case Op::SubSaturate8:
        return {kIdUqsub_v, B16};
    default:
        throw std::logic_error("an operation has no NEON pattern");
    }
}

/// The count of a shift, if it is a constant that an instruction can hold. Otherwise zero.
int64_t constant_count(const Program& program, const Instruction* shift)
{
    if (shift == nullptr)
        return 0;
    const Instruction& count = program[shift->args[1]];
    return count.op == Op::Constant && count.immediate < 32 ? count.immediate : 0;
}

} // namespace

Id QuadSelector::integer_operation(const Instruction& it)
{
    switch (it.op) {
    case Op::Add:
    case Op::Sub:
    case Op::Add16:
    case Op::Sub16:
        return add_or_subtract(it);
    case Op::ShiftLeft:
    case Op::ShiftRight:
    case Op::ShiftRightSigned:
        return shift(it);
    case Op::MulHighUnsigned16:
    case Op::MulRoundSigned16:
    case Op::MulAddSigned16:
    case Op::MulWideUnsigned:
    case Op::MulWideSigned:
        return widening_multiply(it);
    default:
        const bool shifts_by_zero =
            (it.op == Op::ShiftLeft16 || it.op == Op::ShiftRight16) && it.immediate == 0;
        return shifts_by_zero ? arg(it, 0) : neon(plain_form(it), arg(it, 0), arg(it, 1));
    }
}

/// a + b * c, a - b * c, a + (b >> 3)
Id QuadSelector::add_or_subtract(const Instruction& it)
{
    const bool adds = it.op == Op::Add || it.op == Op::Add16;
    const Shape shape = it.op == Op::Add || it.op == Op::Sub ? S4 : H8;
    for (size_t side = adds ? 0 : 1; side < 2; ++side) {
        if (const Instruction* product = sole_source(it, side, shape == S4 ? Op::Mul : Op::MulLow16))
            return neon(Form(adds ? kIdMla_v : kIdMls_v, shape).accumulating(), arg(it, 1 - side),
                        arg(*product, 0), arg(*product, 1));
        const Instruction* shifted = it.op == Op::Add ? sole_source(it, side, Op::ShiftRight) : nullptr;
        if (const int64_t count = constant_count(whole(), shifted))
            return neon(Form(kIdUsra_v).accumulating().with(count), arg(it, 1 - side), arg(*shifted, 0));
    }
    return neon({adds ? kIdAdd_v : kIdSub_v, shape}, arg(it, 0), arg(it, 1));
}

/// These forms need no constant, or do two operations at once. Fabs and Fneg touch nothing but the sign.
Id QuadSelector::bitwise(const Instruction& it)
{
    if (it.op == Op::And && native::is_constant(whole(), it.args[1], ~kSignBit))
        return neon(kIdFabs_v, arg(it, 0));
    if (it.op == Op::Xor && native::is_constant(whole(), it.args[1], kSignBit))
        return neon(kIdFneg_v, arg(it, 0));
    for (size_t side = 0; side < 2; ++side) {
        // a & ~b
        const Instruction* complement = it.op == Op::And ? sole_source(it, side, Op::Xor) : nullptr;
        if (complement != nullptr &&
            native::is_constant(whole(), complement->args[1], all_ones(Type::Vector)))
            return emit(Op::AndNot, arg(*complement, 0), arg(it, 1 - side));
        // a | b << 8, where a fits below b
        const Instruction* shifted = it.op == Op::Or ? sole_source(it, side, Op::ShiftLeft) : nullptr;
        const int64_t count = constant_count(whole(), shifted);
        if (count != 0 && possible_bits(whole(), it.args[1 - side]) >> count == 0)
            return neon(Form(kIdSli_v).accumulating().with(count), arg(it, 1 - side), arg(*shifted, 0));
    }
    return emit(renamed(it, quad_));
}

Id QuadSelector::shift(const Instruction& it)
{
    const bool is_signed = it.op == Op::ShiftRightSigned;
    if (const int64_t count = constant_count(whole(), &it))
        return neon(Form(it.op == Op::ShiftLeft ? kIdShl_v
                         : is_signed            ? kIdSshr_v
                                                : kIdUshr_v)
                        .with(count),
                    arg(it, 0));
    // NEON takes the count's low byte as signed, and shifts right if that is negative.
    Id count = arg(it, 1);
    if (possible_bits(whole(), it.args[1]) > INT8_MAX)
        count = neon(kIdUmin_v, count, constant(32));
    if (it.op != Op::ShiftLeft)
        count = neon(kIdNeg_v, count);
    return neon(is_signed ? kIdSshl_v : kIdUshl_v, arg(it, 0), count);
}

Id QuadSelector::widening_multiply(const Instruction& it)
{
    const Id a = arg(it, 0);
    const Id b = arg(it, 1);
    if (it.op == Op::MulWideUnsigned || it.op == Op::MulWideSigned) {
        const Id narrow_a = neon({kIdXtn_v, S2, D2}, a);
        return neon({it.op == Op::MulWideSigned ? kIdSmull_v : kIdUmull_v, D2, S2}, narrow_a,
                    neon({kIdXtn_v, S2, D2}, b));
    }
    // Sqrdmulh is the same, except that it saturates the square of -32768.
    if (it.op == Op::MulRoundSigned16 &&
        (possible_bits(whole(), it.args[0]) & possible_bits(whole(), it.args[1]) & 0x80008000) == 0)
        return neon({kIdSqrdmulh_v, H8}, a, b);

    const bool is_signed = it.op != Op::MulHighUnsigned16;
    const Id low = neon({is_signed ? kIdSmull_v : kIdUmull_v, S4, H4}, a, b);
    const Id high = neon({is_signed ? kIdSmull2_v : kIdUmull2_v, S4, H8}, a, b);
    if (it.op == Op::MulHighUnsigned16)
        return neon({kIdUzp2_v, H8}, low, high);
    if (it.op == Op::MulAddSigned16)
        return neon(kIdAddp_v, low, high);
    const Id half = neon(Form(kIdRshrn_v, H4, S4).with(15), low);
    return neon(Form(kIdRshrn2_v, H8, S4).accumulating().with(15), half, high);
}

Part QuadSelector::compare(const Instruction& it)
{
    const Relation relation = it.relation();
    if (relation <= Relation::NotEqual) {
        // (a & b) != 0
        const Instruction* masked = sole_source(it, 0, Op::And);
        if (!native::is_constant(whole(), it.args[1], 0))
            return {neon(kIdCmeq_v, arg(it, 0), arg(it, 1)), relation == Relation::NotEqual};
        const Id a = arg(masked != nullptr ? *masked : it, 0);
        return {neon(kIdCmtst_v, a, masked != nullptr ? arg(*masked, 1) : a), relation == Relation::Equal};
    }
    // NEON has only the relations that hold when the first is the greater.
    const bool is_mirrored = relation == Relation::Less || relation == Relation::LessEqual ||
                             relation == Relation::Below || relation == Relation::BelowEqual;
    const Relation greater = is_mirrored ? mirrored(relation) : relation;
    const Form form = greater == Relation::NotLessEqual ? kIdCmgt_v
                      : greater == Relation::NotLess    ? kIdCmge_v
                      : greater == Relation::NotBelow   ? kIdCmhs_v
                                                        : kIdCmhi_v;
    return {neon(form, arg(it, is_mirrored ? 1 : 0), arg(it, is_mirrored ? 0 : 1))};
}

} // namespace mygpu::device::vir::neon
