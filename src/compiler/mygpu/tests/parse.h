// SPDX-License-Identifier: MIT
// Reads the IR's text back, so that a pass's test is text in, text out.
#pragma once

#include "compiler/mygpu/ir/text.h"

namespace mygpu::compiler {

/// Throws a CompileError that gives the line.
Shader parse(std::string_view text);

} // namespace mygpu::compiler
