// SPDX-License-Identifier: MIT
// What a value's last few instructions tell about its range.
#pragma once

#include <optional>

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir {

/// The bits that may be set in a scalar, or in any lane of a vector.
uint64_t possible_bits(const Program& program, Id id);

/// If no lane is NaN, denormal or has its sign set, a float that none exceeds.
std::optional<float> upper_bound(const Program& program, Id id);

/// Whether the first two arguments may change places. Float arithmetic returns the first of two NaNs, so one
/// of them must be known to be a number.
bool may_swap(const Program& program, const Instruction& instruction);

} // namespace mygpu::device::vir
