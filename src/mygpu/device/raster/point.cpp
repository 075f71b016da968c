// SPDX-License-Identifier: MIT
// Points: squares of whole pixels, sprites, and smooth discs.
#include <algorithm>
#include <cmath>

#include "mygpu/device/raster/outline.h"

namespace mygpu::device::raster {
namespace {

float size_of(const Source& source, const std::byte* vertex)
{
    const RasterState& state = source.state;
    const float wanted = state.vertex_point_size
                             ? source.context.read<float>(vertex, spec::Location::Special, 0)
                             : state.rasterizer.point_size;
    const float least = state.least_point_size();
    const float size = wanted > least ? std::min(wanted, spec::kMaxPointSize_px) : least;
    return state.points_have_any_size() ? size : std::floor(size + 0.5F);
}

} // namespace

void draw_point(const Source& source, const WindowVertex& centre, const std::byte* vertex, const Box& scissor)
{
    const RasterState& state = source.state;
    const float size = size_of(source, vertex);
    const auto flat = [](double value) { return Plane{static_cast<float>(value)}; };
    const float per_t = state.rasterizer.point_origin_lower_left ? -1 / size : 1 / size;
    const Interpolation interpolation = {.reference = {centre.x, centre.y},
                                         .z = flat(centre.z),
                                         .i = flat(centre.i),
                                         .j = flat(centre.j),
                                         .w = flat(centre.w),
                                         .shape = {{0.5F, 1 / size, 0}, size, {0.5F, 0, per_t}, size},
                                         .vertices = source.vertices};
    const Outline outline(source, Kind::Point, interpolation, scissor);

    const auto side =
        static_cast<int32_t>(std::rint((size + (state.smooth_points() ? 1.0F : 0)) * kSubpixels));
    const Point low = {centre.x - side / 2, centre.y - side / 2};
    const Point high = {low.x + side, low.y + side};
    if (state.multisample) {
        outline.add_quad(low, {high.x, low.y}, high, {low.x, high.y});
        return;
    }
    const int32_t bias_x = state.point_bias_x();
    const int32_t bias_y = state.point_bias_y();
    outline.add({((low.x - bias_x) >> kSubpixelBits) + 1, ((low.y - bias_y) >> kSubpixelBits) + 1,
                 (high.x - bias_x) >> kSubpixelBits, (high.y - bias_y) >> kSubpixelBits});
}

void set_up_point(SetupContext& context, const geometry::Primitives& primitives, uint32_t index)
{
    const Source source(context, primitives, index);
    const bool as_square = source.state.rasterizer.point_clip_as_square;
    const ClipVertex vertex = source.corner(0);
    if (source.culled() ||
        !source.keeps_point(vertex, as_square ? source.viewport->guard_band : source.viewport->view))
        return;
    if (const std::optional<WindowVertex> centre = source.project(vertex)) {
        ++context.unclipped;
        draw_point(source, *centre, source.vertices[0],
                   as_square ? source.viewport->clipped : source.viewport->scissor);
    }
}

} // namespace mygpu::device::raster
