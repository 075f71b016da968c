// SPDX-License-Identifier: MIT
// The state that clipping, setup and coverage read, worked out once for all the draws that share it.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "mygpu/device/job_context.h"
#include "mygpu/device/raster/target.h"
#include "mygpu/device/state.h"

namespace mygpu::device::raster {

/// One unit of polygon offset is the larger of `least`, and `share` times the power of two of the primitive's
/// greatest depth. A depth is rounded twice, to a float and to the buffer's format, and the offset outlasts
/// both.
struct DepthUnit {
    float least = 0;
    float share = 0;
};

/// Four side planes: the least and the greatest x and y, in normalised device coordinates.
struct Sides {
    std::array<double, 2> min{}, max{};

    [[nodiscard]] bool contain(const std::array<double, 4>& clip_position) const
    {
        const auto [x, y, z, w] = clip_position;
        return x >= min[0] * w && x <= max[0] * w && y >= min[1] * w && y <= max[1] * w;
    }
};

struct Viewport {
    /// To window space; x and y in subpixels.
    std::array<float, 3> scale{}, translate{};
    Sides guard_band;
    Sides view;         ///< the part of the guard band that the viewport shows
    Sides surroundings; ///< a little more, so that it holds every sample of the viewport's pixels
    Box scissor;
    Box clipped; ///< the scissor within the viewport, which stands in for the four side planes
    float min_z = 0, max_z = 1;
};

struct RasterState {
    spec::SetRasterizer rasterizer;
    std::span<const Viewport> viewports; ///< at least one

    uint32_t layers = 1;
    uint32_t view = 0;
    uint32_t default_layer = 0; ///< for primitives that name none
    uint32_t samples = 1;
    uint32_t sample_mask = 1;
    bool multisample = false; ///< else every sample is at the pixel's centre
    /// Sixteenths of a pixel from the centre.
    std::array<int32_t, spec::kMaxSamples> sample_x{}, sample_y{};
    Box sample_extent; ///< of those, in subpixels
    DepthUnit depth_unit;

    /// What the last geometry stage writes. The masks have a bit for each of the eight distances.
    uint32_t clip_distances = 0, cull_distances = 0;
    bool vertex_point_size = false, vertex_layer = false, vertex_viewport = false, vertex_edge_flag = false;
    bool vertex_primitive_id = false;
    bool window_position = false;

    /// Null, or the polygon stipple as a mask for each of 8x8 blocks.
    const uint16_t* stipple = nullptr;

    [[nodiscard]] bool fills_polygons() const
    {
        return rasterizer.fill_front == spec::FillMode::Fill && rasterizer.fill_back == spec::FillMode::Fill;
    }
    /// Whether every polygon that is not culled is drawn as lines.
    [[nodiscard]] bool outlines_polygons() const
    {
        return (rasterizer.fill_front == spec::FillMode::Line || rasterizer.cull_front) &&
               (rasterizer.fill_back == spec::FillMode::Line || rasterizer.cull_back) && !fills_polygons();
    }
    [[nodiscard]] bool stipples_outlines() const { return rasterizer.line_stipple && !fills_polygons(); }
    [[nodiscard]] bool smooth_points() const
    {
        return rasterizer.point_smooth && !rasterizer.point_sprite && !multisample;
    }
    [[nodiscard]] bool smooth_lines() const { return rasterizer.line_smooth && !multisample; }
    [[nodiscard]] float least_point_size() const { return multisample || smooth_points() ? 1.0F / 16 : 1; }
    /// Otherwise a point is a whole number of pixels wide.
    [[nodiscard]] bool points_have_any_size() const
    {
        return rasterizer.point_sprite || multisample || smooth_points();
    }
    /// A sprite follows the fill rule. Any other point takes the pixel that holds its centre, which is the
    /// opposite. These are the subpixels that its square is moved back by.
    [[nodiscard]] int32_t point_bias_x() const { return rasterizer.point_sprite ? 1 : 0; }
    [[nodiscard]] int32_t point_bias_y() const
    {
        return rasterizer.point_sprite != rasterizer.bottom_edge_rule ? 1 : 0;
    }

    /// Otherwise a line is a band of whole pixels, by the diamond-exit rule.
    [[nodiscard]] bool draws_lines_as_rectangles() const
    {
        return multisample || smooth_lines() || (rasterizer.line_rectangular && samples > 1);
    }
    [[nodiscard]] float line_width_px() const
    {
        return rasterizer.line_width > 0 ? std::min(rasterizer.line_width, spec::kMaxPointSize_px) : 1;
    }
    [[nodiscard]] int32_t band_width_px() const
    {
        return std::max(static_cast<int32_t>(2 * line_width_px() + 1) / 2, 1);
    }
    [[nodiscard]] bool has_wide_lines() const { return rasterizer.line_width >= 1.5F; }
    /// A wide line ends where its middle leaves the viewport, and may reach out of it. A thin one is just
    /// scissored.
    [[nodiscard]] bool clips_lines_to_view() const
    {
        return has_wide_lines() && !rasterizer.point_clip_as_square;
    }

    /// The locations that setup reads from vertices.
    [[nodiscard]] uint64_t locations() const;
};

inline constexpr uint32_t kRasterStateDirty =
    kDirtyPrograms | kDirtyViewports | kDirtyRasterizer | kDirtyBlend;

/// Faults if there is no vertex shader.
const shader::Program& last_geometry_stage(const State& state);

const RasterState& make_raster_state(const JobContext& job, const State& state, const Target& target);

} // namespace mygpu::device::raster
