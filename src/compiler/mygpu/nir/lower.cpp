// SPDX-License-Identifier: MIT
// The frontend has optimised the shader already, and each pass costs a walk over all of it. So one walk finds
// which lowerings the shader needs, and only those run.
#include "compiler/mygpu/nir/lower.h"

#include "compiler/mygpu/nir/cheapen.h"
#include "mygpu/spec/constants.h"
#include "nir.h"

namespace mygpu::compiler {
namespace {

/// An indexed array up to this size stays in registers, and is read and written by selection.
constexpr int kLargestArrayInRegistersB = 64;
/// The most instructions in an if that runs faster as selects.
constexpr unsigned kLongestFlattenedIf = 8;

struct Features {
    bool variables = false;
    bool wide_types = false;
    bool frexp = false;
    bool integer_division = false;
    bool complex_textures = false;
    bool subgroups = false;
    bool atomic_swaps = false;
    bool buffers = false;
};

void note_alu(const nir_alu_instr& alu, Features& features)
{
    features.wide_types |= alu.def.bit_size == 64 || alu.src[0].src.ssa->bit_size == 64;
    features.frexp |= alu.op == nir_op_frexp_exp || alu.op == nir_op_frexp_sig;
    features.integer_division |= is_integer_division(alu);
}

void note_texture(nir_tex_instr* tex, Features& features)
{
    features.complex_textures |=
        nir_tex_instr_src_index(tex, nir_tex_src_projector) >= 0 ||
        (tex->op == nir_texop_txf && nir_tex_instr_src_index(tex, nir_tex_src_offset) >= 0) ||
        nir_tex_instr_has_explicit_tg4_offsets(tex);
}

void note_intrinsic(const nir_intrinsic_instr& intrinsic, Features& features)
{
    switch (intrinsic.intrinsic) {
    case nir_intrinsic_load_ubo:
        features.buffers |= !nir_src_is_const(intrinsic.src[0]) || nir_src_as_uint(intrinsic.src[0]) != 0;
        break;
    case nir_intrinsic_load_ssbo:
    case nir_intrinsic_store_ssbo:
    case nir_intrinsic_load_shared:
    case nir_intrinsic_store_shared:
        features.buffers = true;
        break;
    case nir_intrinsic_ssbo_atomic_swap:
    case nir_intrinsic_shared_atomic_swap:
        features.atomic_swaps = true;
        break;
    case nir_intrinsic_load_input:
    case nir_intrinsic_load_interpolated_input:
    case nir_intrinsic_load_barycentric_pixel:
    case nir_intrinsic_load_frag_coord:
    case nir_intrinsic_load_front_face:
    case nir_intrinsic_store_output:
    case nir_intrinsic_terminate_if:
    case nir_intrinsic_ddx:
    case nir_intrinsic_ddy:
        break;
    default:
        // Subgroup operations are too many to list, and their pass leaves other intrinsics alone.
        features.subgroups = true;
        break;
    }
}

Features find_features(nir_function_impl* impl)
{
    Features features;
    nir_foreach_block(block, impl) {
        nir_foreach_instr(instr, block) {
            if (instr->type == nir_instr_type_alu)
                note_alu(*nir_instr_as_alu(instr), features);
            else if (instr->type == nir_instr_type_tex)
                note_texture(nir_instr_as_tex(instr), features);
            else if (instr->type == nir_instr_type_intrinsic)
                note_intrinsic(*nir_instr_as_intrinsic(instr), features);
            else if (instr->type == nir_instr_type_deref)
                features.variables = true;
        }
    }
    return features;
}

/// Only NIR from TGSI still has input and output variables. A vertex input's driver location is set.
void lower_interface_variables(nir_shader* nir)
{
    const auto modes = static_cast<nir_variable_mode>(nir_var_shader_in | nir_var_shader_out);
    auto slots = [](const glsl_type* type, bool) {
        return static_cast<int>(glsl_count_attribute_slots(type, false));
    };
    NIR_PASS(_, nir, nir_lower_io, modes, slots, nir_lower_io_use_interpolated_input_intrinsics);
    nir->info.io_lowered = true;
}

bool lower_subgroups(nir_shader* nir)
{
    nir_lower_subgroups_options options{};
    options.subgroup_size = spec::kWarpSize;
    options.ballot_bit_size = 32;
    options.ballot_components = 1;
    options.lower_to_scalar = true;
    options.lower_vote_eq = options.lower_vote_bool_eq = true;
    options.lower_elect = options.lower_first_invocation_to_ballot = true;
    options.lower_subgroup_masks = options.lower_inverse_ballot = true;
    options.lower_relative_shuffle = options.lower_shuffle_to_32bit = true;
    options.lower_rotate_to_shuffle = options.lower_rotate_clustered_to_shuffle = true;
    options.lower_quad = options.lower_quad_broadcast_dynamic = options.lower_quad_vote = true;
    options.lower_reduce = options.lower_boolean_reduce = true;
    bool progress = false;
    NIR_PASS(progress, nir, nir_lower_subgroups, &options);
    return progress;
}

void lower_textures(nir_shader* nir)
{
    nir_lower_tex_options options{};
    options.lower_txp = ~0U;
    options.lower_txf_offset = true;
    options.lower_tg4_offsets = true;
    NIR_PASS(_, nir, nir_lower_tex, &options);
}

/// Arrays go to constant data if nothing changes them, to scratch if they are large, and else to registers.
void lower_local_variables(nir_shader* nir)
{
    NIR_PASS(_, nir, nir_lower_global_vars_to_local);
    NIR_PASS(_, nir, nir_lower_var_copies);
    NIR_PASS(_, nir, nir_lower_vars_to_ssa);
    NIR_PASS(_, nir, nir_opt_large_constants, glsl_get_natural_size_align_bytes,
             kLargestArrayInRegistersB / 4);
    NIR_PASS(_, nir, nir_lower_vars_to_scratch, nir_var_function_temp, kLargestArrayInRegistersB,
             glsl_get_natural_size_align_bytes, glsl_get_natural_size_align_bytes);
    NIR_PASS(_, nir, nir_lower_indirect_derefs, nir_var_function_temp, UINT32_MAX);
    NIR_PASS(_, nir, nir_lower_vars_to_ssa);
    NIR_PASS(_, nir, nir_lower_phis_to_scalar, true);
    NIR_PASS(_, nir, nir_copy_prop);
    NIR_PASS(_, nir, nir_opt_dce);
    NIR_PASS(_, nir, nir_opt_peephole_select, kLongestFlattenedIf, true, true);
}

void join_buffer_accesses(nir_shader* nir)
{
    nir_load_store_vectorize_options options{};
    options.modes = static_cast<nir_variable_mode>(nir_var_mem_ubo | nir_var_mem_ssbo | nir_var_mem_shared);
    // Element -1 and element 0 are neighbours only until the offset wraps.
    options.robust_modes = options.modes;
    options.callback = [](unsigned, unsigned, unsigned bit_size, unsigned components, int64_t hole_size,
                          nir_intrinsic_instr* low, nir_intrinsic_instr* high, void*) {
        auto has_words = [](nir_intrinsic_instr* access) {
            return (nir_intrinsic_infos[access->intrinsic].has_dest ? access->def : *access->src[0].ssa)
                       .bit_size == 32;
        };
        return bit_size == 32 && components <= 4 && hole_size <= 0 && has_words(low) && has_words(high);
    };
    NIR_PASS(_, nir, nir_opt_load_store_vectorize, &options);
}

/// nir_opt_algebraic lowers what the options ask for, and its results may need lowering in turn. Two rounds
/// are usual. The limit is there should one of its rules ever undo a lowering.
void lower_arithmetic(nir_shader* nir, bool wide_types)
{
    constexpr int kMostRounds = 32;
    for (int round = 1;; round++) {
        if (wide_types) {
            NIR_PASS(_, nir, nir_lower_alu_to_scalar, nullptr, nullptr);
            NIR_PASS(_, nir, nir_lower_int64);
            NIR_PASS(_, nir, nir_lower_pack);
        }
        NIR_PASS(_, nir, nir_lower_alu_to_scalar, nullptr, nullptr);
        NIR_PASS(_, nir, nir_copy_prop);
        NIR_PASS(_, nir, nir_opt_constant_folding);
        NIR_PASS(_, nir, nir_opt_cse);
        NIR_PASS(_, nir, nir_opt_dce);
        bool progress = false;
        if (round < kMostRounds)
            NIR_PASS(progress, nir, nir_opt_algebraic);
        if (!progress)
            return;
    }
}

void cheapen_arithmetic(nir_shader* nir)
{
    bool progress = false;
    NIR_PASS(progress, nir, expand_powers);
    NIR_PASS(progress, nir, share_reciprocals);
    if (progress) {
        NIR_PASS(_, nir, nir_copy_prop);
        NIR_PASS(_, nir, nir_opt_constant_folding);
        NIR_PASS(_, nir, nir_opt_cse);
    }
}

void finish_arithmetic(nir_shader* nir)
{
    for (;;) {
        bool progress = false;
        NIR_PASS(progress, nir, nir_opt_algebraic_late);
        if (!progress)
            return;
        NIR_PASS(_, nir, nir_opt_constant_folding);
        NIR_PASS(_, nir, nir_opt_cse);
        NIR_PASS(_, nir, nir_opt_dce);
    }
}

} // namespace

void lower_nir(nir_shader* nir)
{
    nir_validate_shader(nir, "as mygpu's compiler got it");
    if (!nir->info.io_lowered)
        lower_interface_variables(nir);

    Features features = find_features(nir_shader_get_entrypoint(nir));
    if (features.subgroups && lower_subgroups(nir))
        features.variables = features.wide_types = true; // for its loops, and for 64-bit ballots
    if (features.atomic_swaps)
        NIR_PASS(features.variables, nir, lower_float_swaps);
    if (features.variables)
        lower_local_variables(nir);
    if (features.complex_textures)
        lower_textures(nir);
    if (features.frexp)
        NIR_PASS(_, nir, nir_lower_frexp);
    if (features.integer_division)
        NIR_PASS(_, nir, nir_opt_idiv_const, 32);
    if (features.integer_division && features.wide_types)
        NIR_PASS(_, nir, lower_wide_division);
    lower_arithmetic(nir, features.wide_types);
    cheapen_arithmetic(nir);
    if (features.buffers)
        join_buffer_accesses(nir);
    finish_arithmetic(nir);

    NIR_PASS_V(nir, nir_divergence_analysis);
    nir_index_ssa_defs(nir_shader_get_entrypoint(nir));
}

} // namespace mygpu::compiler
