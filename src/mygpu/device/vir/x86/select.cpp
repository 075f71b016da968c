// SPDX-License-Identifier: MIT
// The patterns of instruction selection.
#include "mygpu/device/vir/x86/select.h"

#include <algorithm>
#include <utility>

#include "mygpu/device/vir/optimise/passes.h"

namespace mygpu::device::vir::x86 {
namespace {

bool is_bitwise(const Instruction& instruction)
{
    const Op op = instruction.op;
    return instruction.type == Type::Vector && instruction.args[kMask] == 0 &&
           (op == Op::And || op == Op::Or || op == Op::Xor || op == Op::Ternary);
}

/// Whether it is one AVX-512 instruction that masks 32-bit lanes and does not overwrite an argument.
bool takes_write_mask(const Instruction& instruction)
{
    const Op op = instruction.op;
    const bool is_integer = op >= Op::Add && op <= Op::LeadingZeros;
    const bool is_float = op >= Op::FloatAdd && op <= Op::TruncToUnsigned && op != Op::Fma;
    const bool is_shuffle =
        op == Op::ShufflePairs || op == Op::InterleaveLow || op == Op::InterleaveHigh || op == Op::Permute;
    return (is_integer || is_float || is_shuffle) && instruction.args[kMask] == 0;
}

class Selector {
public:
    Selector(Program& program, bool is_wide) : program_(program), is_wide_(is_wide), uses_(program) {}

    std::vector<uint8_t> run()
    {
        is_deferred_.resize(program_.instructions.size());
        for (Id id = 1; id < program_.instructions.size(); ++id)
            is_deferred_[id] = program_[id].is_constant() ? 1 : 0;
        for (const Id id : program_.order)
            select(id);
        return std::move(is_deferred_);
    }

private:
    using Leaves = std::array<Id, 3>;

    [[nodiscard]] bool is(Id id, int64_t bits) const { return native::is_constant(program_, id, bits); }

    void select(Id id);
    void fold_address(Id id);
    void fold_scalar_test(Id id);
    void fold_complement(Id id);
    void fold_into_comparison(Id id);
    void fold_vector_test(Id id);
    void fold_into_write_mask(Id id);
    void fold_into_ternary(Id id);
    std::optional<uint8_t> truth_table(const Instruction& instruction, uint32_t opened, Leaves& leaves) const;

