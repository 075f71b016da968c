// SPDX-License-Identifier: MIT
// Divides by multiplying with a reciprocal wherever one reciprocal serves many divisions: the divisor is a
// constant, or is made of uniforms, or divides several numbers.
//
//     x / w;  y / w;  z / w    =>    r = 1 / w;  x * r;  y * r;  z * r
//
// The error stays within GLSL's 2.5 units in the last place. But 41 * (1 / 41) is just under 1, and programs
// count on floor(41.0 / 41.0), so a quotient that is rounded or compared stays a division.
#include <cmath>
#include <vector>

#include "compiler/mygpu/nir/cheapen.h"
#include "nir_builder.h"

namespace mygpu::compiler {
namespace {

/// How far to look through the arithmetic before and after a division.
constexpr int kReach = 3;

bool is_made_of_uniforms(const nir_src& source, int reach)
{
    nir_instr* parent = source.ssa->parent_instr;
    if (parent->type == nir_instr_type_intrinsic) {
        const nir_intrinsic_instr* load = nir_instr_as_intrinsic(parent);
        return load->intrinsic == nir_intrinsic_load_ubo && nir_src_is_const(load->src[1]);
    }
    if (parent->type != nir_instr_type_alu || reach == 0)
        return nir_src_is_const(source);
    const nir_alu_instr* alu = nir_instr_as_alu(parent);
    for (unsigned i = 0; i < nir_op_infos[alu->op].num_inputs; i++) {
        if (!is_made_of_uniforms(alu->src[i].src, reach - 1))
            return false;
    }
    return true;
}

const nir_alu_instr* alu_reader(nir_src* use)
{
    nir_instr* reader = nir_src_parent_instr(use);
    return reader->type == nir_instr_type_alu ? nir_instr_as_alu(reader) : nullptr;
}

bool is_rounded_or_compared(const nir_def& def, int reach)
{
    nir_foreach_use(use, &def) {
        const nir_alu_instr* alu = alu_reader(use);
        if (!alu)
            continue;
        const bool gives_float =
            nir_alu_type_get_base_type(nir_op_infos[alu->op].output_type) == nir_type_float;
        if (alu->op == nir_op_ffloor || alu->op == nir_op_fceil || alu->op == nir_op_ftrunc ||
            (!gives_float && !nir_op_is_vec_or_mov(alu->op) && alu->op != nir_op_bcsel))
            return true;
        if (reach > 1 && is_rounded_or_compared(alu->def, reach - 1))
            return true;
    }
    return false;
}

/// Whether the reciprocal is so close that each quotient that a float holds exactly still comes out exactly.
bool has_exact_enough_reciprocal(float divisor)
{
    return std::fabs(double{divisor} * double{1 / divisor} - 1) <= 0x1p-25;
}

bool divides_several(const nir_alu_src& divisor)
{
    int divisions = 0;
    nir_foreach_use(use, divisor.src.ssa) {
        const nir_alu_instr* alu = alu_reader(use);
        divisions += alu && alu->op == nir_op_fdiv && use == &alu->src[1].src &&
                     alu->src[1].swizzle[0] == divisor.swizzle[0];
        if (divisions > 1)
            return true;
    }
    return false;
}

bool is_better_as_product(const nir_alu_instr& alu)
{
    if (alu.op != nir_op_fdiv || alu.exact || alu.def.bit_size != 32)
        return false;
    const nir_alu_src& divisor = alu.src[1];
    if (nir_src_is_const(divisor.src)) {
        const auto constant = static_cast<float>(nir_src_comp_as_float(divisor.src, divisor.swizzle[0]));
        if (!std::isnormal(constant) || !std::isnormal(1 / constant))
            return false;
        if (has_exact_enough_reciprocal(constant))
            return true;
    }
    // The device computes what is wholly uniform once, and not for each warp.
    const bool shared = is_made_of_uniforms(divisor.src, kReach)
                            ? !is_made_of_uniforms(alu.src[0].src, kReach)
                            : divides_several(divisor);
    return shared && !is_rounded_or_compared(alu.def, kReach);
}

} // namespace

bool share_reciprocals(nir_shader* nir)
{
    nir_function_impl* impl = nir_shader_get_entrypoint(nir);
    std::vector<nir_alu_instr*> divisions;
    nir_foreach_block(block, impl) {
        nir_foreach_instr(instr, block) {
            if (instr->type == nir_instr_type_alu && is_better_as_product(*nir_instr_as_alu(instr)))
                divisions.push_back(nir_instr_as_alu(instr));
        }
    }

    for (nir_alu_instr* division : divisions) {
        nir_builder b = nir_builder_at(nir_before_instr(&division->instr));
        nir_def* reciprocal = nir_frcp(&b, nir_ssa_for_alu_src(&b, division, 1));
        nir_def_replace(&division->def, nir_fmul(&b, nir_ssa_for_alu_src(&b, division, 0), reciprocal));
    }
    nir_metadata_preserve(impl, divisions.empty() ? nir_metadata_all : nir_metadata_control_flow);
    return !divisions.empty();
}

} // namespace mygpu::compiler
