// SPDX-License-Identifier: MIT
// Translates NIR's shader_info and transform feedback layout.
#include "compiler/mygpu/nir/describe.h"

#include <algorithm>
#include <bit>
#include <span>

#include "compiler/mygpu/nir/locations.h"
#include "nir.h"
#include "nir_xfb_info.h"

namespace mygpu::compiler {
namespace {

spec::TessDomain domain_of(tess_primitive_mode mode)
{
    if (mode == TESS_PRIMITIVE_QUADS)
        return spec::TessDomain::Quads;
    return mode == TESS_PRIMITIVE_ISOLINES ? spec::TessDomain::Isolines : spec::TessDomain::Triangles;
}

spec::TessSpacing spacing_of(unsigned spacing)
{
    if (spacing == TESS_SPACING_FRACTIONAL_ODD)
        return spec::TessSpacing::FractionalOdd;
    return spacing == TESS_SPACING_FRACTIONAL_EVEN ? spec::TessSpacing::FractionalEven
                                                   : spec::TessSpacing::Equal;
}

spec::Topology topology_of(mesa_prim primitive)
{
    if (primitive == MESA_PRIM_POINTS)
        return spec::Topology::Points;
    return primitive == MESA_PRIM_LINE_STRIP ? spec::Topology::LineStrip : spec::Topology::TriangleStrip;
}

void describe_fragment(const shader_info& info, spec::Shader& shader)
{
    shader.early_tests = info.fs.early_fragment_tests || info.fs.post_depth_coverage;
    shader.post_depth_coverage = info.fs.post_depth_coverage;
    shader.per_sample = info.fs.uses_sample_shading || info.fs.uses_fbfetch_output;
    shader.broadcast_color =
        (info.outputs_written & BITFIELD64_BIT(FRAG_RESULT_COLOR)) != 0 && !info.fs.color_is_dual_source;
    shader.interlock = info.fs.pixel_interlock_ordered || info.fs.pixel_interlock_unordered ||
                       info.fs.sample_interlock_ordered || info.fs.sample_interlock_unordered;
}

void describe_stage(const shader_info& info, spec::Shader& shader)
{
    switch (info.stage) {
    case MESA_SHADER_VERTEX:
        shader.stage = spec::Stage::Vertex;
        shader.window_position = info.vs.window_space_position;
        break;
    case MESA_SHADER_TESS_CTRL:
        shader.stage = spec::Stage::TessControl;
        shader.output_vertices = info.tess.tcs_vertices_out;
        break;
    case MESA_SHADER_TESS_EVAL:
        shader.stage = spec::Stage::TessEval;
        shader.tess_domain = domain_of(info.tess._primitive_mode);
        shader.tess_spacing = spacing_of(info.tess.spacing);
        shader.tess_ccw = info.tess.ccw;
        shader.tess_points = info.tess.point_mode;
        break;
    case MESA_SHADER_GEOMETRY:
        shader.stage = spec::Stage::Geometry;
        shader.output_topology = topology_of(info.gs.output_primitive);
        shader.output_vertices = info.gs.vertices_out;
        shader.invocations = std::max<uint32_t>(info.gs.invocations, 1);
        break;
    case MESA_SHADER_FRAGMENT:
        shader.stage = spec::Stage::Fragment;
        describe_fragment(info, shader);
        break;
    default:
        shader.stage = spec::Stage::Compute;
        shader.shared_size_B = info.shared_size;
        break;
    }
    if (info.stage < MESA_SHADER_FRAGMENT) {
        shader.clip_distances = info.clip_distance_array_size;
        shader.cull_distances = info.cull_distance_array_size;
    }
}

void describe_feedback(const nir_shader& nir, Binary& binary)
{
    const nir_xfb_info& xfb = *nir.xfb_info;
    for (const nir_xfb_output_info& output : std::span(&xfb.outputs[0], xfb.output_count)) {
        const Place place = place_of_varying(output.location);
        spec::FeedbackOutput& feedback = binary.feedback.emplace_back();
        feedback.location = place.location;
        feedback.component = place.component + std::countr_zero(output.component_mask);
        feedback.component_count = std::popcount(output.component_mask);
        feedback.buffer = output.buffer;
        feedback.stream = xfb.buffer_to_stream[output.buffer];
        feedback.offset_B = output.offset;
    }
    binary.descriptor.feedback_count = xfb.output_count;
    for (size_t buffer = 0; buffer < NIR_MAX_XFB_BUFFERS; buffer++)
        binary.descriptor.feedback_stride_B[buffer] = nir.info.xfb_stride[buffer] * 4;
}

} // namespace

void describe(const nir_shader& nir, Binary& binary)
{
    describe_stage(nir.info, binary.descriptor);
    if (nir.xfb_info)
        describe_feedback(nir, binary);

    const auto* constants = static_cast<const uint8_t*>(nir.constant_data);
    binary.constants.assign(constants, constants + nir.constant_data_size);
    binary.descriptor.constants_size_B = nir.constant_data_size;
    binary.descriptor.scratch_size_B = nir.scratch_size;
    binary.descriptor.code_size_B = static_cast<uint32_t>(binary.code.size() * sizeof(uint32_t));
}

} // namespace mygpu::compiler
