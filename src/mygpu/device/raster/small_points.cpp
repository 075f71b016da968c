// SPDX-License-Identifier: MIT
// Kernel: culls points and sets them up, sixteen at a time, exactly as point.cpp does. Multisampled points,
// which need edges, and those at the rim of the guard band are handed to that file in their turn.
#include "mygpu/device/raster/kernels.h"
#include "mygpu/device/raster/setup.h"

#include "mygpu/device/simd/begin.h"

#include "mygpu/device/raster/primitive_lanes.h"

namespace mygpu::device::raster::MYGPU_PATH {
namespace {

class PointKernel {
public:
    static constexpr auto kGeneralPath = set_up_point;

    PointKernel(SetupContext& context, const geometry::Primitives& primitives)
        : context_(context), state_(*context.state), lanes_(context, primitives)
    {
    }

    MYGPU_INLINE Sorted sort(uint32_t first)
    {
        uint32_t alive = lanes_.start_at(first);
        const Corner p = lanes_.project(0);
        uint32_t unclipped = p.needs_no_clipping;
        lanes_.apply_distances(alive, unclipped);
        const bool as_square = state_.rasterizer.point_clip_as_square;
        const Beyond beyond = lanes_.beyond_view(p);
        alive &= ~(as_square ? beyond.near_or_far() : beyond.any());
        if (alive == 0 || state_.multisample || state_.vertex_viewport)
            return {.general = alive};

        const Floats size = sizes();
        const Viewport& viewport = state_.viewports[0];
        const LaneBox box = box_around(p, size).intersect(as_square ? viewport.clipped : viewport.scissor);
        const Sorted sorted = {.fast = alive & unclipped & ~box.empty(), .general = alive & ~unclipped};
        context_.unclipped += std::popcount(alive & unclipped);

        const Floats zero = splat(0.0F);
        const Floats half = splat(0.5F);
        const Floats per_pixel = splat(1.0F) / size;
        rows_.set_coverage(box, {}, {}, {},
                           splat(int32_t{flags_of(Kind::Point) | kBoxCuts}) | lanes_.layer_flags(0));
        rows_.set_interpolation(
            {.z = {p.z}, .w = {p.over_w}, .reference_x = p.x, .reference_y = p.y, .id = lanes_.ids()});
        rows_.set_shape({half, per_pixel, zero},
                        {half, zero, state_.rasterizer.point_origin_lower_left ? -per_pixel : per_pixel},
                        size, size);
        return sorted;
    }

    MYGPU_INLINE void bin(uint32_t lane)
    {
        const std::byte* const vertex = lanes_.vertex(0, lane);
        rows_.bin<ShapedPrimitive>(context_.bins, lane, {vertex, vertex, vertex});
    }

private:
    [[nodiscard]] MYGPU_INLINE Floats sizes() const
    {
        const Floats wanted = state_.vertex_point_size
                                  ? as_floats(lanes_.load_location(0, spec::Location::Special).x)
                                  : splat(state_.rasterizer.point_size);
        const Floats least = splat(state_.least_point_size());
        const Floats size = select(less(least, wanted), min(wanted, splat(spec::kMaxPointSize_px)), least);
        if (state_.points_have_any_size())
            return size;
        const Floats raised = size + splat(0.5F);
        const Floats nearest = to_floats(round_to_ints(raised));
        return select(less(raised, nearest), nearest - splat(1.0F), nearest);
    }

    [[nodiscard]] MYGPU_INLINE LaneBox box_around(const Corner& centre, Floats size) const
    {
        const Ints side =
            round_to_ints((size + splat(state_.smooth_points() ? 1.0F : 0)) * splat(float{kSubpixels}));
        const Ints low_x = centre.x - (side >> 1) - splat(state_.point_bias_x());
        const Ints low_y = centre.y - (side >> 1) - splat(state_.point_bias_y());
        return {(low_x >> kSubpixelBits) + splat(1), (low_y >> kSubpixelBits) + splat(1),
                (low_x + side) >> kSubpixelBits, (low_y + side) >> kSubpixelBits};
    }

    SetupContext& context_;
    const RasterState& state_;
    PrimitiveLanes lanes_;
    PrimitiveRows rows_;
};

} // namespace

void set_up_points(SetupContext& context, const geometry::Primitives& primitives)
{
    set_up_in_lanes<PointKernel>(context, primitives);
}

} // namespace mygpu::device::raster::MYGPU_PATH

#include "mygpu/device/simd/end.h"
