// SPDX-License-Identifier: MIT
// Reorders straight code to hide latency.
//
// A lowering writes one long chain of dependent instructions after another, and a CPU's scheduler is too
// small to see from one to the next. Where the next instruction would have to wait, this pass brings a later
// one forward, provided that the registers suffice.
#pragma once

#include "mygpu/device/vir/x86/select.h"

namespace mygpu::device::vir::x86 {

/// For AVX-512. AVX2 has too few registers to gain by it, and has the other half of the warp to get on with.
void schedule(Selection& selection);

} // namespace mygpu::device::vir::x86