    Program& program_;
    bool is_wide_;
    native::UseCounts uses_;
    std::vector<uint8_t> is_deferred_;
};

void Selector::select(Id id)
{
    Instruction& it = program_[id];
    switch (it.op) {
    case Op::LoadScalar:
    case Op::LoadSplat:
    case Op::Load:
    case Op::LoadQuad:
    case Op::StoreScalar:
    case Op::Store:
    case Op::StoreQuad:
        if (native::stays_in_memory(it))
            is_deferred_[id] = 1;
        else
            fold_address(id);
        break;
    case Op::ShiftLeft:
    case Op::ShiftRight:
    case Op::ShiftRightSigned:
        if (program_[it.args[1]].op == Op::Constant)
            it.immediate = program_[std::exchange(it.args[1], 0)].immediate;
        break;
    case Op::Compare:
        if (it.type == Type::Scalar)
            fold_scalar_test(id);
        else if (is_wide_)
            fold_vector_test(id);
        break;
    case Op::TruncToInt:
        if (const Instruction& rounded = program_[it.args[0]];
            is_wide_ && rounded.op == Op::Round && static_cast<Rounding>(rounded.variant) == Rounding::Down &&
            rounded.args[kMask] == 0 && uses_.in_one_loop(it.args[0], id)) {
            uses_.add_use(rounded.args[0]);
            it.op = Op::RoundToInt;
            it.variant = rounded.variant;
            it.args = rounded.args;
        }
        break;
    case Op::Select:
        if (is_wide_ && it.type == Type::Vector)
            fold_into_write_mask(id);
        break;
    case Op::And:
    case Op::Or:
    case Op::Xor:
        if (is_wide_ && it.type == Type::Vector)
            fold_into_ternary(id);
        if (it.op == Op::And && it.type == Type::Mask)
            fold_into_comparison(id);
        if (it.op == Op::And && it.type != Type::Scalar)
            fold_complement(id);
        if (it.op == Op::And && it.type == Type::Scalar && uses_.is_only_tested(id))
            is_deferred_[id] = 1;
        break;
    default:
        break;
    }
}

/// base + (index << scale)
void Selector::fold_address(Id id)
{
    Instruction& access = program_[id];
    const Id base = access.args[kBase];
    const Instruction& sum = program_[base];
    // With many users, the sum is better kept in one register than its terms in two.
    if (sum.op != Op::Add || uses_.of(base) > 2 || !uses_.in_one_loop(base, id) ||
        program_[sum.args[1]].is_constant())
        return;
    access.args[kBase] = sum.args[0];
    access.args[kIndex] = sum.args[1];
    for (const size_t side : {size_t{0}, size_t{1}}) {
        const Instruction& shift = program_[sum.args[side]];
        if (shift.op == Op::ShiftLeft && shift.args[1] == 0 && shift.immediate <= 3 &&
            uses_.belongs_to(sum.args[side], id)) {
            access.args[kBase] = sum.args[1 - side];
            access.args[kIndex] = shift.args[0];
            access.scale = static_cast<uint8_t>(shift.immediate);
        }
    }
}

/// Leaves in the flags what only branches need: cmp, test, kortest, ktest or vtestps.
void Selector::fold_scalar_test(Id id)
{
    const Instruction& comparison = program_[id];
    is_deferred_[id] = uses_.is_only_tested(id) ? 1 : 0;
    const Id tested = comparison.args[0];
    const Instruction& source = program_[tested];
    if (comparison.relation() > Relation::NotEqual || !uses_.belongs_to(tested, id))
        return;
    const bool is_with_zero = is(comparison.args[1], 0);
    if (source.op == Op::And && is_with_zero)
        is_deferred_[tested] = 1;
    if (source.op == Op::ToBits && (is_with_zero || (is_wide_ && is(comparison.args[1], 0xffff)))) {
        is_deferred_[tested] = 1;
        const Id mask = source.args[0];
        const Op op = program_[mask].op;
        if (is_with_zero && (op == Op::And || op == Op::AndNot) && uses_.belongs_to(mask, id))
            is_deferred_[mask] = 1;
    }
}

/// a & ~b
void Selector::fold_complement(Id id)
{
    Instruction& it = program_[id];
    for (const size_t side : {size_t{0}, size_t{1}}) {
        const Instruction& complement = program_[it.args[side]];
        if (complement.op == Op::Xor && complement.args[kMask] == 0 &&
            is(complement.args[1], all_ones(it.type))) {
            uses_.add_use(complement.args[0]);
            it.op = Op::AndNot;
            it.args = {complement.args[0], it.args[1 - side]};
            return;
        }
    }
}

/// mask & (a < b)
void Selector::fold_into_comparison(Id id)
{
    for (const size_t side : {size_t{1}, size_t{0}}) {
        const Id test = program_[id].args[side];
        Instruction merged = program_[test];
        const bool is_comparison =
            merged.op == Op::Compare || merged.op == Op::FloatCompare || merged.op == Op::Test;
        if (is_comparison && merged.args[kMask] == 0 && uses_.belongs_to(test, id)) {
            merged.args[kMask] = program_[id].args[1 - side];
            program_[id] = merged;
            return;
        }
    }
}

/// (a & b) != 0
void Selector::fold_vector_test(Id id)
{
    Instruction& it = program_[id];
    if (it.relation() > Relation::NotEqual || !is(it.args[1], 0))
        return;
    const Instruction& source = program_[it.args[0]];
    it.op = Op::Test;
    if (source.op == Op::And && source.args[kMask] == 0 && uses_.belongs_to(it.args[0], id))
        it.args = source.args;
    else
        it.args[1] = it.args[0];
}

/// select(mask, a + b, c)
void Selector::fold_into_write_mask(Id id)
{
    const auto [mask, yes, no, unused_mask, unused_merge] = program_[id].args;
    Instruction merged = program_[yes];
    const bool accumulates =
        merged.op == Op::Fma && merged.args[kMask] == 0 && (merged.args[2] == no || is(no, 0));
    if (!uses_.belongs_to(yes, id) || !(accumulates || takes_write_mask(merged)))
        return;
    merged.args[kMask] = mask;
    merged.args[kMerge] = is(no, 0) ? 0 : no;
    merged.uniform = program_[id].uniform;
    program_[id] = merged;
}

/// Evaluates a bitwise instruction for all values of up to three leaves, which it adds to `leaves`. The
/// arguments in the bit set `opened` are evaluated in turn.
std::optional<uint8_t> Selector::truth_table(const Instruction& instruction, uint32_t opened,
                                             Leaves& leaves) const
{
    constexpr std::array<uint8_t, 3> kLeafTables = {0xf0, 0xcc, 0xaa};
    std::array<uint32_t, 3> in{};
    for (size_t i = 0; i < in.size() && instruction.args[i] != 0; ++i) {
        const Id arg = instruction.args[i];
        std::optional<uint8_t> table;
        if (is(arg, all_ones(Type::Vector))) {
            table = 0xff;
        } else if ((opened >> i & 1) != 0) {
            table = truth_table(program_[arg], 0, leaves);
        } else if (auto* leaf = std::find_if(leaves.begin(), leaves.end(),
                                             [&](Id id) { return id == arg || id == 0; });
                   leaf != leaves.end()) {
            *leaf = arg;
            table = kLeafTables[static_cast<size_t>(leaf - leaves.begin())];
        }
        if (!table)
            return std::nullopt;
        in[i] = *table;
    }
    if (instruction.op != Op::Ternary)
        return instruction.op == Op::And  ? in[0] & in[1]
               : instruction.op == Op::Or ? in[0] | in[1]
                                          : in[0] ^ in[1];
    uint32_t table = 0;
    for (uint32_t row = 0; row < 8; ++row) {
        const uint32_t index = (in[0] >> row & 1) << 2 | (in[1] >> row & 1) << 1 | (in[2] >> row & 1);
        table |= (static_cast<uint32_t>(instruction.immediate) >> index & 1) << row;
    }
    return table;
}

/// (a & b) | c
void Selector::fold_into_ternary(Id id)
{
    Instruction& it = program_[id];
    uint32_t candidates = 0;
    for (const size_t side : {size_t{0}, size_t{1}})
        candidates |=
            is_bitwise(program_[it.args[side]]) && uses_.belongs_to(it.args[side], id) ? 1U << side : 0;
    for (const uint32_t opened : {3U, 1U, 2U}) {
        Leaves leaves{};
        const auto table = (opened & ~candidates) == 0 ? truth_table(it, opened, leaves) : std::nullopt;
        if (table) {
            std::replace(leaves.begin(), leaves.end(), Id{0}, Id{leaves[0]});
            it.op = Op::Ternary;
            it.args = {leaves[0], leaves[1], leaves[2]};
            it.immediate = *table;
            return;
        }
    }
}

} // namespace

Selection select_instructions(Program program, bool is_wide)
{
    std::vector<uint8_t> is_deferred = Selector(program, is_wide).run();
    remove_dead_code(program);
    return {std::move(program), std::move(is_deferred)};
}

} // namespace mygpu::device::vir::x86
