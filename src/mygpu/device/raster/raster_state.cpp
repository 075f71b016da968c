// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/raster_state.h"

#include <cfloat>
#include <cmath>

#include "mygpu/device/raster/primitive.h"
#include "mygpu/device/shader/program.h"

namespace mygpu::device::raster {
namespace {

constexpr uint64_t bit(spec::Location location)
{
    return uint64_t{1} << static_cast<uint32_t>(location);
}

/// NaN gives `low`.
float clamp(float value, float low, float high)
{
    return value > low ? std::min(value, high) : low;
}

int32_t first_pixel_from(float edge_px)
{
    return static_cast<int32_t>(std::ceil(clamp(edge_px, kGuardMin_px, kGuardMax_px)));
}

Viewport make_viewport(spec::Viewport viewport, const Box& scissor, const RasterState& state)
{
    const spec::SetRasterizer& rasterizer = state.rasterizer;
    if (state.window_position)
        viewport = {.scale = {1, 1, 1}};

    Viewport result{.scale = viewport.scale, .translate = viewport.translate, .scissor = scissor};
    std::array<int32_t, 2> first{}, last{};
    for (size_t axis = 0; axis < 2; ++axis) {
        const float scale = viewport.scale[axis];
        const float centre = viewport.translate[axis] - (rasterizer.half_pixel_center ? 0.5F : 0);
        result.scale[axis] = scale * kSubpixels;
        result.translate[axis] = centre * kSubpixels;
        const double one_end = scale != 0 ? (double{kGuardMin_px} - centre) / scale : -1;
        const double other_end = scale != 0 ? (double{kGuardMax_px} - centre) / scale : 1;
        const auto set_sides = [&](Sides& sides, double reach) {
            sides.min[axis] = std::max(std::min(one_end, other_end), -reach);
            sides.max[axis] = std::min(std::max(one_end, other_end), reach);
        };
        constexpr double kMargin_px = 2;
        set_sides(result.guard_band, INFINITY);
        set_sides(result.view, state.window_position ? INFINITY : 1);
        set_sides(result.surroundings, state.window_position ? INFINITY : 1 + kMargin_px / std::fabs(scale));
        // A centre on the viewport's edge follows the fill rule.
        const float nudge = axis == 1 && rasterizer.bottom_edge_rule ? 1.0F / kSubpixels : 0;
        first[axis] = first_pixel_from(centre - std::fabs(scale) + nudge);
        last[axis] = first_pixel_from(centre + std::fabs(scale) + nudge) - 1;
    }
    result.clipped =
        state.window_position ? scissor : scissor.intersect({first[0], first[1], last[0], last[1]});

    if (rasterizer.depth_clamp && !state.window_position) {
        const float near = viewport.translate[2] - (rasterizer.clip_halfz ? 0 : viewport.scale[2]);
        const float far = viewport.translate[2] + viewport.scale[2];
        result.min_z = clamp(std::min(near, far), 0, 1);
        result.max_z = clamp(std::max(near, far), 0, 1);
    }
    return result;
}

void add_viewports(RasterState& result, const JobContext& job, const State& state, const Target& target)
{
    const uint32_t count =
        result.vertex_viewport ? std::clamp(state.viewports.count, 1U, spec::kMaxViewports) : 1;
    const std::span<Viewport> viewports = job.arena.make_array<Viewport>(count);
    for (uint32_t i = 0; i < count; ++i) {
        Box scissor = target.area;
        if (state.rasterizer.scissor) {
            const auto r = i < state.scissors.count
                               ? job.descriptor<spec::Rectangle>(state.scissors.address, i)
                               : spec::Rectangle{};
            scissor = scissor.intersect(box_of(r));
        }
        const auto viewport = i < state.viewports.count
                                  ? job.descriptor<spec::Viewport>(state.viewports.address, i)
                                  : spec::Viewport{};
        viewports[i] = make_viewport(viewport, scissor, result);
    }
    result.viewports = viewports;
}

void add_samples(RasterState& result, const State& state, const Target& target)
{
    result.samples = target.samples;
    result.multisample = target.samples > 1 && state.rasterizer.multisample;
    result.sample_mask = ((1U << target.samples) - 1) & (target.samples > 1 ? state.sampling.sample_mask : 1);
    result.sample_extent = {0, 0, 0, 0};
    if (!result.multisample)
        return;
    // A sample can lie on its pixel's top edge, and a rectangle of whole pixels must cover it.
    result.rasterizer.bottom_edge_rule = false;
    Box& extent = result.sample_extent;
    for (uint32_t s = 0; s < target.samples; ++s) {
        const int32_t x = result.sample_x[s] = static_cast<int32_t>(target.sample_locations[s] & 15) - 8;
        const int32_t y = result.sample_y[s] = static_cast<int32_t>(target.sample_locations[s] >> 4) - 8;
        extent = {std::min(extent.min_x, 16 * x), std::min(extent.min_y, 16 * y),
                  std::max(extent.max_x, 16 * x), std::max(extent.max_y, 16 * y)};
    }
}

void add_vertex_outputs(RasterState& result, const State& state)
{
    const shader::Program& last = last_geometry_stage(state);
    const uint32_t clip = (1U << last.descriptor.clip_distances) - 1;
    const uint32_t cull = ((1U << last.descriptor.cull_distances) - 1) << last.descriptor.clip_distances;
    result.clip_distances = clip & state.rasterizer.clip_enable;
    result.cull_distances = cull & 0xff;
    result.vertex_point_size = last.usage.writes_point_size && state.rasterizer.point_size_per_vertex;
    result.vertex_layer = last.usage.writes_layer && result.layers > 1;
    result.vertex_viewport = last.usage.writes_viewport;
    result.vertex_edge_flag = last.usage.writes_edge_flag && !result.fills_polygons();
    result.vertex_primitive_id = (last.usage.outputs & bit(spec::Location::PrimitiveId)) != 0;
    result.window_position = last.descriptor.window_position;
}

const uint16_t* make_stipple(Arena& arena, const spec::SetPolygonStipple& stipple)
{
    const std::span<uint16_t> blocks = arena.make_array<uint16_t>(64);
    for (uint32_t block = 0; block < blocks.size(); ++block) {
        for (uint32_t lane = 0; lane < kLanes; ++lane) {
            const uint32_t row = stipple.rows[block / 8 * kBlock_px + kLaneY[lane]];
            blocks[block] |= ((row >> (31 - (block % 8 * kBlock_px + kLaneX[lane]))) & 1) << lane;
        }
    }
    return blocks.data();
}

DepthUnit depth_unit_of(const spec::Format& format)
{
    // Two steps of the buffer, since one can vanish in rounding. In a buffer of integers, the share matters
    // only for depths of 2 and more, which depth clamping lets through.
    switch (format.layout) {
    case spec::DataLayout::X32:
        return {FLT_MIN, 0x1p-22F};
    case spec::DataLayout::X16:
        return {0x1p-15F, 0x1p-23F};
    default:
        return {0x1p-23F, 0x1p-23F};
    }
}

} // namespace

uint64_t RasterState::locations() const
{
    const uint32_t distances = clip_distances | cull_distances;
    const bool special = vertex_point_size || vertex_layer || vertex_viewport || vertex_edge_flag;
    return bit(spec::Location::Position) | (special ? bit(spec::Location::Special) : 0) |
           (distances != 0 ? bit(spec::Location::Distances0) : 0) |
           (distances > 15 ? bit(spec::Location::Distances1) : 0);
}

const shader::Program& last_geometry_stage(const State& state)
{
    for (const spec::Stage stage : {spec::Stage::Geometry, spec::Stage::TessEval, spec::Stage::Vertex}) {
        if (const shader::Program* program = state.stage(stage).program)
            return *program;
    }
    raise_fault(FaultKind::BadPacket, "a draw has no vertex shader");
}

const RasterState& make_raster_state(const JobContext& job, const State& state, const Target& target)
{
    auto& result = job.arena.make<RasterState>(state.rasterizer);
    result.layers = target.layers;
    result.view = state.view;
    result.default_layer = state.view < target.layers ? state.view : 0;
    result.depth_unit = depth_unit_of(target.formats[spec::kDepthAttachment]);
    add_vertex_outputs(result, state);
    add_samples(result, state, target);
    add_viewports(result, job, state, target);
    if (state.rasterizer.polygon_stipple)
        result.stipple = make_stipple(job.arena, state.polygon_stipple);
    return result;
}

} // namespace mygpu::device::raster
