// SPDX-License-Identifier: MIT
// Kernel: culls triangles that are drawn as lines, and sets up the outlines of the small ones, sixteen at a
// time. All others are handed to triangle.cpp in their turn.
#include "mygpu/device/raster/kernels.h"
#include "mygpu/device/raster/setup.h"

#include "mygpu/device/simd/begin.h"

#include "mygpu/device/raster/line_lanes.h"

namespace mygpu::device::raster::MYGPU_PATH {
namespace {

class OutlineKernel {
public:
    static constexpr auto kGeneralPath = set_up_triangle;

    OutlineKernel(SetupContext& context, const geometry::Primitives& primitives)
        : context_(context), state_(*context.state),
          lanes_(context, primitives), edges_{LineRows(state_, state_.viewports[0].clipped),
                                              LineRows(state_, state_.viewports[0].clipped),
                                              LineRows(state_, state_.viewports[0].clipped)}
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
        alive &= ~lanes_.beyond_view(p, q, r).any();
        if (alive == 0 || !edges_[0].usable())
            return {.general = alive};

        const LaneTriangle triangle = {{p.x, p.y}, {q.x, q.y}, {r.x, r.y}};
        const uint32_t small =
            alive & unclipped & less(triangle.extent(), splat(kMaxLineExtent)) &
            ~(lanes_.beyond_view(p).a_side() | lanes_.beyond_view(q).a_side() |
              lanes_.beyond_view(r).a_side()) &
            are_shallow(min(min(p.clip_w, q.clip_w), r.clip_w), max(max(p.clip_w, q.clip_w), r.clip_w));
        context_.unclipped += std::popcount(small);

        const Floats zero = splat(0.0F);
        Floats offset = zero;
        if (state_.rasterizer.offset_line) {
            const Floats slope = steepness(WeightSlopes(triangle).plane(p.z, q.z, r.z));
            offset =
                polygon_offset(state_, select(equal(triangle.area(), splat(0)), zero, slope), p.z, q.z, r.z);
        }
        const std::array<LineEnd, 3> ends = {{{p.x, p.y, p.z + offset, zero, zero, p.over_w},
                                              {q.x, q.y, q.z + offset, q.over_w, zero, q.over_w},
                                              {r.x, r.y, r.z + offset, zero, r.over_w, r.over_w}}};
        const Ints flags = select(triangle.back_facing(state_), splat(int32_t{kBackFacing}), splat(0)) |
                           lanes_.layer_flags(0);
        const uint32_t outlined = small & ~triangle.culled(state_);
        Sorted sorted = {.general = alive & ~small};
        for (uint32_t k = 0; k < edges_.size(); ++k)
            sorted.fast |= edges_[k].set_up(outlined & lanes_.starts_edge(k), ends[k], ends[(k + 1) % 3],
                                            flags, lanes_.ids());
        return sorted;
    }

    MYGPU_INLINE void bin(uint32_t lane)
    {
        const Vertices vertices = {lanes_.vertex(0, lane), lanes_.vertex(1, lane), lanes_.vertex(2, lane)};
        for (const LineRows& edge : edges_)
            edge.bin(context_.bins, lane, vertices);
    }

private:
    SetupContext& context_;
    const RasterState& state_;
    PrimitiveLanes lanes_;
    std::array<LineRows, 3> edges_;
};

} // namespace

void set_up_outlines(SetupContext& context, const geometry::Primitives& primitives)
{
    set_up_in_lanes<OutlineKernel>(context, primitives);
}

} // namespace mygpu::device::raster::MYGPU_PATH

#include "mygpu/device/simd/end.h"
