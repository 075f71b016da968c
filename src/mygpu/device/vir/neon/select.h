// SPDX-License-Identifier: MIT
// Instruction selection for AArch64: splits a program into quads, and spells each operation in NEON.
#pragma once

#include "mygpu/device/vir/native/selection.h"

namespace mygpu::device::vir::neon {

/// The variant of a Load that reads only lane 0.
inline constexpr uint8_t kFirstLaneOnly = 1;

/// In the result a vector has four lanes, and arithmetic on vectors is Op::Native, but for And, AndNot, Or,
/// Xor, Select and Splat. These also differ from the IR:
///
/// - Permute takes indices of bytes, and a table of four vectors.
/// - Lane reads element `variant`, of `size_B` bytes.
/// - A scalar Add or Sub shifts its second argument left by `scale`, and a scalar Mul may add a third.
/// - An access with a kIndex has no immediate.
native::Selection select_instructions(const Program& program);

} // namespace mygpu::device::vir::neon
