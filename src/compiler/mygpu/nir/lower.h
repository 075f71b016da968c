// SPDX-License-Identifier: MIT
// Brings NIR to the form that instruction selection reads.
#pragma once

struct nir_alu_instr;
struct nir_shader;

namespace mygpu::compiler {

/// Leaves no variable, no 64-bit integer arithmetic and no operation across a vector. Blocks and definitions
/// are indexed, and divergence is known.
void lower_nir(nir_shader* nir);

/// A step of that, which leaves local variables. Returns whether it changed anything.
bool lower_float_swaps(nir_shader* nir);

/// Another step, which leaves no division of 64-bit integers.
bool lower_wide_division(nir_shader* nir);
/// Remainders count too.
bool is_integer_division(const nir_alu_instr& alu);

} // namespace mygpu::compiler
