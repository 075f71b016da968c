// SPDX-License-Identifier: MIT
// Kernel: culls triangles and sets up the filled ones, sixteen at a time. Those that need clipping, reach far
// into the distance, or are so large that their edge functions overflow 32 bits, are handed to triangle.cpp
// in their turn.
#include "mygpu/device/raster/kernels.h"
#include "mygpu/device/raster/setup.h"

#include "mygpu/device/simd/begin.h"

#include "mygpu/device/raster/triangle_lanes.h"

namespace mygpu::device::raster::MYGPU_PATH {
namespace {

/// Two products of differences this small, even a pixel more, add up to under 2^31.
constexpr int32_t kMaxExtent = 120 * kSubpixels;

class TriangleKernel {
public:
    static constexpr auto kGeneralPath = set_up_triangle;

    TriangleKernel(SetupContext& context, const geometry::Primitives& primitives)
        : context_(context), state_(*context.state), lanes_(context, primitives)
    {
    }

    MYGPU_INLINE Sorted sort(uint32_t first)
    {
        uint32_t alive = lanes_.start_at(first);
        if (state_.stipples_outlines())
            return {.general = alive};
        const Corner p = lanes_.project(0);
        const Corner q = lanes_.project(1);
        const Corner r = lanes_.project(2);
        uint32_t unclipped = p.needs_no_clipping & q.needs_no_clipping & r.needs_no_clipping;
        lanes_.apply_distances(alive, unclipped);
        if (!state_.fills_polygons() || state_.vertex_viewport)
            return {.general = alive & ~lanes_.beyond_view(p, q, r).any()};
        if ((alive & ~unclipped) != 0)
            alive &= ~lanes_.beyond_view(p, q, r).any();

        const LaneTriangle triangle = {{p.x, p.y}, {q.x, q.y}, {r.x, r.y}};
        const LaneBox box = triangle.pixels(state_).intersect(state_.viewports[0].clipped);
        const uint32_t on_no_sample = box.empty();
        const uint32_t small =
            unclipped & less(triangle.extent(), splat(kMaxExtent)) &
            are_shallow(min(min(p.clip_w, q.clip_w), r.clip_w), max(max(p.clip_w, q.clip_w), r.clip_w));
        const uint32_t culled = triangle.culled(state_) | equal(triangle.area(), splat(0));
        const Sorted sorted = {.fast = alive & small & ~culled & ~on_no_sample,
                               .general = alive & ~small & ~(unclipped & on_no_sample)};
        context_.unclipped += std::popcount(alive & ~sorted.general);
        if (sorted.fast != 0) {
            const Ints facing = select(triangle.back_facing(state_), splat(int32_t{kBackFacing}), splat(0));
            triangle.set_coverage(rows_, state_, box, facing | lanes_.layer_flags(0));
            set_interpolation(p, q, r, WeightSlopes(triangle));
        }
        return sorted;
    }

    MYGPU_INLINE void bin(uint32_t lane)
    {
        rows_.bin<Primitive>(context_.bins, lane,
                             {lanes_.vertex(0, lane), lanes_.vertex(1, lane), lanes_.vertex(2, lane)});
    }

private:
    MYGPU_INLINE void set_interpolation(const Corner& p, const Corner& q, const Corner& r,
                                        const WeightSlopes& slopes)
    {
        LanePlane z = slopes.plane(p.z, q.z, r.z);
        if (state_.rasterizer.offset_fill)
            z.base = z.base + polygon_offset(state_, steepness(z), p.z, q.z, r.z);
        rows_.set_interpolation({.z = z,
                                 .i = {splat(0.0F), slopes.q_x * q.over_w, slopes.q_y * q.over_w},
                                 .j = {splat(0.0F), slopes.r_x * r.over_w, slopes.r_y * r.over_w},
                                 .w = slopes.plane(p.over_w, q.over_w, r.over_w),
                                 .reference_x = p.x,
                                 .reference_y = p.y,
                                 .id = lanes_.ids()});
    }

    SetupContext& context_;
    const RasterState& state_;
    PrimitiveLanes lanes_;
    PrimitiveRows rows_;
};

} // namespace

Kernels::SetUp set_up_outlines;

void set_up_triangles(SetupContext& context, const geometry::Primitives& primitives)
{
    if (context.state->outlines_polygons())
        set_up_outlines(context, primitives);
    else
        set_up_in_lanes<TriangleKernel>(context, primitives);
}

} // namespace mygpu::device::raster::MYGPU_PATH

#include "mygpu/device/simd/end.h"
