// SPDX-License-Identifier: MIT
// What the emitters share while they write one routine, and the emitters themselves.
#pragma once

#include "mygpu/device/vir/x86/allocator.h"

namespace mygpu::device::vir::x86 {

struct Machine {
    Machine(const Selection& selection, bool is_wide)
        : program(selection.program), is_deferred(selection.is_deferred), is_wide(is_wide), regions(program),
          code(2 * program.order.size() + 64), allocator(selection, regions, code, is_wide)
    {
    }

    Gp gp(Id id) { return asmjit::x86::Gpq(allocator.use(id)); }
    Vec vec(Id id) { return allocator.vector(allocator.use(id)); }
    asmjit::x86::KReg mask(Id id) { return asmjit::x86::KReg(allocator.use(id)); }
    /// The register of an instruction's kMask, or zero.
    uint32_t write_mask(const Instruction& it)
    {
        return it.args[kMask] != 0 ? allocator.use(it.args[kMask]) : 0;
    }
    Vec define_vec(Id id) { return allocator.vector(allocator.define(id)); }
    [[nodiscard]] Vec scratch() const { return allocator.vector(kScratchVector); }
    [[nodiscard]] bool is(Id id, int64_t bits) const { return native::is_constant(program, id, bits); }

    const Program& program;
    const std::vector<uint8_t>& is_deferred;
    const bool is_wide; ///< AVX-512, and not AVX2
    Regions regions;
    X86Listing code;
    X86Allocator allocator;
};

/// The whole routine: its entries, its control flow and, through those below, all else.
void emit_routine(const Selection& selection, Machine& machine);

/// Sets the flags from a scalar, and returns the condition under which it is not zero.
CondCode emit_condition(Machine& machine, Id id);
void emit_scalar(Machine& machine, Id id);
/// Arithmetic whose result is a vector or a mask.
void emit_vector(Machine& machine, Id id);
void emit_memory_access(Machine& machine, Id id);

/// The part of a vector register that is `size_B` long, or its low 16 bytes if that is less.
Vec low_part(const Vec& vector, uint32_t size_B);
/// Packs the low 1 or 2 bytes of each 32-bit lane of `source` into the scratch register.
Vec emit_narrowing(Machine& machine, const Vec& source, uint32_t element_B);

} // namespace mygpu::device::vir::x86
