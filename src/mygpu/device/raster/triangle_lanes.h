// SPDX-License-Identifier: MIT
// Part of the setup kernels: the arithmetic of sixteen small triangles, which also serves the halves of
// rectangular lines and the outlines of polygons. Include it after simd/begin.h.
#pragma once

#include "mygpu/device/raster/primitive_lanes.h"

namespace mygpu::device::raster::MYGPU_PATH {

/// In subpixels.
struct LanePoint {
    Ints x, y;
};

struct LaneTriangle {
    LanePoint p, q, r;

    /// Twice the signed area. Negative means counter-clockwise.
    [[nodiscard]] MYGPU_INLINE Ints area() const
    {
        return (q.x - p.x) * (r.y - p.y) - (r.x - p.x) * (q.y - p.y);
    }

    /// In subpixels.
    [[nodiscard]] MYGPU_INLINE LaneBox bounds() const
    {
        return {min(min(p.x, q.x), r.x), min(min(p.y, q.y), r.y), max(max(p.x, q.x), r.x),
                max(max(p.y, q.y), r.y)};
    }

    /// The width or the height, whichever is greater.
    [[nodiscard]] MYGPU_INLINE Ints extent() const
    {
        const LaneBox box = bounds();
        return max(box.max_x - box.min_x, box.max_y - box.min_y);
    }

    /// The pixels that have a sample within its bounds.
    [[nodiscard]] MYGPU_INLINE LaneBox pixels(const RasterState& state) const
    {
        const LaneBox box = bounds();
        const Box& samples = state.sample_extent;
        return {(box.min_x + splat(kSubpixels - 1 - samples.max_x)) >> kSubpixelBits,
                (box.min_y + splat(kSubpixels - 1 - samples.max_y)) >> kSubpixelBits,
                (box.max_x - splat(samples.min_x)) >> kSubpixelBits,
                (box.max_y - splat(samples.min_y)) >> kSubpixelBits};
    }

    [[nodiscard]] MYGPU_INLINE uint32_t back_facing(const RasterState& state) const
    {
        return negative(area()) ^ (state.rasterizer.front_ccw ? kAllLanes : 0);
    }

    [[nodiscard]] MYGPU_INLINE uint32_t culled(const RasterState& state) const
    {
        const uint32_t back = back_facing(state);
        return (state.rasterizer.cull_back ? back : 0) | (state.rasterizer.cull_front ? ~back : 0);
    }

    /// `box` is the part of pixels() that is to be drawn.
    MYGPU_INLINE void set_coverage(PrimitiveRows& rows, const RasterState& state, const LaneBox& box,
                                   Ints flags) const
    {
        const Ints flip = area() >> 31;
        const bool rule = state.rasterizer.bottom_edge_rule;
        const LaneEdge e0 = edge(p, q, flip, box, rule);
        const LaneEdge e1 = edge(q, r, flip, box, rule);
        const LaneEdge e2 = edge(r, p, flip, box, rule);
        flags = flags | select(box.equals(pixels(state)), splat(0), splat(int32_t{kBoxCuts}));
        if (state.multisample)
            flags = flags | (e0.remainder | e1.remainder << 4 | e2.remainder << 8) << kRemainderShift;
        rows.set_coverage(box, e0, e1, e2, flags);
    }

private:
    /// `flip` is all ones where the winding is to be reversed, which negates the direction.
    MYGPU_INLINE static LaneEdge edge(const LanePoint& from, const LanePoint& to, Ints flip,
                                      const LaneBox& box, bool bottom_edge_rule)
    {
        return make_edge(from.x, from.y, ((to.x - from.x) ^ flip) - flip, ((to.y - from.y) ^ flip) - flip,
                         box, bottom_edge_rule);
    }
};

/// How the weights of a triangle's second and third corners on the screen grow with each pixel.
struct WeightSlopes {
    Floats q_x, q_y, r_x, r_y;

    MYGPU_INLINE explicit WeightSlopes(const LaneTriangle& triangle)
    {
        const auto& [p, q, r] = triangle;
        const Floats scale = splat(float{kSubpixels}) / to_floats(triangle.area());
        q_x = to_floats(r.y - p.y) * scale;
        q_y = to_floats(p.x - r.x) * scale;
        r_x = to_floats(p.y - q.y) * scale;
        r_y = to_floats(q.x - p.x) * scale;
    }

    /// Through these values at the three corners.
    [[nodiscard]] MYGPU_INLINE LanePlane plane(Floats p, Floats q, Floats r) const
    {
        return {p, (q - p) * q_x + (r - p) * r_x, (q - p) * q_y + (r - p) * r_y};
    }
};

MYGPU_INLINE Floats steepness(const LanePlane& plane)
{
    return max(abs(plane.per_x), abs(plane.per_y));
}

/// For a triangle with these depths at its corners.
MYGPU_INLINE Floats polygon_offset(const RasterState& state, Floats slope, Floats p, Floats q, Floats r)
{
    const spec::SetRasterizer& rasterizer = state.rasterizer;
    const Floats power_of_two = as_floats(as_ints(max(max(abs(p), abs(q)), abs(r))) & splat(0x7f800000));
    const Floats unit = max(splat(state.depth_unit.least), power_of_two * splat(state.depth_unit.share));
    const Floats offset = splat(rasterizer.offset_scale) * slope + splat(rasterizer.offset_units) * unit;
    return rasterizer.offset_clamp > 0   ? min(offset, splat(rasterizer.offset_clamp))
           : rasterizer.offset_clamp < 0 ? max(offset, splat(rasterizer.offset_clamp))
                                         : offset;
}

} // namespace mygpu::device::raster::MYGPU_PATH
