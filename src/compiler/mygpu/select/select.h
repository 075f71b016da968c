// SPDX-License-Identifier: MIT
// Instruction selection: lowered NIR to the IR.
#pragma once

#include "compiler/mygpu/ir/ir.h"

struct nir_shader;

namespace mygpu::compiler {

Shader select_instructions(nir_shader* nir);

} // namespace mygpu::compiler
