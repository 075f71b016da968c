// SPDX-License-Identifier: MIT
// Brings NIR to the form that instruction selection reads.
#pragma once

struct nir_shader;

namespace mygpu::compiler {

/// Leaves no variable, no 64-bit integer arithmetic and no operation across a vector. Blocks and definitions
/// are indexed, and divergence is known.
void lower_nir(nir_shader* nir);

/// A step of that, which leaves local variables. Returns whether it changed anything.
bool lower_float_swaps(nir_shader* nir);

} // namespace mygpu::compiler
