// SPDX-License-Identifier: MIT
// Instruction selection: merges instructions of the IR that one x86 instruction can do together.
#pragma once

#include "mygpu/device/vir/native/selection.h"

namespace mygpu::device::vir::x86 {

using native::Selection;

/// Beyond what the IR allows, in the result a shift without a second argument is by `immediate`, a load or
/// store that is not by lane may have a scalar kIndex, arithmetic may have a kMask and a kMerge, and the
/// variant of RoundToInt is a Rounding.
Selection select_instructions(Program program, bool is_wide);

inline bool fits_immediate(const Instruction& value)
{
    return value.op == Op::Constant && value.immediate == static_cast<int32_t>(value.immediate);
}

} // namespace mygpu::device::vir::x86
