// SPDX-License-Identifier: MIT
// Kernel: culls triangles and sets up the filled ones, sixteen at a time. Those that need clipping, reach far
// into the distance, or are so large that their edge functions overflow 32 bits, are handed to triangle.cpp
// in their turn.
#include "mygpu/device/raster/kernels.h"
#include "mygpu/device/raster/setup.h"

#include "mygpu/device/simd/begin.h"

#include "mygpu/device/raster/primitive_lanes.h"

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

        const Ints low_x = min(min(p.x, q.x), r.x);
        const Ints low_y = min(min(p.y, q.y), r.y);
        const Ints high_x = max(max(p.x, q.x), r.x);
        const Ints high_y = max(max(p.y, q.y), r.y);
        const Box& samples = state_.sample_extent;
        const LaneBox whole = {(low_x + splat(kSubpixels - 1 - samples.max_x)) >> kSubpixelBits,
                               (low_y + splat(kSubpixels - 1 - samples.max_y)) >> kSubpixelBits,
                               (high_x - splat(samples.min_x)) >> kSubpixelBits,
                               (high_y - splat(samples.min_y)) >> kSubpixelBits};
        const LaneBox box = whole.intersect(state_.viewports[0].clipped);
        const uint32_t on_no_sample = box.empty();

        const uint32_t small =
            unclipped & less(max(high_x - low_x, high_y - low_y), splat(kMaxExtent)) &
            are_shallow(min(min(p.clip_w, q.clip_w), r.clip_w), max(max(p.clip_w, q.clip_w), r.clip_w));
        const Ints area = (q.x - p.x) * (r.y - p.y) - (r.x - p.x) * (q.y - p.y);
        const uint32_t back = negative(area) ^ (state_.rasterizer.front_ccw ? kAllLanes : 0);
        const uint32_t culled = (state_.rasterizer.cull_back ? back : 0) |
                                (state_.rasterizer.cull_front ? ~back : 0) | equal(area, splat(0));
        const Sorted sorted = {.fast = alive & small & ~culled & ~on_no_sample,
                               .general = alive & ~small & ~(unclipped & on_no_sample)};
        context_.unclipped += std::popcount(alive & ~sorted.general);
        if (sorted.fast != 0) {
            set_coverage(p, q, r, area, box,
                         select(back, splat(int32_t{kBackFacing}), splat(0)) |
                             select(box.equals(whole), splat(0), splat(int32_t{kBoxCuts})) |
                             lanes_.layer_flags(0));
            set_interpolation(p, q, r, area);
        }
        return sorted;
    }

    MYGPU_INLINE void bin(uint32_t lane)
    {
        rows_.bin<Primitive>(context_.bins, lane,
                             {lanes_.vertex(0, lane), lanes_.vertex(1, lane), lanes_.vertex(2, lane)});
    }

private:
    /// `flip` is all ones where the winding is to be reversed, which negates the direction.
    [[nodiscard]] MYGPU_INLINE LaneEdge edge(const Corner& from, const Corner& to, Ints flip,
                                             const LaneBox& box) const
    {
        return make_edge(from.x, from.y, ((to.x - from.x) ^ flip) - flip, ((to.y - from.y) ^ flip) - flip,
                         box, state_.rasterizer.bottom_edge_rule);
    }

    MYGPU_INLINE void set_coverage(const Corner& p, const Corner& q, const Corner& r, Ints area,
                                   const LaneBox& box, Ints flags)
    {
        const Ints flip = area >> 31;
        const LaneEdge e0 = edge(p, q, flip, box);
        const LaneEdge e1 = edge(q, r, flip, box);
        const LaneEdge e2 = edge(r, p, flip, box);
        if (state_.multisample)
            flags = flags | (e0.remainder | e1.remainder << 4 | e2.remainder << 8) << kRemainderShift;
        rows_.set_coverage(box, e0, e1, e2, flags);
    }

    MYGPU_INLINE void set_interpolation(const Corner& p, const Corner& q, const Corner& r, Ints area)
    {
        // How the weights of q and r on the screen grow with each pixel.
        const Floats scale = splat(float{kSubpixels}) / to_floats(area);
        const Floats q_x = to_floats(r.y - p.y) * scale;
        const Floats q_y = to_floats(p.x - r.x) * scale;
        const Floats r_x = to_floats(p.y - q.y) * scale;
        const Floats r_y = to_floats(q.x - p.x) * scale;

        LanePlane z = {p.z, (q.z - p.z) * q_x + (r.z - p.z) * r_x, (q.z - p.z) * q_y + (r.z - p.z) * r_y};
        if (state_.rasterizer.offset_fill)
            z.base = z.base +
                     polygon_offset(max(abs(z.per_x), abs(z.per_y)), max(max(abs(p.z), abs(q.z)), abs(r.z)));
        const Floats to_q = q.over_w - p.over_w;
        const Floats to_r = r.over_w - p.over_w;
        rows_.set_interpolation({.z = z,
                                 .i = {splat(0.0F), q_x * q.over_w, q_y * q.over_w},
                                 .j = {splat(0.0F), r_x * r.over_w, r_y * r.over_w},
                                 .w = {p.over_w, to_q * q_x + to_r * r_x, to_q * q_y + to_r * r_y},
                                 .reference_x = p.x,
                                 .reference_y = p.y,
                                 .id = lanes_.ids()});
    }

    [[nodiscard]] MYGPU_INLINE Floats polygon_offset(Floats slope, Floats largest_z) const
    {
        const spec::SetRasterizer& r = state_.rasterizer;
        const Floats power_of_two = as_floats(as_ints(largest_z) & splat(0x7f800000));
        const Floats unit =
            max(splat(state_.depth_unit.least), power_of_two * splat(state_.depth_unit.share));
        const Floats offset = splat(r.offset_scale) * slope + splat(r.offset_units) * unit;
        return r.offset_clamp > 0   ? min(offset, splat(r.offset_clamp))
               : r.offset_clamp < 0 ? max(offset, splat(r.offset_clamp))
                                    : offset;
    }

    SetupContext& context_;
    const RasterState& state_;
    PrimitiveLanes lanes_;
    PrimitiveRows rows_;
};

} // namespace

void set_up_triangles(SetupContext& context, const geometry::Primitives& primitives)
{
    set_up_in_lanes<TriangleKernel>(context, primitives);
}

} // namespace mygpu::device::raster::MYGPU_PATH

#include "mygpu/device/simd/end.h"
