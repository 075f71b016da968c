// SPDX-License-Identifier: MIT
// The passes that run over a whole program, after the Writer's work on single instructions.
#pragma once

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir {

/// Removes values that no effect depends on, phis included, and branches that are left empty.
void remove_dead_code(Program& program);

/// Marks the phis that are the same in all lanes, and computes on scalars the branch conditions and addresses
/// that come from such values. What it adds needs `rewrite` to become tidy.
void exploit_uniforms(Program& program);

/// Writes the program again without its needless phis, constant branches and unreachable code, so that the
/// Writer can simplify and hoist what they hid. Returns whether another round would find more.
bool rewrite(Program& program);

/// Moves pure values into the only branch that uses them, and down to their first use where that keeps no
/// more registers busy.
void sink(Program& program);

/// All of the above.
void optimise(Program& program);

} // namespace mygpu::device::vir
