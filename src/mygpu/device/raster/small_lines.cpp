// SPDX-License-Identifier: MIT
// Kernel: culls lines, and sets up the short, solid ones, sixteen at a time. All others are handed to
// line.cpp in their turn.
#include "mygpu/device/raster/kernels.h"
#include "mygpu/device/raster/setup.h"

#include "mygpu/device/simd/begin.h"

#include "mygpu/device/raster/line_lanes.h"

namespace mygpu::device::raster::MYGPU_PATH {
namespace {

class LineKernel {
public:
    static constexpr auto kGeneralPath = set_up_line;

    LineKernel(SetupContext& context, const geometry::Primitives& primitives)
        : context_(context), state_(*context.state), lanes_(context, primitives),
          provoking_(primitives.provoking_last ? 1 : 0),
          rows_(state_,
                state_.clips_lines_to_view() ? state_.viewports[0].scissor : state_.viewports[0].clipped)
    {
    }

    MYGPU_INLINE Sorted sort(uint32_t first)
    {
        uint32_t alive = lanes_.start_at(first);
        // A stipple pattern runs on through the lines that cannot be seen.
        if (state_.rasterizer.line_stipple)
            return {.general = alive};
        const Corner from = lanes_.project(0);
        const Corner to = lanes_.project(1);
        uint32_t unclipped = from.needs_no_clipping & to.needs_no_clipping;
        lanes_.apply_distances(alive, unclipped);
        const Beyond beyond = lanes_.beyond_view(from, to);
        const bool reaches_in = state_.has_wide_lines() && state_.rasterizer.point_clip_as_square;
        alive &= ~(reaches_in ? beyond.near_or_far() : beyond.any());
        if (alive == 0 || !rows_.usable())
            return {.general = alive};

        const Ints dx = to.x - from.x;
        const Ints dy = to.y - from.y;
        const uint32_t small = alive & unclipped & ~lanes_.beyond_view(from).a_side() &
                               ~lanes_.beyond_view(to).a_side() &
                               less(max(magnitude(dx), magnitude(dy)), splat(kMaxLineExtent)) &
                               are_shallow(min(from.clip_w, to.clip_w), max(from.clip_w, to.clip_w));
        context_.unclipped += std::popcount(small);

        // The provoking vertex is the Primitive's first, so `i` weighs the other.
        const Floats zero = splat(0.0F);
        const LineEnd start = {from.x, from.y,     from.z, provoking_ == 0 ? zero : from.over_w,
                               zero,   from.over_w};
        const LineEnd end = {to.x, to.y, to.z, provoking_ == 0 ? to.over_w : zero, zero, to.over_w};
        return {.fast = rows_.set_up(small, start, end, lanes_.layer_flags(provoking_), lanes_.ids()),
                .general = alive & ~small};
    }

    MYGPU_INLINE void bin(uint32_t lane)
    {
        const std::byte* const provoking = lanes_.vertex(provoking_, lane);
        rows_.bin(context_.bins, lane, {provoking, lanes_.vertex(1 - provoking_, lane), provoking});
    }

private:
    SetupContext& context_;
    const RasterState& state_;
    PrimitiveLanes lanes_;
    const uint32_t provoking_; ///< the corner
    LineRows rows_;
};

} // namespace

void set_up_lines(SetupContext& context, const geometry::Primitives& primitives)
{
    set_up_in_lanes<LineKernel>(context, primitives);
}

} // namespace mygpu::device::raster::MYGPU_PATH

#include "mygpu/device/simd/end.h"
