// SPDX-License-Identifier: MIT
// What NIR's passes, the frontend's included, must know about the instruction set.
#include "compiler/mygpu/compile.h"

#include "nir.h"

namespace mygpu::compiler {
namespace {

void describe_floats(nir_shader_compiler_options& options)
{
    options.fuse_ffma32 = true;
    options.has_fsub = true;
    options.lower_fdph = true;
    options.lower_ffract = true;
    options.lower_fisnormal = true;
    options.lower_flrp16 = options.lower_flrp32 = options.lower_flrp64 = true;
    options.lower_fmod = true;
    options.lower_fquantize2f16 = true;
    options.lower_fsign = true;
    options.lower_ldexp = true;
    options.lower_scmp = true;
}

void describe_integers(nir_shader_compiler_options& options)
{
    options.has_isub = true;
    options.has_uclz = true;
    options.lower_bitfield_extract = options.lower_bitfield_insert = true;
    options.lower_find_lsb = options.lower_ifind_msb = options.lower_ufind_msb = true;
    options.lower_hadd = options.lower_hadd64 = true;
    options.lower_iadd_sat = options.lower_uadd_sat = options.lower_usub_sat = true;
    options.lower_isign = true;
    options.lower_mul_2x32_64 = options.lower_mul_32x16 = true;
    options.lower_uadd_carry = options.lower_usub_borrow = true;
    options.lower_int64_options = static_cast<nir_lower_int64_options>(
        (nir_lower_iadd3_64 << 1) - 1 - nir_lower_bcsel64 - nir_lower_divmod64);
}

void describe_packing(nir_shader_compiler_options& options)
{
    options.lower_extract_byte = options.lower_extract_word = true;
    options.lower_insert_byte = options.lower_insert_word = true;
    options.lower_pack_half_2x16 = options.lower_unpack_half_2x16 = true;
    options.lower_pack_snorm_2x16 = options.lower_unpack_snorm_2x16 = true;
    options.lower_pack_unorm_2x16 = options.lower_unpack_unorm_2x16 = true;
    options.lower_pack_snorm_4x8 = options.lower_unpack_snorm_4x8 = true;
    options.lower_pack_unorm_4x8 = options.lower_unpack_unorm_4x8 = true;
}

void describe_interfaces(nir_shader_compiler_options& options)
{
    options.io_options = static_cast<nir_io_options>(nir_io_has_intrinsics | nir_io_mediump_is_32bit |
                                                     nir_io_prefer_scalar_fs_inputs |
                                                     nir_io_has_flexible_input_interpolation_except_flat);
    // Elsewhere the frontend copies indexed inputs and outputs through an array, which suits registers
    // better.
    options.support_indirect_inputs =
        1U << MESA_SHADER_TESS_CTRL | 1U << MESA_SHADER_TESS_EVAL | 1U << MESA_SHADER_GEOMETRY;
    options.support_indirect_outputs = 1U << MESA_SHADER_TESS_CTRL;
    options.lower_uniforms_to_ubo = true;
    options.lower_base_vertex = true;
    options.lower_device_index_to_zero = true;
}

nir_shader_compiler_options make_options()
{
    nir_shader_compiler_options options{};
    describe_floats(options);
    describe_integers(options);
    describe_packing(options);
    describe_interfaces(options);
    options.lower_to_scalar = true;
    options.scalarize_ddx = true;
    options.max_unroll_iterations = 32;
    return options;
}

} // namespace

const nir_shader_compiler_options* nir_options()
{
    static const nir_shader_compiler_options options = make_options();
    return &options;
}

} // namespace mygpu::compiler
