// SPDX-License-Identifier: MIT
// Emits instructions whose result is in a general register or in the flags.
#include <asmjit/arm/armutils.h>
#include <asmjit/core.h>

#include "mygpu/device/vir/neon/machine.h"

namespace mygpu::device::vir::neon {
namespace {

using enum Inst::Id;
using native::Condition;

/// The second operand of an addition, subtraction or comparison.
struct Term {
    Operand operand;
    bool is_negated = false; ///< so the opposite instruction is needed
};

Term use_term(NeonMachine& m, Id id)
{
    const Instruction& value = m.program[id];
    if (value.is_constant() && value.immediate > -4096 && value.immediate < 4096)
        return {Imm(std::abs(value.immediate)), value.immediate < 0};
    return {m.allocator.gp(id)};
}

CondCode compare(NeonMachine& m, const Instruction& it)
{
    constexpr std::array kCodes = {CondCode::kEQ, CondCode::kNE, CondCode::kLT, CondCode::kGE, CondCode::kLE,
                                   CondCode::kGT, CondCode::kLO, CondCode::kHS, CondCode::kLS, CondCode::kHI};
    const Gp left = m.allocator.gp(it.args[0]);
    const Term right = use_term(m, it.args[1]);
    m.code.emit(right.is_negated ? kIdCmn : kIdCmp, left, right.operand);
    return kCodes[it.variant];
}

bool is_deferred_comparison(const NeonMachine& m, Id id)
{
    return m.selection.is_deferred[id] != 0 && m.program[id].op == Op::Compare;
}

void emit_sum(NeonMachine& m, Id id)
{
    const Instruction& it = m.program[id];
    const Gp left = m.allocator.gp(it.args[0]);
    const Term right = it.scale != 0 ? Term{m.allocator.gp(it.args[1])} : use_term(m, it.args[1]);
    m.code.emit((it.op == Op::Sub) != right.is_negated ? kIdSub : kIdAdd, m.allocator.define_gp(id), left,
                right.operand, it.scale != 0 ? Operand(Imm(asmjit::a64::lsl(it.scale))) : Operand());
}

/// `immediate` is the second argument, if the instruction can hold it.
void emit_binary(NeonMachine& m, Id id, InstId instruction, std::optional<int64_t> immediate)
{
    const Instruction& it = m.program[id];
    const Gp left = m.allocator.gp(it.args[0]);
    const Operand right = immediate ? Operand(Imm(*immediate)) : Operand(m.allocator.gp(it.args[1]));
    const Operand addend = it.args[2] != 0 ? Operand(m.allocator.gp(it.args[2])) : Operand();
    m.code.emit(instruction, m.allocator.define_gp(id), left, right, addend);
}

void emit_select(NeonMachine& m, Id id)
{
    const auto [condition, yes, no, unused_mask, unused_merge] = m.program[id].args;
    CondCode holds = CondCode::kNE;
    if (is_deferred_comparison(m, condition))
        holds = compare(m, m.program[condition]);
    else
        m.code.emit(kIdCmp, m.allocator.gp(condition), Imm(0));
    const Gp if_so = m.allocator.gp(yes);
    const Gp if_not = m.allocator.gp(no);
    m.code.emit(kIdCsel, m.allocator.define_gp(id), if_so, if_not, Imm(holds));
}

void emit_unary(NeonMachine& m, Id id)
{
    const Op op = m.program[id].op;
    const Gp source = m.allocator.gp(m.program[id].args[0]);
    const Gp result = m.allocator.define_gp(id);
    if (op == Op::SignExtend32) {
        m.code.emit(kIdSxtw, result, source.w());
    } else if (op == Op::TrailingZeros) {
        m.code.emit(kIdRbit, result, source);
        m.code.emit(kIdClz, result, result);
    } else {
        // Only the vector unit counts ones.
        m.code.emit(kIdFmov_v, kScratchVector.d(), source);
        m.code.emit(kIdCnt_v, kScratchVector.b8(), kScratchVector.b8());
        m.code.emit(kIdAddv_v, kScratchVector.b(), kScratchVector.b8());
        m.code.emit(kIdUmov_v, result.w(), kScratchVector.s(0));
    }
}

} // namespace

Condition emit_condition(NeonMachine& m, Id id)
{
    const Instruction& it = m.program[id];
    if (!is_deferred_comparison(m, id))
        return {kIsNotZero, m.allocator.gp(id)};
    if (it.relation() <= Relation::NotEqual && native::is_constant(m.program, it.args[1], 0))
        return {it.relation() == Relation::Equal ? kIsZero : kIsNotZero, m.allocator.gp(it.args[0])};
    return {.code = static_cast<uint32_t>(compare(m, it))};
}

void emit_scalar(NeonMachine& m, Id id)
{
    const Instruction& it = m.program[id];
    const Instruction& second = m.program[it.args[1]];
    switch (it.op) {
    case Op::Add:
    case Op::Sub:
        return emit_sum(m, id);
    case Op::Mul:
        return emit_binary(m, id, it.args[2] != 0 ? kIdMadd : kIdMul, std::nullopt);
    case Op::And:
    case Op::Or:
    case Op::Xor: {
        const bool fits = second.is_constant() &&
                          asmjit::arm::Utils::isLogicalImm(static_cast<uint64_t>(second.immediate), 64);
        return emit_binary(m, id,
                           it.op == Op::And  ? kIdAnd
                           : it.op == Op::Or ? kIdOrr
                                             : kIdEor,
                           fits ? std::optional(second.immediate) : std::nullopt);
    }
    case Op::ShiftLeft:
    case Op::ShiftRightSigned:
        return emit_binary(m, id, it.op == Op::ShiftLeft ? kIdLsl : kIdAsr,
                           second.is_constant() ? std::optional(second.immediate & 63) : std::nullopt);
    case Op::Compare: {
        const CondCode holds = compare(m, it);
        return m.code.emit(kIdCset, m.allocator.define_gp(id), Imm(holds));
    }
    case Op::Select:
        return emit_select(m, id);
    case Op::Lane: {
        const Vec source = m.allocator.vec(it.args[0]);
        const Gp result = m.allocator.define_gp(id);
        if (it.size_B == 8)
            return m.code.emit(kIdUmov_v, result, source.d(it.variant));
        return m.code.emit(kIdUmov_v, result.w(), source.s(it.variant));
    }
    default:
        return emit_unary(m, id);
    }
}

} // namespace mygpu::device::vir::neon
