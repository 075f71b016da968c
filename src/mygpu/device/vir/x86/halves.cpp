// SPDX-License-Identifier: MIT
// Each vector becomes two values. A run of instructions that keep to their own half is written once for the
// lower half and then for the upper, so that its temporaries need registers for one half only.
#include "mygpu/device/vir/x86/halves.h"

#include <algorithm>
#include <bit>

#include "mygpu/device/vir/interpreter/kernels.h"
#include "mygpu/device/vir/native/splitter.h"

namespace mygpu::device::vir::x86 {
namespace {

constexpr uint32_t kHalfLanes = kLanes / 2;
/// The CPU overlaps the two halves of a run only if they are close together.
constexpr uint32_t kMaxRun = 32;

using native::Part;

class HalfSplitter : native::Splitter {
public:
    explicit HalfSplitter(const Program& whole) : Splitter(whole, 2) {}

    Program run();

private:
    [[nodiscard]] bool keeps_to_its_half(const Instruction& instruction) const;
    void flush(uint32_t end);
    Part split(const Instruction& instruction, uint32_t side);
    Part compare(Relation relation, Id a, Id b);
    Id spell_out(Op op, Id a);
    Id permute(const Instruction& instruction, uint32_t side);

    void join(Id id);
    Id join_scalar(const Instruction& instruction);
    Id bits_of(Part mask);

