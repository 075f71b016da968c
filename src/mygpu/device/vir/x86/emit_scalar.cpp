// SPDX-License-Identifier: MIT
// Emits instructions whose result is in a general register or in the flags.
#include "mygpu/device/vir/x86/machine.h"

namespace mygpu::device::vir::x86 {
namespace {

using namespace asmjit::x86;

CondCode condition_for(Relation relation)
{
    constexpr std::array kCodes = {CondCode::kE, CondCode::kNE, CondCode::kL,  CondCode::kGE, CondCode::kLE,
                                   CondCode::kG, CondCode::kB,  CondCode::kAE, CondCode::kBE, CondCode::kA};
    return kCodes[static_cast<size_t>(relation)];
}

/// A register or memory.
Operand use_without_immediate(Machine& m, Id id)
{
    return m.program[id].is_constant() ? Operand(m.gp(id)) : m.allocator.use_anywhere(id);
}

/// Returns the condition under which the mask is empty.
CondCode test_mask(Machine& m, Id id)
{
    const Instruction& mask = m.program[id];
    const bool is_fused = m.is_deferred[id] != 0 && (mask.op == Op::And || mask.op == Op::AndNot);
    const Id a = is_fused ? mask.args[0] : id;
    const Id b = is_fused ? mask.args[1] : id;
    if (m.is_wide)
        m.code.emit(Inst::kIdKtestw, m.mask(a), m.mask(b));
    else
        m.code.emit(Inst::kIdVtestps, m.vec(a), m.vec(b));
    return is_fused && mask.op == Op::AndNot ? CondCode::kC : CondCode::kZ;
}

CondCode compare(Machine& m, const Instruction& it)
{
    const Id a = it.args[0];
    const Id b = it.args[1];
    if (it.relation() <= Relation::NotEqual && m.is(b, 0))
        return it.relation() == Relation::NotEqual ? emit_condition(m, a) : negateCond(emit_condition(m, a));
    if (m.program[a].op == Op::ToBits && m.is_deferred[a] != 0) {
        const KReg mask = m.mask(m.program[a].args[0]);
        m.code.emit(Inst::kIdKortestw, mask, mask);
        return it.relation() == Relation::Equal ? CondCode::kC : CondCode::kNC;
    }
    const Operand right = m.allocator.use_anywhere(b);
    m.code.emit(Inst::kIdCmp, right.isMem() ? Operand(m.gp(a)) : use_without_immediate(m, a), right);
    return condition_for(it.relation());
}

void emit_two_address(Machine& m, Id id, InstId instruction)
{
    const Instruction& it = m.program[id];
    Id a = it.args[0];
    Id b = it.args[1];
    if (it.has(kCommutes) && !m.allocator.is_expendable(a) && m.allocator.is_expendable(b))
        std::swap(a, b);
    const Operand right = m.allocator.use_anywhere(b);
    if (it.op == Op::Add && m.allocator.in_register(a) && !m.allocator.is_expendable(a) && !right.isMem()) {
        const Mem sum =
            right.isImm() ? ptr(m.gp(a), right.as<Imm>().valueAs<int32_t>()) : ptr(m.gp(a), right.as<Gp>());
        return m.code.emit(Inst::kIdLea, Gpq(m.allocator.define(id)), sum);
    }
    if (it.op == Op::Mul && right.isImm()) {
        const Operand left = use_without_immediate(m, a);
        return m.code.emit(instruction, Gpq(m.allocator.define(id)), left, right);
    }
    m.code.emit(instruction, Gpq(m.allocator.define_from(id, a)), right);
}

void emit_shift(Machine& m, Id id)
{
    const Instruction& it = m.program[id];
    const bool is_left = it.op == Op::ShiftLeft;
    if (it.args[1] == 0)
        return m.code.emit(is_left ? Inst::kIdShl : Inst::kIdSar,
                           Gpq(m.allocator.define_from(id, it.args[0])), Imm(it.immediate));
    const Operand value = use_without_immediate(m, it.args[0]);
    const Gp count = m.gp(it.args[1]);
    m.code.emit(is_left ? Inst::kIdShlx : Inst::kIdSarx, Gpq(m.allocator.define(id)), value, count);
}

/// For an instruction that reads the low 32 bits of its argument.
void emit_extension(Machine& m, Id id, bool is_signed)
{
    Operand source = use_without_immediate(m, m.program[id].args[0]);
    if (source.isMem())
        source.as<Mem>().setSize(4);
    else
        source = source.as<Gp>().r32();
    const Gpq result(m.allocator.define(id));
    if (is_signed)
        m.code.emit(Inst::kIdMovsxd, result, source);
    else
        m.code.emit(Inst::kIdMov, result.r32(), source);
}

/// With AVX2, the upper half of the vector is the third argument.
void emit_lane(Machine& m, Id id)
{
    const auto [low, lane, high, unused_mask, unused_merge] = m.program[id].args;
    if (m.is(lane, 0) && m.allocator.in_register(low)) {
        const Vec source = m.vec(low);
        return m.code.emit(Inst::kIdVmovd, Gpd(m.allocator.define(id)), source.xmm());
    }
    if (m.program[lane].is_constant()) {
        const Mem source =
            m.allocator.use_lane(low, static_cast<uint32_t>(m.program[lane].immediate) % kLanes);
        return m.code.emit(Inst::kIdMov, Gpd(m.allocator.define(id)), source);
    }
    const uint32_t size_B = m.allocator.vector_size_B();
    m.code.emit(Inst::kIdVmovaps, X86Listing::slot(kScratchSlot, size_B), m.vec(low));
    if (high != 0)
        m.code.emit(Inst::kIdVmovaps, X86Listing::slot(kScratchSlot, size_B, 32), m.vec(high));
    m.code.emit(Inst::kIdMov, kScratchGp, m.allocator.use_anywhere(lane));
    m.code.emit(Inst::kIdAnd, kScratchGp.r32(), Imm(kLanes - 1));
    Mem source = X86Listing::slot(kScratchSlot, 4);
    source.setIndex(kScratchGp, 2);
    m.code.emit(Inst::kIdMov, Gpd(m.allocator.define(id)), source);
}

void emit_select(Machine& m, Id id)
{
    auto [condition, yes, no, unused_mask, unused_merge] = m.program[id].args;
    CondCode holds = emit_condition(m, condition);
    if (m.allocator.is_expendable(yes) || (m.program[yes].is_constant() && !m.program[no].is_constant())) {
        std::swap(yes, no);
        holds = negateCond(holds);
    }
    const Operand source = use_without_immediate(m, yes);
    m.code.emit(Inst::cmovccFromCond(holds), Gpq(m.allocator.define_from(id, no)), source);
}

} // namespace

CondCode emit_condition(Machine& m, Id id)
{
    const Instruction& it = m.program[id];
    if (m.is_deferred[id] != 0 && it.op == Op::Compare)
        return compare(m, it);
    if (m.is_deferred[id] != 0 && it.op == Op::ToBits)
        return negateCond(test_mask(m, it.args[0]));
    if (m.is_deferred[id] != 0 && it.op == Op::And) {
        const Operand bits =
            fits_immediate(m.program[it.args[1]]) ? m.allocator.use_anywhere(it.args[1]) : m.gp(it.args[1]);
        m.code.emit(Inst::kIdTest, use_without_immediate(m, it.args[0]), bits);
    } else if (const Operand value = use_without_immediate(m, id); value.isMem()) {
        m.code.emit(Inst::kIdCmp, value, Imm(0));
    } else {
        m.code.emit(Inst::kIdTest, value, value);
    }
    return CondCode::kNZ;
}

void emit_scalar(Machine& m, Id id)
{
    const Instruction& it = m.program[id];
    switch (it.op) {
    case Op::Add:
        return emit_two_address(m, id, Inst::kIdAdd);
    case Op::Sub:
        return emit_two_address(m, id, Inst::kIdSub);
    case Op::Mul:
        return emit_two_address(m, id, Inst::kIdImul);
    case Op::And:
        return m.is(it.args[1], 0xffffffff) ? emit_extension(m, id, false)
                                            : emit_two_address(m, id, Inst::kIdAnd);
    case Op::Or:
        return emit_two_address(m, id, Inst::kIdOr);
    case Op::Xor:
        return emit_two_address(m, id, Inst::kIdXor);
    case Op::ShiftLeft:
    case Op::ShiftRightSigned:
        return emit_shift(m, id);
    case Op::SignExtend32:
        return emit_extension(m, id, true);
    case Op::Compare:
        m.code.emit(Inst::setccFromCond(compare(m, it)), kScratchGp.r8());
        return m.code.emit(Inst::kIdMovzx, Gpd(m.allocator.define(id)), kScratchGp.r8());
    case Op::Select:
        return emit_select(m, id);
    case Op::Lane:
        return emit_lane(m, id);
    case Op::ToBits: {
        const Operand mask = m.is_wide ? Operand(m.mask(it.args[0])) : Operand(m.vec(it.args[0]));
        return m.code.emit(m.is_wide ? Inst::kIdKmovw : Inst::kIdVmovmskps, Gpd(m.allocator.define(id)),
                           mask);
    }
    default:
        const Operand source = use_without_immediate(m, it.args[0]);
        m.code.emit(it.op == Op::CountOnes ? Inst::kIdPopcnt : Inst::kIdTzcnt, Gpq(m.allocator.define(id)),
                    source);
    }
}

} // namespace mygpu::device::vir::x86
