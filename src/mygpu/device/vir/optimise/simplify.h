// SPDX-License-Identifier: MIT
// Constant folding and algebraic identities. Every rule keeps every bit of the result, except those of a NaN.
#pragma once

#include "mygpu/device/vir/ir/writer.h"

namespace mygpu::device::vir {

/// Returns a value that equals `instruction`; or zero, after putting it in its canonical form.
Id simplify(Writer& writer, Instruction& instruction);

/// The constant that `instruction` computes if all its arguments are constants, or else zero.
Id fold_constants(Writer& writer, Instruction& instruction);

} // namespace mygpu::device::vir