    uint32_t run_begin_ = 0;
};

Program HalfSplitter::run()
{
    for (uint32_t here = 0; here < whole().order.size(); ++here) {
        if (!keeps_to_its_half(whole()[whole().order[here]])) {
            flush(here);
            join(whole().order[here]);
            run_begin_ = here + 1;
        } else if (here - run_begin_ >= kMaxRun) {
            flush(here);
            run_begin_ = here;
        }
    }
    return finish();
}

bool HalfSplitter::keeps_to_its_half(const Instruction& instruction) const
{
    const Op op = instruction.op;
    if (instruction.has(kEffect | kOpaque) || op == Op::ToBits || op == Op::Lane)
        return false;
    if (op == Op::Compare)
        return whole()[instruction.args[0]].op != Op::ToBits;
    return op == Op::Permute ? whole()[instruction.args[1]].is_constant() : op != Op::PermuteTwo;
}

void HalfSplitter::flush(uint32_t end)
{
    for (uint32_t side = 0; side < 2; ++side) {
        for (uint32_t here = run_begin_; here < end; ++here) {
            const Id id = whole().order[here];
            set_part(id, side, side == 1 && is_shared(id) ? part(id, 0) : split(whole()[id], side));
        }
    }
}

Part HalfSplitter::split(const Instruction& it, uint32_t side)
{
    if (it.type == Type::Scalar)
        return {emit(renamed(it, side))};
    const auto arg = [&](size_t index) { return plain(it.args[index], side); };
    switch (it.op) {
    case Op::And:
    case Op::Or:
    case Op::Xor:
        return it.type == Type::Mask ? mask_logic(it, side) : Part{emit(renamed(it, side))};
    case Op::Compare:
        return compare(it.relation(), arg(0), arg(1));
    case Op::Select:
        return {select(part(it.args[0], side), arg(1), arg(2))};
    case Op::MaskToInt:
        return {arg(0)};
    case Op::FromBits: {
        const Id own_bit = own_bits(side);
        return compare(Relation::Equal, emit(Op::And, emit(Op::Splat, arg(0)), own_bit), own_bit);
    }
    case Op::LeadingZeros:
    case Op::UnsignedToFloat:
    case Op::TruncToUnsigned:
        return {spell_out(it.op, arg(0))};
    case Op::Permute:
        return {permute(it, side)};
    case Op::LoadQuad:
        return load_quad(it, side);
    default:
        return {emit(renamed(it, side))};
    }
}

/// AVX2 has only "equal" and signed "greater".
Part HalfSplitter::compare(Relation relation, Id a, Id b)
{
    switch (relation) {
    case Relation::Equal:
    case Relation::NotLessEqual:
        return {emit(make(Op::Compare, Type::Vector, {a, b}, relation))};
    case Relation::Less:
        return compare(Relation::NotLessEqual, b, a);
    case Relation::BelowEqual:
        return compare(Relation::Equal, emit(Op::MinUnsigned, a, b), a);
    case Relation::NotBelow:
        return compare(Relation::Equal, emit(Op::MaxUnsigned, a, b), a);
    default:
        return ~compare(negated(relation), a, b);
    }
}

Id HalfSplitter::spell_out(Op op, Id a)
{
    const auto real = [&](float value) { return constant(std::bit_cast<uint32_t>(value)); };
    if (op == Op::UnsignedToFloat) {
        // Both parts convert exactly, and their sum is rounded once.
        const Id high = emit(Op::ToFloat, emit(Op::ShiftRight, a, constant(16)));
        return emit(Op::Fma, high, real(0x1p16F), emit(Op::ToFloat, emit(Op::And, a, constant(0xffff))));
    }
    if (op == Op::TruncToUnsigned) {
        const Id small = emit(Op::TruncToInt, a);
        const Id excess = emit(Op::TruncToInt, emit(Op::FloatSub, a, real(0x1p31F)));
        const Id in_range =
            emit(Op::Or, small, emit(Op::And, excess, emit(Op::ShiftRightSigned, small, constant(31))));
        return emit(Op::Or, in_range,
                    emit(make(Op::FloatCompare, Type::Vector, {real(0x1p32F), a}, Relation::LessEqual)));
    }
    // The count is in the exponent. Clearing the bit eight below the highest keeps the number from rounding
    // up.
    const Id exact = emit(Op::AndNot, emit(Op::ShiftRight, a, constant(8)), a);
    const Id count =
        emit(Op::Sub, constant(127 + 31), emit(Op::ShiftRight, emit(Op::ToFloat, exact), constant(23)));
    return emit(Op::MinSigned, emit(Op::MaxSigned, count, constant(0)), constant(32));
}

/// Looks in each half of each table, then chooses by the upper bits of the index.
Id HalfSplitter::permute(const Instruction& it, uint32_t side)
{
    const Id index = plain(it.args[0], side);
    const uint32_t parts = it.op == Op::Permute ? 2 : 4;
    const bool is_known = out()[index].is_constant();
    const Lanes known = is_known ? constant_cell(out(), index).lanes : Lanes{};
    std::array<Id, 4> found{};
    for (uint32_t part = 0; part < parts; ++part) {
        const auto looks_here = [&](uint32_t lane) { return lane / kHalfLanes % parts == part; };
        const Id table = plain(it.args[1 + part / 2], part % 2);
        if (part % 2 == 1 && found[part - 1] != 0 && out()[found[part - 1]].args[1] == table)
            continue;
        if (!is_known || std::any_of(known.begin(), known.begin() + kHalfLanes, looks_here))
            found[part] = emit(Op::Permute, index, table);
    }
    const auto choose = [&](uint32_t bit, Id clear, Id set) {
        if (clear == 0 || set == 0)
            return clear | set;
        Lanes signs = known;
        for (uint32_t& lane : signs)
            lane <<= 31 - bit;
        return emit(Op::Select,
                    is_known ? constant(signs, 0) : emit(Op::ShiftLeft, index, constant(31 - bit)), set,
                    clear);
    };
    const Id low = choose(3, found[0], found[1]);
    return choose(4, low, choose(3, found[2], found[3]));
}

void HalfSplitter::join(Id id)
{
    const Instruction& it = whole()[id];
    if (it.op == Op::Phi) {
        place_phi(id);
    } else if (it.has(kControl)) {
        marker(it);
    } else if (it.op == Op::StoreQuad) {
        emit(renamed(it, it.variant / 2U));
    } else if (it.op == Op::Store || it.op == Op::Scatter) {
        store(it, 0);
        store(it, 1);
    } else if (it.type == Type::Vector) {
        set_all_parts(id, {permute(it, 0)});
        if (!it.uniform)
            set_part(id, 1, {permute(it, 1)});
    } else {
        set_all_parts(id, {join_scalar(it)});
    }
}

Id HalfSplitter::bits_of(Part mask)
{
    const Id bits = emit_scalar(Op::ToBits, mask.id);
    return mask.is_inverted ? emit_scalar(Op::Xor, bits, constant(0xff, Type::Scalar)) : bits;
}

Id HalfSplitter::join_scalar(const Instruction& it)
{
    const Id a = it.args[0];
    const Instruction& b = whole()[it.args[1]];
    if (it.op == Op::ToBits) {
        const Id high = emit_scalar(Op::ShiftLeft, bits_of(part(a, 1)), constant(kHalfLanes, Type::Scalar));
        return emit_scalar(Op::Or, high, bits_of(part(a, 0)));
    }
    if (it.op == Op::Lane && b.is_constant()) {
        const auto lane = static_cast<uint32_t>(b.immediate) % kLanes;
        return emit_scalar(Op::Lane, plain(a, lane / kHalfLanes), constant(lane % kHalfLanes, Type::Scalar));
    }
    Instruction result = renamed(it, 0);
    if (it.op == Op::Lane)
        result.args[2] = plain(a, 1);
    if (it.op == Op::Compare && it.relation() <= Relation::NotEqual && b.is_constant() &&
        (b.immediate == 0 || b.immediate == 0xffff)) {
        // To ask whether all lanes agree, the halves can be merged first.
        const Part low = part(whole()[a].args[0], 0);
        const Part high = part(whole()[a].args[0], 1);
        const Part agreeing = b.immediate == 0 ? both(~low, ~high) : both(low, high);
        result.args = {emit_scalar(Op::ToBits, agreeing.id),
                       constant(agreeing.is_inverted ? 0 : 0xff, Type::Scalar)};
    }
    return emit(result);
}

} // namespace

Program split_into_halves(const Program& program)
{
    return HalfSplitter(program).run();
}

} // namespace mygpu::device::vir::x86
