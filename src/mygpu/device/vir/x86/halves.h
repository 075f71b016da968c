// SPDX-License-Identifier: MIT
// Rewrites a program for AVX2, whose registers hold half a warp and which has no mask registers.
#pragma once

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir::x86 {

/// In the result a vector has eight lanes, and a mask is a vector of all ones or zeros. Operations that AVX2
/// lacks are spelt out.
Program split_into_halves(const Program& program);

} // namespace mygpu::device::vir::x86
