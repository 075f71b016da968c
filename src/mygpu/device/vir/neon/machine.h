// SPDX-License-Identifier: MIT
// What the emitters share while they write one routine, and the emitters themselves.
#pragma once

#include "mygpu/device/vir/neon/allocator.h"

namespace mygpu::device::vir::neon {

struct NeonMachine {
    explicit NeonMachine(const native::Selection& selection)
        : selection(selection), program(selection.program), regions(program),
          code(2 * program.order.size() + 64), allocator(selection, regions, code)
    {
    }

    const native::Selection& selection;
    const Program& program;
    Regions regions;
    NeonListing code;
    NeonAllocator allocator;
};

/// The whole routine: its entries, its control flow and, through those below, all else.
void emit_routine(NeonMachine& machine);

/// Tests a scalar, and returns the condition under which it is not zero.
native::Condition emit_condition(NeonMachine& machine, Id id);
void emit_scalar(NeonMachine& machine, Id id);
void emit_vector(NeonMachine& machine, Id id);
void emit_memory_access(NeonMachine& machine, Id id);

} // namespace mygpu::device::vir::neon
