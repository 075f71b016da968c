// SPDX-License-Identifier: MIT
// The IR as text: assembly with values (%7) for registers, and `phi %result, source...`.
#pragma once

#include <string>
#include <string_view>

#include "compiler/mygpu/ir/ir.h"
#include "mygpu/isa/assembly.h"

namespace mygpu::compiler {

inline constexpr isa::RegisterSyntax kValueSyntax{'%', 1U << 24};
inline constexpr std::string_view kPhi = "phi ";

std::string print(const Shader& shader);

} // namespace mygpu::compiler
