// SPDX-License-Identifier: MIT
// What the driver offers, and its limits.
#include <array>
#include <bit>
#include <cstring>

#include "drm-uapi/drm.h"
#include "util/os_misc.h"
#include "util/u_screen.h"

#include "gallium/drivers/mygpu/screen.h"
#include "gallium/drivers/mygpu/state/bound_state.h"

namespace mygpu::driver {
namespace {

int get_shader_param(pipe_screen*, pipe_shader_type stage, pipe_shader_cap cap)
{
    if (stage > PIPE_SHADER_COMPUTE)
        return 0;
    switch (cap) {
    case PIPE_SHADER_CAP_MAX_INSTRUCTIONS:
    case PIPE_SHADER_CAP_MAX_ALU_INSTRUCTIONS:
    case PIPE_SHADER_CAP_MAX_TEX_INSTRUCTIONS:
    case PIPE_SHADER_CAP_MAX_TEX_INDIRECTIONS:
        return 1 << 20;
    case PIPE_SHADER_CAP_MAX_CONTROL_FLOW_DEPTH:
        return 64;
    case PIPE_SHADER_CAP_MAX_INPUTS:
    case PIPE_SHADER_CAP_MAX_OUTPUTS:
        return 32;
    case PIPE_SHADER_CAP_MAX_TEMPS:
        return 4096;
    case PIPE_SHADER_CAP_MAX_CONST_BUFFER0_SIZE:
        return 65536;
    case PIPE_SHADER_CAP_MAX_CONST_BUFFERS:
        return kMaxConstantBuffers;
    case PIPE_SHADER_CAP_MAX_TEXTURE_SAMPLERS:
    case PIPE_SHADER_CAP_MAX_SAMPLER_VIEWS:
        return kMaxTextures;
    case PIPE_SHADER_CAP_MAX_SHADER_BUFFERS:
        return kMaxStorageBuffers;
    case PIPE_SHADER_CAP_MAX_SHADER_IMAGES:
        return kMaxImages;
    case PIPE_SHADER_CAP_CONT_SUPPORTED:
    case PIPE_SHADER_CAP_INDIRECT_TEMP_ADDR:
    case PIPE_SHADER_CAP_INDIRECT_CONST_ADDR:
    case PIPE_SHADER_CAP_INTEGERS:
    case PIPE_SHADER_CAP_TGSI_SQRT_SUPPORTED:
        return 1;
    case PIPE_SHADER_CAP_SUPPORTED_IRS:
        return 1 << PIPE_SHADER_IR_NIR | 1 << PIPE_SHADER_IR_TGSI;
    default:
        return 0;
    }
}

int get_compute_param(pipe_screen*, pipe_shader_ir, pipe_compute_cap cap, void* result)
{
    const auto answer = [&](const auto& value) {
        if (result != nullptr)
            std::memcpy(result, &value, sizeof(value));
        return static_cast<int>(sizeof(value));
    };
    switch (cap) {
    case PIPE_COMPUTE_CAP_MAX_GRID_SIZE:
        return answer(std::array<uint64_t, 3>{spec::kMaxGroups, spec::kMaxGroups, spec::kMaxGroups});
    case PIPE_COMPUTE_CAP_MAX_BLOCK_SIZE:
        return answer(
            std::array<uint64_t, 3>{spec::kMaxInvocations, spec::kMaxInvocations, spec::kMaxInvocations});
    case PIPE_COMPUTE_CAP_MAX_THREADS_PER_BLOCK:
    case PIPE_COMPUTE_CAP_MAX_VARIABLE_THREADS_PER_BLOCK:
        return answer(uint64_t{spec::kMaxInvocations});
    case PIPE_COMPUTE_CAP_MAX_LOCAL_SIZE:
        return answer(uint64_t{32768});
    case PIPE_COMPUTE_CAP_SUBGROUP_SIZES:
        return answer(spec::kWarpSize);
    default:
        return 0;
    }
}

/// The form in which the compiler wants its NIR.
void init_compiler_caps(pipe_caps& caps)
{
    caps.packed_uniforms = true;
    caps.load_constbuf = true;
    caps.tgsi_texcoord = true;
    caps.fs_position_is_sysval = true;
    caps.fs_point_is_sysval = true;
    caps.fs_face_is_integer_sysval = true;
    caps.fs_coord_origin_upper_left = true;
    caps.fs_coord_pixel_center_half_integer = true;
    caps.glsl_tess_levels_as_inputs = true;
    caps.shader_array_components = true;
    caps.nir_images_as_deref = false;

    // The frontend lowers these into the shader.
    caps.alpha_test = false;
    caps.flatshade = false;
    caps.two_sided_color = false;
    caps.clip_planes = 0;
    caps.vertex_color_unclamped = true;
}

void init_shader_caps(pipe_caps& caps)
{
    caps.glsl_feature_level = caps.glsl_feature_level_compatibility = 460;
    caps.essl_feature_level = 320;
    caps.gl_spirv = true;
    caps.compute = true;
    caps.doubles = true;
    caps.int64 = true;
    caps.max_varyings = 32;
    caps.fragment_shader_derivatives = true;
    caps.fs_fine_derivative = true;
    caps.shader_pack_half_float = true;
    caps.shader_clock = true;
    caps.shader_group_vote = true;
    caps.shader_ballot = true;
    caps.shader_subgroup_size = spec::kWarpSize;
    caps.shader_subgroup_supported_stages = (1U << spec::kStageCount) - 1;
    caps.shader_subgroup_supported_features = BITFIELD_MASK(PIPE_SHADER_SUBGROUP_NUM_FEATURES);
    caps.shader_subgroup_quad_all_stages = true;
    caps.demote_to_helper_invocation = true;
    caps.fragment_shader_interlock = true;
    caps.shader_stencil_export = true;
    caps.post_depth_coverage = true;
}

void init_buffer_caps(pipe_caps& caps)
{
    caps.constant_buffer_offset_alignment = 16;
    caps.shader_buffer_offset_alignment = 16;
    caps.texture_buffer_offset_alignment = 16;
    caps.texture_buffer_objects = true;
    caps.max_texel_buffer_elements = 1 << 26;
    caps.robust_buffer_access_behavior = true;
    caps.invalidate_buffer = true;
    caps.map_unsynchronized_thread_safe = true;
    caps.image_load_formatted = true;
    caps.image_store_formatted = true;
    caps.image_atomic_float_add = true;
    caps.atomic_float_minmax = true;
    caps.bindless_texture = true;
}

void init_texture_caps(pipe_caps& caps)
{
    caps.max_texture_2d_size = spec::kMaxImageSize_px;
    caps.max_texture_cube_levels = spec::kMaxLevels;
    caps.max_texture_3d_levels = std::bit_width(spec::kMaxLayers);
    caps.max_texture_array_layers = spec::kMaxLayers;
    caps.max_texture_mb = spec::kMaxImage_B >> 20;
    caps.npot_textures = true;
    caps.cube_map_array = true;
    caps.texture_multisample = true;
    caps.sampler_view_target = true;
    caps.texture_swizzle = true;
    caps.texture_float_linear = caps.texture_half_float_linear = true;
    caps.texture_mirror_clamp = caps.texture_mirror_clamp_to_edge = true;
    caps.seamless_cube_map = caps.seamless_cube_map_per_texture = true;
    caps.sampler_reduction_minmax = caps.sampler_reduction_minmax_arb = true;
    caps.anisotropic_filter = true;
    caps.max_texture_anisotropy = spec::kMaxAnisotropy;
    caps.max_texture_lod_bias = spec::kMaxLodBias;
    caps.fragment_shader_texture_lod = true;
    caps.texture_shadow_lod = true;
    caps.texture_query_lod = true;
    caps.texture_query_samples = true;
    caps.texture_gather_sm5 = true;
    caps.max_texture_gather_components = 4;
    caps.min_texel_offset = caps.min_texture_gather_offset = -32;
    caps.max_texel_offset = caps.max_texture_gather_offset = 31;
    caps.texture_barrier = true;
    caps.generate_mipmap = true;
    caps.surface_reinterpret_blocks = true;
    caps.copy_between_compressed_and_plain_formats = true;
}

void init_sparse_texture_caps(pipe_caps& caps)
{
    caps.max_sparse_texture_size = spec::kMaxImageSize_px;
    caps.max_sparse_3d_texture_size = caps.max_sparse_array_texture_layers = spec::kMaxLayers;
    caps.sparse_texture_full_array_cube_mipmaps = true;
    caps.query_sparse_texture_residency = true;
    caps.clamp_sparse_texture_lod = true;
}

void init_geometry_caps(pipe_caps& caps)
{
    caps.max_vertex_buffers = PIPE_MAX_ATTRIBS;
    caps.vs_instanceid = true;
    caps.vertex_element_instance_divisor = true;
    caps.start_instance = true;
    caps.draw_parameters = true;
    caps.draw_indirect = caps.multi_draw_indirect = caps.multi_draw_indirect_params = true;
    caps.primitive_restart = caps.primitive_restart_fixed_index = true;
    caps.quads_follow_provoking_vertex_convention = true;
    caps.vs_window_space_position = true;
    caps.vs_layer_viewport = caps.tes_layer_viewport = true;
    caps.max_shader_patch_varyings =
        spec::kPatchLocations - static_cast<uint32_t>(spec::PatchLocation::Generic);
    caps.max_geometry_output_vertices = spec::kMaxGeometryVertices;
    caps.max_geometry_total_output_components = 1024;
    caps.max_vertex_streams = spec::kVertexStreams;
    caps.max_stream_output_buffers = spec::kFeedbackBuffers;
    caps.max_stream_output_separate_components = caps.max_stream_output_interleaved_components = 64;
    caps.stream_output_pause_resume = caps.stream_output_interleave_buffers = true;
}

void init_raster_caps(pipe_caps& caps)
{
    caps.max_viewports = spec::kMaxViewports;
    caps.viewport_subpixel_bits = caps.rasterizer_subpixel_bits = spec::kSubpixelBits;
    caps.cull_distance = true;
    caps.clip_halfz = true;
    caps.depth_clip_disable = caps.depth_clip_disable_separate = caps.depth_clamp_enable = true;
    caps.polygon_offset_clamp = true;
    caps.point_size_fixed = PIPE_POINT_SIZE_LOWER_NEVER;
    caps.min_line_width = caps.min_line_width_aa = caps.min_point_size = caps.min_point_size_aa = 1;
    caps.max_line_width = caps.max_line_width_aa = caps.max_point_size = caps.max_point_size_aa =
        spec::kMaxPointSize_px;
    caps.line_width_granularity = caps.point_size_granularity = 0.1F;
    caps.sample_shading = true;
    caps.force_persample_interp = true;
    caps.programmable_sample_locations = true;
}

void init_framebuffer_caps(pipe_caps& caps)
{
    caps.max_render_targets = spec::kColorAttachments;
    caps.max_dual_source_render_targets = 1;
    caps.mixed_framebuffer_sizes = true;
    caps.mixed_color_depth_bits = 1;
    caps.framebuffer_no_attachment = true;
    caps.surface_sample_count = true;
    caps.multisample_z_resolve = true;
    caps.blend_equation_separate = caps.indep_blend_enable = caps.indep_blend_func = true;
    caps.fbfetch = spec::kColorAttachments;
    caps.fbfetch_coherent = caps.fbfetch_zs = true;
    caps.alpha_to_coverage_dither_control = true;
    caps.multiview = 2;
    caps.depth_bounds_test = true;
    caps.clear_scissored = true;
    caps.dithering = false;
}

void init_query_caps(pipe_caps& caps)
{
    caps.occlusion_query = true;
    caps.query_timestamp = caps.query_time_elapsed = true;
    caps.timer_resolution = 1;
    caps.query_pipeline_statistics = caps.query_pipeline_statistics_single = true;
    caps.query_so_overflow = true;
    caps.query_buffer_object = true;
    caps.conditional_render = caps.conditional_render_inverted = true;
}

void init_system_caps(pipe_caps& caps, const winsys::DeviceInfo& device)
{
    uint64_t memory_B = 0;
    os_get_total_physical_memory(&memory_B);
    caps.video_memory = static_cast<unsigned>(memory_B >> 20);
    caps.uma = true;
    caps.query_memory_info = true;
    caps.dmabuf = DRM_PRIME_CAP_IMPORT | (device.dma_buf ? DRM_PRIME_CAP_EXPORT : 0);
    caps.native_fence_fd = device.sync_file;
    caps.sparse_buffer_page_size = device.max_sparse_size_B != 0 ? winsys::kSparsePage_B : 0;
    caps.resource_from_user_memory = device.user_memory;
    caps.device_reset_status_query = true;
    caps.string_marker = device.watched;
}

} // namespace

void init_caps(Screen& screen)
{
    screen.get_shader_param = get_shader_param;
    screen.get_compute_param = get_compute_param;
    u_init_pipe_screen_caps(&screen, 0);

    auto& caps = const_cast<pipe_caps&>(screen.caps);
    init_compiler_caps(caps);
    init_shader_caps(caps);
    init_buffer_caps(caps);
    init_texture_caps(caps);
    if (screen.winsys().info().max_sparse_size_B != 0)
        init_sparse_texture_caps(caps);
    init_geometry_caps(caps);
    init_raster_caps(caps);
    init_framebuffer_caps(caps);
    init_query_caps(caps);
    init_system_caps(caps, screen.winsys().info());
}

} // namespace mygpu::driver
