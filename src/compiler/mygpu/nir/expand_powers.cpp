// SPDX-License-Identifier: MIT
// Raises to a whole constant power by repeated squaring, in place of a logarithm and an exponential.
//
//     pow(x, 10)    =>    a = x * x;  b = a * a * x;  b * b
#include <bit>
#include <cmath>

#include "compiler/mygpu/nir/cheapen.h"
#include "nir_builder.h"

namespace mygpu::compiler {
namespace {

/// At most 16 multiplications, which is still fewer operations than fpow takes.
constexpr double kHighestPower = 512;

bool expand(nir_builder* b, nir_alu_instr* alu, void*)
{
    if (alu->op != nir_op_fpow || alu->exact || !nir_src_is_const(alu->src[1].src))
        return false;
    const double exponent = nir_src_comp_as_float(alu->src[1].src, alu->src[1].swizzle[0]);
    if (!(exponent >= 1 && exponent <= kHighestPower) || exponent != std::floor(exponent))
        return false;

    b->cursor = nir_before_instr(&alu->instr);
    const auto bits = static_cast<uint32_t>(exponent);
    nir_def* base = nir_ssa_for_alu_src(b, alu, 0);
    nir_def* power = base;
    for (uint32_t bit = std::bit_floor(bits) >> 1; bit != 0; bit >>= 1) {
        power = nir_fmul(b, power, power);
        if ((bits & bit) != 0)
            power = nir_fmul(b, power, base);
    }
    nir_def_replace(&alu->def, power);
    return true;
}

} // namespace

bool expand_powers(nir_shader* nir)
{
    return nir_shader_alu_pass(nir, expand, nir_metadata_control_flow, nullptr);
}

} // namespace mygpu::compiler
