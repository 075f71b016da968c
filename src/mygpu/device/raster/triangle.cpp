// SPDX-License-Identifier: MIT
// The general path for a triangle: clipping, any size, and polygon modes.
#include <algorithm>
#include <bit>
#include <cmath>

#include "mygpu/device/raster/outline.h"

namespace mygpu::device::raster {
namespace {

using Corners = std::array<const WindowVertex*, 3>;

Point place_of(const WindowVertex& vertex)
{
    return {vertex.x, vertex.y};
}

int64_t twice_area(const Corners& corners)
{
    return twice_area(place_of(*corners[0]), place_of(*corners[1]), place_of(*corners[2]));
}

/// `largest` is the largest piece of the polygon's fan.
Interpolation interpolate(const Source& source, std::span<const ClipVertex> polygon, const Corners& largest)
{
    if (twice_area(largest) == 0)
        return {};
    return interpolate_triangle(
        anchors_in_view(source, polygon)
            .value_or(Anchors{{anchor_of(*largest[0]), anchor_of(*largest[1]), anchor_of(*largest[2])},
                              source.vertices}));
}

float polygon_offset(const RasterState& state, const Plane& z, std::span<const WindowVertex> polygon)
{
    float largest = std::fabs(z.base);
    for (const WindowVertex& vertex : polygon)
        largest = std::max(largest, std::fabs(static_cast<float>(vertex.z)));
    const auto power_of_two = std::bit_cast<float>(std::bit_cast<uint32_t>(largest) & 0x7f800000);
    const float unit = std::max(state.depth_unit.least, power_of_two * state.depth_unit.share);
    const spec::SetRasterizer& r = state.rasterizer;
    const float offset =
        r.offset_scale * std::max(std::fabs(z.per_x), std::fabs(z.per_y)) + r.offset_units * unit;
    return r.offset_clamp > 0   ? std::min(offset, r.offset_clamp)
           : r.offset_clamp < 0 ? std::max(offset, r.offset_clamp)
                                : offset;
}

uint32_t load_corners(const Source& source, uint32_t edge_flags, Source::Polygon& polygon)
{
    for (uint32_t k = 0; k < 3; ++k) {
        polygon[k] = source.corner(k);
        polygon[k].starts_edge =
            ((edge_flags >> k) & 1) != 0 &&
            (!source.state.vertex_edge_flag ||
             source.context.read<float>(source.vertices[k], spec::Location::Special, 3) != 0);
    }
    return 3;
}

void draw_outline(const Source& source, spec::FillMode mode, const Source::Polygon& polygon,
                  std::span<const WindowVertex> window, float z_offset)
{
    for (size_t k = 0; k < window.size(); ++k) {
        if (!polygon[k].starts_edge)
            continue;
        if (mode == spec::FillMode::Line) {
            const size_t next = (k + 1) % window.size();
            draw_line(source, {{polygon[k], polygon[next]}, window[k], window[next], z_offset},
                      source.viewport->clipped);
        } else if (polygon[k].original && source.keeps_point(polygon[k], source.viewport->view)) {
            const auto& weights = polygon[k].weights;
            const auto corner = std::max_element(weights.begin(), weights.end()) - weights.begin();
            WindowVertex centre = window[k];
            centre.z += z_offset;
            draw_point(source, centre, source.vertices[corner], source.viewport->scissor);
        }
    }
}

} // namespace

void set_up_triangle(SetupContext& context, const geometry::Primitives& primitives, uint32_t index)
{
    const uint32_t flags =
        primitives.flags != nullptr ? primitives.flags[index] : uint8_t{geometry::kAllEdges};
    // A polygon is a fan, and only its first triangle starts on the outline.
    if ((flags & geometry::kEdge01) != 0)
        context.stipple_position = 0;
    Source source(context, primitives, index);
    if (source.culled())
        return;
    Source::Polygon polygon;
    const uint32_t count =
        source.clip_polygon(polygon, load_corners(source, flags, polygon), source.viewport->guard_band);
    if (count == 0)
        return;

    std::array<WindowVertex, std::tuple_size_v<Source::Polygon>> storage;
    const std::span<WindowVertex> window(storage.data(), count);
    for (uint32_t k = 0; k < count; ++k) {
        const std::optional<WindowVertex> vertex = source.project(polygon[k]);
        if (!vertex)
            return;
        window[k] = *vertex;
    }
    context.unclipped += count - 2;

    int64_t area = 0;
    Corners largest = {window.data(), &window[1], &window[2]};
    for (uint32_t k = 2; k < count; ++k) {
        const Corners piece = {window.data(), &window[k - 1], &window[k]};
        area += twice_area(piece);
        if (std::abs(twice_area(piece)) > std::abs(twice_area(largest)))
            largest = piece;
    }
    const spec::SetRasterizer& rasterizer = source.state.rasterizer;
    const bool front = (area < 0) == rasterizer.front_ccw;
    const spec::FillMode mode = front ? rasterizer.fill_front : rasterizer.fill_back;
    if ((front ? rasterizer.cull_front : rasterizer.cull_back) || (area == 0 && mode == spec::FillMode::Fill))
        return;
    source.flags |= front ? 0 : kBackFacing;

    const std::array offset_enabled = {rasterizer.offset_fill, rasterizer.offset_line,
                                       rasterizer.offset_point};
    const bool offsets = offset_enabled[static_cast<size_t>(mode)];
    Interpolation interpolation;
    if (mode == spec::FillMode::Fill || offsets)
        interpolation = interpolate(source, {polygon.data(), count}, largest);
    const float offset = offsets ? polygon_offset(source.state, interpolation.z, window) : 0;

    if (mode != spec::FillMode::Fill) {
        draw_outline(source, mode, polygon, window, offset);
        return;
    }
    interpolation.z.base += offset;
    const Outline outline(source, Kind::Triangle, interpolation, source.viewport->clipped);
    for (uint32_t k = 2; k < count; ++k) {
        // Snapping can turn a sliver of the fan over; it would cover its neighbour's samples again.
        if ((twice_area({window.data(), &window[k - 1], &window[k]}) < 0) == (area < 0))
            outline.add_triangle(place_of(window[0]), place_of(window[k - 1]), place_of(window[k]));
    }
}

} // namespace mygpu::device::raster
