// SPDX-License-Identifier: MIT
// Selects what concerns a warp's lanes together: derivatives, subgroup operations, discards and barriers.
#include "compiler/mygpu/select/builder.h"

namespace mygpu::compiler {
namespace {

/// For each lane of a quad, the lane that it reads. Lanes 0 and 1 are above 2 and 3.
constexpr uint16_t pattern(unsigned a, unsigned b, unsigned c, unsigned d)
{
    return static_cast<uint16_t>(a | b << 2 | c << 4 | d << 6);
}

void derivative(Builder& b, const nir_intrinsic_instr& intrinsic, uint16_t minuend, uint16_t subtrahend)
{
    for (unsigned i = 0; i < intrinsic.def.num_components; i++) {
        auto swizzle = [&](uint16_t lanes) {
            const Operand result = b.new_value();
            b.append(Opcode::QuadSwizzle) = {
                Opcode::QuadSwizzle, {result}, {b.word(intrinsic.src[0], i)}, {lanes}};
            return result;
        };
        b.emit(Opcode::Fsub, b.word(intrinsic.def, i), {swizzle(minuend), swizzle(subtrahend)});
    }
}

void vote(Builder& b, const nir_intrinsic_instr& intrinsic, bool all)
{
    const Operand condition = b.word(intrinsic.src[0]);
    const Operand exceptions =
        b.compute(Opcode::Ballot, {all ? b.compute(Opcode::Not, {condition}) : condition});
    b.emit(all ? Opcode::Ieq : Opcode::Ine, b.word(intrinsic.def), {exceptions, literal(0)});
}

void barrier(Builder& b, const nir_intrinsic_instr& intrinsic)
{
    // A workgroup runs on one core, which sees its own accesses in order.
    if (nir_intrinsic_memory_scope(&intrinsic) > SCOPE_WORKGROUP &&
        (nir_intrinsic_memory_modes(&intrinsic) & (nir_var_mem_ssbo | nir_var_mem_global | nir_var_image)) !=
            0)
        b.append(Opcode::MemoryFence);
    if (nir_intrinsic_execution_scope(&intrinsic) >= SCOPE_WORKGROUP)
        b.append(Opcode::Barrier);
}

} // namespace

bool select_warp_operation(Builder& b, const nir_intrinsic_instr& intrinsic)
{
    switch (intrinsic.intrinsic) {
    case nir_intrinsic_ddx_fine:
        derivative(b, intrinsic, pattern(1, 1, 3, 3), pattern(0, 0, 2, 2));
        return true;
    case nir_intrinsic_ddy_fine:
        derivative(b, intrinsic, pattern(2, 3, 2, 3), pattern(0, 1, 0, 1));
        return true;
    case nir_intrinsic_ddx: // one for each quad, as the texture unit's are
    case nir_intrinsic_ddx_coarse:
        derivative(b, intrinsic, pattern(1, 1, 1, 1), pattern(0, 0, 0, 0));
        return true;
    case nir_intrinsic_ddy:
    case nir_intrinsic_ddy_coarse:
        derivative(b, intrinsic, pattern(2, 2, 2, 2), pattern(0, 0, 0, 0));
        return true;

    case nir_intrinsic_ballot:
        b.emit(Opcode::Ballot, b.word(intrinsic.def), {b.word(intrinsic.src[0])});
        return true;
    case nir_intrinsic_vote_any:
    case nir_intrinsic_vote_all:
        vote(b, intrinsic, intrinsic.intrinsic == nir_intrinsic_vote_all);
        return true;
    case nir_intrinsic_shuffle:
    case nir_intrinsic_read_invocation:
        for (unsigned i = 0; i < word_count(intrinsic.def); i++)
            b.emit(Opcode::Shuffle, b.word(intrinsic.def, i),
                   {b.word(intrinsic.src[0], i), b.word(intrinsic.src[1])});
        return true;
    case nir_intrinsic_read_first_invocation:
        for (unsigned i = 0; i < word_count(intrinsic.def); i++)
            b.emit(Opcode::FirstLane, b.word(intrinsic.def, i), {b.word(intrinsic.src[0], i)});
        return true;

    case nir_intrinsic_terminate:
        b.emit(Opcode::Terminate, {}, {literal(kTrue)});
        return true;
    case nir_intrinsic_terminate_if:
        b.emit(Opcode::Terminate, {}, {b.word(intrinsic.src[0])});
        return true;
    case nir_intrinsic_demote:
        b.emit(Opcode::Demote, {}, {literal(kTrue)});
        return true;
    case nir_intrinsic_demote_if:
        b.emit(Opcode::Demote, {}, {b.word(intrinsic.src[0])});
        return true;

    case nir_intrinsic_barrier:
        barrier(b, intrinsic);
        return true;
    case nir_intrinsic_begin_invocation_interlock:
    case nir_intrinsic_end_invocation_interlock:
        return true; // the descriptor's `interlock` orders whole invocations
    default:
        return false;
    }
}

} // namespace mygpu::compiler
