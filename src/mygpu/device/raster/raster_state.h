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

/// One unit of polygon offset in a floating-point depth buffer, as a share of the primitive's power of two.
/// It is two steps, since one can vanish when z is rounded.
inline constexpr float kFloatDepthUnit = 0x1p-22F;

struct Viewport {
    /// To window space; x and y in subpixels.
    std::array<float, 3> scale{}, translate{};
    /// The guard band, in normalised device coordinates.
    std::array<double, 2> guard_min{}, guard_max{};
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
    /// One unit of polygon offset, or zero for a floating-point depth buffer.
    float depth_unit = 0;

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
    [[nodiscard]] bool smooth_points() const
    {
        return rasterizer.point_smooth && !rasterizer.point_sprite && !multisample;
    }
    [[nodiscard]] bool smooth_lines() const { return rasterizer.line_smooth && !multisample; }
    /// The locations that setup reads from vertices.
    [[nodiscard]] uint64_t locations() const;
};

inline constexpr uint32_t kRasterStateDirty =
    kDirtyPrograms | kDirtyViewports | kDirtyRasterizer | kDirtyBlend;

/// Faults if there is no vertex shader.
const shader::Program& last_geometry_stage(const State& state);

const RasterState& make_raster_state(const JobContext& job, const State& state, const Target& target);

} // namespace mygpu::device::raster
