// SPDX-License-Identifier: MIT
// Reorders straight code to hide latency.
//
// A lowering writes one long chain of dependent instructions after another, and a CPU's scheduler is too
// small to see from one to the next. Where the next instruction would have to wait, this pass brings a later
// one forward, provided that the registers suffice.
#pragma once

#include "mygpu/device/vir/native/selection.h"

namespace mygpu::device::vir::native {

/// In eighths of a cycle.
using Time = uint32_t;
inline constexpr Time kCycle = 8;

/// Registers in use, by Type.
using Pressure = std::array<int32_t, 4>;

struct CoreModel {
    Pressure limits{}; ///< beyond which nothing is brought forward
    uint32_t (*latency_in_cycles)(const Instruction&) = nullptr;
    Time (*issue_time)(const Instruction&) = nullptr;
};

void schedule(Selection& selection, const CoreModel& core);

} // namespace mygpu::device::vir::native
