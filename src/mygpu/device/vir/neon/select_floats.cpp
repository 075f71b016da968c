// SPDX-License-Identifier: MIT
// The patterns for floats and doubles.
//
// In the device's mode, NEON's arithmetic is the IR's. Its minimum, maximum and conversion to integers are
// not: they differ for NaNs, for zeros of two signs, and out of range. Each is one instruction where the
// arguments are known to avoid those cases, and is spelt out elsewhere.
#include <cmath>
#include <stdexcept>

#include "mygpu/device/vir/neon/selector.h"
#include "mygpu/device/vir/optimise/ranges.h"

namespace mygpu::device::vir::neon {

using enum Inst::Id;
using enum Shape;

namespace {

/// In the order of Rounding.
constexpr std::array kRoundToFloat = {kIdFrintn_v, kIdFrintm_v, kIdFrintp_v, kIdFrintz_v};
constexpr std::array kRoundToInt = {kIdFcvtns_v, kIdFcvtms_v, kIdFcvtps_v, kIdFcvtzs_v};

std::optional<float> constant_float(const Instruction& value)
{
    if (value.op != Op::Constant)
        return std::nullopt;
    return std::bit_cast<float>(static_cast<uint32_t>(value.immediate));
}

bool is_min_or_max(const Instruction& value)
{
    return value.op == Op::FloatMin || value.op == Op::FloatMax;
}

/// Whether arithmetic could have made it: it is not denormal, and if it is a NaN, it is the CPU's own.
bool is_tidy(const Instruction& value)
{
    if (const auto number = constant_float(value))
        return (value.immediate & ~kSignBit) == 0 || std::isnormal(*number) || std::isinf(*number);
    return (value.op >= Op::FloatAdd && value.op <= Op::Round) || value.op == Op::ToFloat ||
           value.op == Op::UnsignedToFloat || value.op == Op::HalfToFloat;
}

bool is_tidy_but_for_sign(const Program& program, const Instruction& value)
{
    const bool changes_sign =
        (value.op == Op::And && native::is_constant(program, value.args[1], ~kSignBit)) ||
        (value.op == Op::Xor && native::is_constant(program, value.args[1], kSignBit));
    return is_tidy(changes_sign ? program[value.args[0]] : value);
}

bool is_never_nan(const Program& program, Id id)
{
    // A minimum or maximum is its second argument if either is NaN.
    const Instruction& value = program[is_min_or_max(program[id]) ? program[id].args[1] : id];
    if (const auto number = constant_float(value))
        return !std::isnan(*number);
    return value.op == Op::ToFloat || value.op == Op::UnsignedToFloat || upper_bound(program, id);
}

/// Whether it may count as the zero that has this sign bit.
bool may_be_zero(const Program& program, Id id, uint32_t sign)
{
    constexpr uint32_t kSignAndExponent = 0xff800000;
    if (program[id].op == Op::Constant)
        return (program[id].immediate & kSignAndExponent) == sign;
    return sign == 0 || !upper_bound(program, id);
}

/// Whether it is a number below 2^31. Anything lower converts alike on every CPU.
bool is_below_int_limit(const Program& program, Id id)
{
    const Instruction& value = program[id];
    const auto limit = value.op == Op::FloatMin ? constant_float(program[value.args[1]]) : std::nullopt;
    return (limit && *limit < 0x1p31F) || upper_bound(program, id).value_or(0x1p31F) < 0x1p31F;
}

} // namespace

Id QuadSelector::float_operation(const Instruction& it)
{
    switch (it.op) {
    case Op::FloatAdd:
        return neon(kIdFadd_v, arg(it, 0), arg(it, 1));
    case Op::FloatSub:
        return neon(kIdFsub_v, arg(it, 0), arg(it, 1));
    case Op::FloatMul:
        return multiply(kIdFmul_v, it, 0);
    case Op::FloatDiv:
        return neon(kIdFdiv_v, arg(it, 0), arg(it, 1));
    case Op::Fma:
        return multiply((it.variant & kNegateProduct) != 0 ? kIdFmls_v : kIdFmla_v, it,
                        (it.variant & kNegateAddend) != 0 ? neon(kIdFneg_v, arg(it, 2)) : arg(it, 2));
    case Op::Sqrt:
        return neon(kIdFsqrt_v, arg(it, 0));
    case Op::FloatMin:
    case Op::FloatMax:
        return min_or_max(it);
    case Op::Round:
        return neon(kRoundToFloat[it.variant], arg(it, 0));
    case Op::ToFloat:
        return neon(kIdScvtf_v, arg(it, 0));
    case Op::UnsignedToFloat:
        return neon(kIdUcvtf_v, arg(it, 0));
    case Op::TruncToInt:
    case Op::RoundToInt:
        return float_to_int(it);
    case Op::TruncToUnsigned:
        return neon(kIdFcvtzu_v, arg(it, 0));
    case Op::HalfToFloat:
        return neon({kIdFcvtl_v, S4, H4}, neon({kIdXtn_v, H4, S4}, arg(it, 0)));
    case Op::FloatToHalf:
        return neon({kIdUxtl_v, S4, H4}, neon({kIdFcvtn_v, H4, S4}, arg(it, 0)));
    case Op::Double:
        return double_operation(it);
    default:
        throw std::logic_error("an operation has no NEON pattern");
    }
}

/// If all lanes of the current quad are one lane of some vector, that lane.
std::optional<QuadSelector::LaneOf> QuadSelector::as_one_lane(Id id)
{
    constexpr int64_t kEveryIndex = 0b01'01'01'01;
    const Instruction& value = whole()[id];
    if (value.op == Op::ShufflePairs && value.args[0] == value.args[1] && value.immediate % kEveryIndex == 0)
        return LaneOf{arg(value, 0), static_cast<uint32_t>(value.immediate / kEveryIndex)};
    return loaded_lanes_[id].vector != 0 ? std::optional(loaded_lanes_[id]) : std::nullopt;
}

/// Every NaN comes out the same, so the factors may change places.
Id QuadSelector::multiply(Form form, const Instruction& it, Id accumulator)
{
    std::optional<LaneOf> lane = as_one_lane(it.args[1]);
    const size_t whole_factor = lane || !(lane = as_one_lane(it.args[0])) ? 0 : 1;
    const Id first = arg(it, whole_factor);
    const Id second = lane ? lane->vector : arg(it, 1);
    if (lane)
        form = form.by_lane(lane->lane);
    return accumulator != 0 ? neon(form.accumulating(), accumulator, first, second)
                            : neon(form, first, second);
}

Id QuadSelector::choose_by_comparison(bool is_min, Shape shape, Id a, Id b)
{
    return select({neon({kIdFcmgt_v, shape}, is_min ? b : a, is_min ? a : b)}, a, b);
}

Id QuadSelector::min_or_max(const Instruction& it)
{
    const bool is_min = it.op == Op::FloatMin;
    const auto tidy = [&](Id value) { return neon(kIdFmax_v, value, value); };
    const Id a = arg(it, 0);
    const Id b = arg(it, 1);
    const bool a_is_tidy = is_tidy_but_for_sign(whole(), whole()[it.args[0]]);

    // Of two zeros the IR gives the second, while NEON takes -0 for the lesser.
    const uint32_t neons_choice = is_min ? kSignBit : 0;
    if (!may_be_zero(whole(), it.args[0], neons_choice) ||
        !may_be_zero(whole(), it.args[1], neons_choice ^ kSignBit)) {
        if (is_never_nan(whole(), it.args[0]))
            return neon(is_min ? kIdFmin_v : kIdFmax_v, a, b);
        // These prefer a number to a NaN, but only to a quiet one.
        if (is_never_nan(whole(), it.args[1]))
            return neon(is_min ? kIdFminnm_v : kIdFmaxnm_v, a_is_tidy ? a : tidy(a), b);
    }
    const Id chosen = choose_by_comparison(is_min, S4, a, b);
    return a_is_tidy && is_tidy(whole()[it.args[1]]) ? chosen : tidy(chosen);
}

/// NEON gives the greatest integer for what is too large, and zero for NaN. The IR gives the least for both.
Id QuadSelector::float_to_int(const Instruction& it)
{
    const Instruction& first = whole()[it.args[0]];
    const bool rounds_first = first.op == Op::Round && uses_.in_one_loop(it.args[0], id_);
    const Id source = rounds_first ? first.args[0] : it.args[0];
    const Rounding own = it.op == Op::TruncToInt ? Rounding::TowardZero : Rounding::Even;
    const Id real = plain(source, quad_);
    const Id converted = neon(kRoundToInt[rounds_first ? first.variant : static_cast<size_t>(own)], real);
    if (is_below_int_limit(whole(), source))
        return converted;
    const Id fits = neon(kIdFcmgt_v, constant(std::bit_cast<uint32_t>(0x1p31F)), real);
    return select({fits}, converted, constant(kSignBit));
}

Part QuadSelector::float_compare(const Instruction& it)
{
    constexpr std::array kMirrored = {kIdFcmeq_v, kIdFcmgt_v, kIdFcmge_v};
    return {neon(kMirrored[it.variant / 2U], arg(it, 1), arg(it, 0)), it.variant % 2 != 0};
}

Id QuadSelector::double_operation(const Instruction& it)
{
    const auto op = static_cast<DoubleOp>(it.variant);
    const Id a = arg(it, 0);
    const Id b = arg(it, 1);
    switch (op) {
    case DoubleOp::Add:
        return neon({kIdFadd_v, D2}, a, b);
    case DoubleOp::Sub:
        return neon({kIdFsub_v, D2}, a, b);
    case DoubleOp::Mul:
        return neon({kIdFmul_v, D2}, a, b);
    case DoubleOp::Div:
        return neon({kIdFdiv_v, D2}, a, b);
    case DoubleOp::Min:
    case DoubleOp::Max: {
        const Id chosen = choose_by_comparison(op == DoubleOp::Min, D2, a, b);
        return neon({kIdFmax_v, D2}, chosen, chosen);
    }
    case DoubleOp::Less:
        return neon({kIdFcmgt_v, D2}, b, a);
    case DoubleOp::LessEqual:
        return neon({kIdFcmge_v, D2}, b, a);
    case DoubleOp::Equal:
        return neon({kIdFcmeq_v, D2}, a, b);
    case DoubleOp::NotEqual:
        return plain(~Part{neon({kIdFcmeq_v, D2}, a, b)});
    case DoubleOp::Fma:
        return neon(Form(kIdFmla_v, D2).accumulating(), arg(it, 2), a, b);
    case DoubleOp::Sqrt:
        return neon({kIdFsqrt_v, D2}, a);
    case DoubleOp::Floor:
        return neon({kIdFrintm_v, D2}, a);
    case DoubleOp::Ceil:
        return neon({kIdFrintp_v, D2}, a);
    case DoubleOp::Trunc:
        return neon({kIdFrintz_v, D2}, a);
    case DoubleOp::RoundEven:
        return neon({kIdFrintn_v, D2}, a);
    case DoubleOp::FromFloat:
        return neon({kIdFcvtl_v, D2, S2}, neon({kIdXtn_v, S2, D2}, a));
    case DoubleOp::FromInt:
        return neon({kIdScvtf_v, D2}, neon({kIdSxtl_v, D2, S2}, neon({kIdXtn_v, S2, D2}, a)));
    case DoubleOp::ToFloat:
        return neon({kIdUxtl_v, D2, S2}, neon({kIdFcvtn_v, S2, D2}, a));
    case DoubleOp::ToInt:
        break;
    }
    const Id limit = quad_constant(std::bit_cast<std::array<uint32_t, 4>>(std::array{0x1p31, 0x1p31}));
    const Id fits = neon({kIdFacgt_v, D2}, limit, a);
    const Id converted = emit(Op::And, neon({kIdFcvtzs_v, D2}, a), quad_constant({~0U, 0, ~0U, 0}));
    return select({fits}, converted, quad_constant({kSignBit, 0, kSignBit, 0}));
}

} // namespace mygpu::device::vir::neon
