// SPDX-License-Identifier: MIT
// Passes over scalar NIR that trade an operation that is slow on a CPU for multiplications. They leave
// `precise` arithmetic alone, and return whether they changed anything.
#pragma once

struct nir_shader;

namespace mygpu::compiler {

bool expand_powers(nir_shader* nir);

/// Leaves a reciprocal at each division, for CSE and constant folding.
bool share_reciprocals(nir_shader* nir);

} // namespace mygpu::compiler
