// SPDX-License-Identifier: MIT
// What the device must know about a shader besides its code.
#pragma once

#include "compiler/mygpu/compile.h"

namespace mygpu::compiler {

/// Fills in the descriptor, constants and feedback outputs from lowered NIR.
void describe(const nir_shader& nir, Binary& binary);

} // namespace mygpu::compiler
