// SPDX-License-Identifier: MIT
// The IR as text: assembly with values (%7) for registers, and `phi %result, source...`.
#pragma once

#include <string>
#include <string_view>

#include "compiler/mygpu/ir/ir.h"

namespace mygpu::compiler {

std::string print(const Shader& shader);

/// Throws a CompileError that gives the line.
Shader parse(std::string_view text);

} // namespace mygpu::compiler
