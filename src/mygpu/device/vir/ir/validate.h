// SPDX-License-Identifier: MIT
// Checks that a program of the vector IR is well formed.
#pragma once

#include <optional>
#include <string>

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir {

/// The first rule that the program breaks, if any. It is for programs that no code generator has worked on.
std::optional<std::string> find_flaw(const Program& program);

/// In the checked build and with MESA_DEBUG=validate, ends the process if `step` has left a flaw.
void validate(const Program& program, const char* step);

} // namespace mygpu::device::vir
