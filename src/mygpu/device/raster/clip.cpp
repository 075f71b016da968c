// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/clip.h"

#include <algorithm>
#include <bit>
#include <cfloat>
#include <cmath>

namespace mygpu::device::raster {
namespace {

constexpr uint32_t kNearPlane = 4;
constexpr uint32_t kFarPlane = 5;
constexpr uint32_t kFirstUserPlane = 6;

/// Always from the inner vertex, so that two triangles cut their shared edge at the same point.
ClipVertex cut(const ClipVertex& inner, double inner_distance, const ClipVertex& outer, double outer_distance)
{
    const double t = inner_distance / (inner_distance - outer_distance);
    ClipVertex result{.original = false};
    for (size_t k = 0; k < result.position.size(); ++k)
        result.position[k] = inner.position[k] + t * (outer.position[k] - inner.position[k]);
    for (size_t k = 0; k < result.weights.size(); ++k)
        result.weights[k] = inner.weights[k] + t * (outer.weights[k] - inner.weights[k]);
    return result;
}

} // namespace

Source::Source(SetupContext& context, const geometry::Primitives& primitives, uint32_t index)
    : context(context), state(*context.state), corners(primitives.corners),
      id(primitives.ids != nullptr ? primitives.ids[index] : 0)
{
    for (uint32_t k = 0; k < corners; ++k)
        vertices[k] = primitives.vertices + size_t{primitives.corner[k][index]} * context.layout.stride_B();
    if (corners == 2 && primitives.provoking_last)
        std::swap(vertices[0], vertices[1]);
    std::fill(vertices.begin() + corners, vertices.end(), vertices[0]);

    // Out of range, either is undefined in OpenGL; here it is zero.
    const uint32_t layer = state.vertex_layer
                               ? context.read<uint32_t>(vertices[0], spec::Location::Special, 1)
                               : state.default_layer;
    uint32_t viewport_index =
        state.vertex_viewport ? context.read<uint32_t>(vertices[0], spec::Location::Special, 2) : 0;
    if (viewport_index >= state.viewports.size())
        viewport_index = 0;
    viewport = &state.viewports[viewport_index];
    flags = viewport_index << kViewportShift | (layer < state.layers ? layer : 0) << kLayerShift;
}

ClipVertex Source::corner(uint32_t index) const
{
    std::array<float, 4> position{};
    std::memcpy(position.data(), vertices[index], sizeof position);
    ClipVertex result{
        .position = {position[0], position[1], position[2], state.window_position ? 1 : position[3]}};
    result.weights[index] = 1;
    return result;
}

bool Source::culled() const
{
    const auto any_corner = [&](auto predicate) {
        return std::any_of(vertices.begin(), vertices.begin() + corners, predicate);
    };
    // Infinity or NaN, times zero, is NaN.
    float zero = 0;
    for (const std::byte* vertex : vertices) {
        std::array<float, 4> position{};
        std::memcpy(position.data(), vertex, sizeof position);
        zero += (position[0] * 0 + position[1] * 0) + (position[2] * 0 + position[3] * 0);
    }
    if (zero != 0)
        return true;
    for (uint32_t left = state.cull_distances | state.clip_distances; left != 0; left &= left - 1) {
        const auto value = [&](const std::byte* v) {
            return context.read<float>(v, spec::Location::Distances0, std::countr_zero(left));
        };
        if (!any_corner([&](const std::byte* v) { return value(v) >= 0; }))
            return true;
    }
    return false;
}

std::optional<WindowVertex> Source::project(const ClipVertex& vertex) const
{
    // The arithmetic is that of primitive_lanes.h, so that a shared vertex lands on one spot in both.
    const float over_w = 1 / static_cast<float>(vertex.position[3]);
    std::array<float, 3> window{};
    for (size_t k = 0; k < window.size(); ++k)
        window[k] =
            static_cast<float>(vertex.position[k]) * over_w * viewport->scale[k] + viewport->translate[k];
    if (!(over_w > 0) || !std::isfinite(over_w) || std::isnan(window[0]) || std::isnan(window[1]))
        return std::nullopt;
    const auto snap = [](float value) {
        return static_cast<int32_t>(
            std::rint(std::clamp(value, kGuardMin_px * kSubpixels, kGuardMax_px * kSubpixels)));
    };
    return WindowVertex{
        snap(window[0]), snap(window[1]), window[2], vertex.weights[1] * over_w, vertex.weights[2] * over_w,
        over_w};
}

uint32_t Source::planes() const
{
    const bool near = state.rasterizer.depth_clip_near && !state.window_position;
    const bool far = state.rasterizer.depth_clip_far && !state.window_position;
    return 0xf | uint32_t{near} << kNearPlane | uint32_t{far} << kFarPlane |
           state.clip_distances << kFirstUserPlane;
}

[[gnu::always_inline]] inline double Source::distance(const ClipVertex& vertex, uint32_t plane,
                                                      const Sides& sides) const
{
    const double w = vertex.position[3];
    if (plane < kNearPlane) {
        const uint32_t axis = plane / 2;
        return plane % 2 == 0 ? vertex.position[axis] - w * sides.min[axis]
                              : w * sides.max[axis] - vertex.position[axis];
    }
    if (plane == kNearPlane)
        return vertex.position[2] + (state.rasterizer.clip_halfz ? 0 : w);
    if (plane == kFarPlane)
        return w - vertex.position[2];
    double sum = 0;
    for (uint32_t k = 0; k < corners; ++k) {
        const auto value =
            context.read<float>(vertices[k], spec::Location::Distances0, plane - kFirstUserPlane);
        sum += vertex.weights[k] * (value > -FLT_MAX ? std::min(value, FLT_MAX) : -FLT_MAX);
    }
    return sum;
}

uint32_t Source::planes_beyond(const ClipVertex& vertex, const Sides& sides) const
{
    uint32_t beyond = 0;
#pragma GCC unroll 6
    for (uint32_t plane = 0; plane < kFirstUserPlane; ++plane)
        beyond |= uint32_t{!(distance(vertex, plane, sides) >= 0)} << plane;
    for (uint32_t left = state.clip_distances << kFirstUserPlane; left != 0; left &= left - 1)
        beyond |= uint32_t{!(distance(vertex, std::countr_zero(left), sides) >= 0)} << std::countr_zero(left);
    return beyond & planes();
}

uint32_t Source::clip_polygon(Polygon& polygon, uint32_t count, const Sides& sides) const
{
    if (std::all_of(polygon.begin(), polygon.begin() + count,
                    [&](const ClipVertex& vertex) { return keeps_point(vertex, sides); }))
        return count;
    for (uint32_t left = planes(); left != 0 && count != 0; left &= left - 1) {
        const uint32_t plane = std::countr_zero(left);
        std::array<double, std::tuple_size_v<Polygon>> distances;
        bool cuts = false;
        for (uint32_t k = 0; k < count; ++k) {
            distances[k] = distance(polygon[k], plane, sides);
            cuts |= !(distances[k] >= 0);
        }
        if (!cuts)
            continue;

        const Polygon before = polygon;
        uint32_t kept = 0;
        for (uint32_t k = 0; k < count && kept + 2 <= polygon.size(); ++k) {
            const uint32_t next = k + 1 == count ? 0 : k + 1;
            const bool inside = distances[k] >= 0;
            if (inside)
                polygon[kept++] = before[k];
            if (inside == (distances[next] >= 0))
                continue;
            const uint32_t inner = inside ? k : next;
            const uint32_t outer = inside ? next : k;
            polygon[kept] = cut(before[inner], distances[inner], before[outer], distances[outer]);
            // An outline is drawn along a user's plane, but not along the view's.
            polygon[kept++].starts_edge = inside ? plane >= kFirstUserPlane : before[k].starts_edge;
        }
        count = kept >= 3 ? kept : 0;
    }
    return count;
}

bool Source::clip_line(ClipVertex& from, ClipVertex& to, const Sides& sides) const
{
    if (keeps_point(from, sides) && keeps_point(to, sides))
        return true;
    for (uint32_t left = planes(); left != 0; left &= left - 1) {
        const double at_from = distance(from, std::countr_zero(left), sides);
        const double at_to = distance(to, std::countr_zero(left), sides);
        if (!(at_from >= 0) && !(at_to >= 0))
            return false;
        if (at_from < 0)
            from = cut(to, at_to, from, at_from);
        else if (at_to < 0)
            to = cut(from, at_from, to, at_to);
    }
    return true;
}

} // namespace mygpu::device::raster
