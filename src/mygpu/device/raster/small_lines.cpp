// SPDX-License-Identifier: MIT
// Kernel: culls lines, and sets up the short, solid ones that follow the diamond-exit rule, sixteen at a
// time. They cover the pixels that line.cpp would give them. All others are handed to that file in their
// turn.
#include "mygpu/device/raster/kernels.h"
#include "mygpu/device/raster/setup.h"

#include "mygpu/device/simd/begin.h"

#include "mygpu/device/raster/primitive_lanes.h"

namespace mygpu::device::raster::MYGPU_PATH {
namespace {

/// Lines this short and narrow keep their edge functions within 32 bits.
constexpr int32_t kMaxExtent = 100 * kSubpixels;
constexpr int32_t kMaxWidth_px = 16;

constexpr int32_t kHalf = kSubpixels / 2;

MYGPU_INLINE Ints magnitude(Ints value)
{
    return max(value, splat(0) - value);
}

/// Which way each line runs.
struct Course {
    uint32_t along_x;  ///< the lanes that run more along x than along y
    uint32_t forwards; ///< the lanes in which that coordinate grows
    Ints direction;    ///< 1 in those, and -1 in the others

    [[nodiscard]] MYGPU_INLINE Ints along(Ints x, Ints y) const { return select(along_x, x, y); }
    [[nodiscard]] MYGPU_INLINE Ints across(Ints x, Ints y) const { return select(along_x, y, x); }
    /// The two parts of a step across the line.
    [[nodiscard]] MYGPU_INLINE Ints step_x(Ints step) const { return select(along_x, splat(0), step); }
    [[nodiscard]] MYGPU_INLINE Ints step_y(Ints step) const { return select(along_x, step, splat(0)); }
};

class LineKernel {
public:
    static constexpr auto kGeneralPath = set_up_line;

    LineKernel(SetupContext& context, const geometry::Primitives& primitives)
        : context_(context), state_(*context.state), lanes_(context, primitives),
          provoking_(primitives.provoking_last ? 1 : 0), width_(state_.band_width_px())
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
        if (alive == 0 || state_.draws_lines_as_rectangles() || state_.vertex_viewport ||
            width_ > kMaxWidth_px)
            return {.general = alive};

        const Ints dx = to.x - from.x;
        const Ints dy = to.y - from.y;
        const uint32_t small = alive & unclipped & ~lanes_.beyond_view(from).a_side() &
                               ~lanes_.beyond_view(to).a_side() &
                               less(max(magnitude(dx), magnitude(dy)), splat(kMaxExtent)) &
                               are_shallow(min(from.clip_w, to.clip_w), max(from.clip_w, to.clip_w));
        context_.unclipped += std::popcount(small);

        Course course = {.along_x = ~less(magnitude(dx), magnitude(dy)) & kAllLanes};
        const Ints run = course.along(dx, dy);
        course.forwards = less(splat(0), run);
        course.direction = select(course.forwards, splat(1), splat(-1));
        const LaneBox box = box_around(from, to, course);
        const Sorted sorted = {.fast = small & ~equal(run, splat(0)) & ~box.empty(),
                               .general = alive & ~small};
        if (sorted.fast != 0) {
            set_coverage(from, to, course, box);
            set_interpolation(from, to, course, run);
        }
        return sorted;
    }

    MYGPU_INLINE void bin(uint32_t lane)
    {
        const std::byte* const provoking = lanes_.vertex(provoking_, lane);
        rows_.bin<Primitive>(context_.bins, lane,
                             {provoking, lanes_.vertex(1 - provoking_, lane), provoking});
    }

private:
    /// As its namesake in line.cpp, at the first row (or column) of a wide line's end.
    [[nodiscard]] MYGPU_INLINE Ints next_diamond(const Corner& end, const Course& course) const
    {
        const bool y_flipped = state_.rasterizer.bottom_edge_rule;
        const Ints zero = splat(0);
        const Ints to_first_row = splat((width_ - 1) * kHalf);
        const Ints x = end.x + course.step_x(to_first_row);
        const Ints y = end.y + course.step_y(to_first_row);
        const Ints column = (x + splat(kHalf - 1)) >> kSubpixelBits;
        const Ints row = (y + splat(kHalf - (y_flipped ? 0 : 1))) >> kSubpixelBits;
        const Ints dx = x - (column << kSubpixelBits);
        const Ints dy = y - (row << kSubpixelBits);
        const Ints reach = magnitude(dx) + magnitude(dy);
        const uint32_t inside = less(reach, splat(kHalf)) | (equal(reach, splat(kHalf)) & less(zero, dx) &
                                                             ~(course.along_x & equal(dy, zero)));
        const Ints offset = course.along(dx, dy);
        const uint32_t ahead = less(zero, offset) | (y_flipped ? equal(offset, zero) & ~course.along_x : 0);
        const uint32_t past_centre = ~(ahead ^ course.forwards);
        return course.along(column, row) + select(past_centre & ~inside & kAllLanes, course.direction, zero);
    }

    /// Empty for a line that leaves no diamond.
    [[nodiscard]] MYGPU_INLINE LaneBox box_around(const Corner& from, const Corner& to,
                                                  const Course& course) const
    {
        const Ints first = next_diamond(from, course);
        const Ints last =
            next_diamond(to, course) - (state_.rasterizer.line_last_pixel ? splat(0) : course.direction);
        const Ints least = select(course.forwards, first, last);
        const Ints most = select(course.forwards, last, first);
        const Ints from_across = course.across(from.x, from.y);
        const Ints to_across = course.across(to.x, to.y);
        const Ints low = (min(from_across, to_across) >> kSubpixelBits) - splat(width_ / 2 + 1);
        const Ints high = (max(from_across, to_across) >> kSubpixelBits) + splat(width_ / 2 + 2);
        const LaneBox whole = {course.along(least, low), course.across(least, low), course.along(most, high),
                               course.across(most, high)};
        const Viewport& viewport = state_.viewports[0];
        return whole.intersect(state_.clips_lines_to_view() ? viewport.scissor : viewport.clipped);
    }

    MYGPU_INLINE void set_coverage(const Corner& from, const Corner& to, const Course& course,
                                   const LaneBox& box)
    {
        const Ints side =
            select(course.along_x ^ course.forwards, splat(-width_ * kHalf), splat(width_ * kHalf));
        const Ints side_x = course.step_x(side);
        const Ints side_y = course.step_y(side);
        const bool rule = state_.rasterizer.bottom_edge_rule;
        rows_.set_coverage(
            box, make_edge(from.x - side_x, from.y - side_y, to.x - from.x, to.y - from.y, box, rule),
            make_edge(to.x + side_x, to.y + side_y, from.x - to.x, from.y - to.y, box, rule), {},
            splat(int32_t{flags_of(Kind::Line) | kBoxCuts}) | lanes_.layer_flags(provoking_));
    }

    /// `per_pixel` is the share of the line that one column (or row) takes.
    MYGPU_INLINE static LanePlane plane(Floats from, Floats to, const Course& course, Floats per_pixel)
    {
        const Floats slope = (to - from) * per_pixel;
        return {from, select(course.along_x, slope, splat(0.0F)), select(course.along_x, splat(0.0F), slope)};
    }

    MYGPU_INLINE void set_interpolation(const Corner& from, const Corner& to, const Course& course, Ints run)
    {
        const Floats per_pixel = splat(float{kSubpixels}) / to_floats(run);
        const Floats zero = splat(0.0F);
        rows_.set_interpolation({.z = plane(from.z, to.z, course, per_pixel),
                                 .i = provoking_ == 0 ? plane(zero, to.over_w, course, per_pixel)
                                                      : plane(from.over_w, zero, course, per_pixel),
                                 .w = plane(from.over_w, to.over_w, course, per_pixel),
                                 .reference_x = from.x,
                                 .reference_y = from.y,
                                 .id = lanes_.ids()});
    }

    SetupContext& context_;
    const RasterState& state_;
    PrimitiveLanes lanes_;
    const uint32_t provoking_; ///< the corner
    const int32_t width_;
    PrimitiveRows rows_;
};

} // namespace

void set_up_lines(SetupContext& context, const geometry::Primitives& primitives)
{
    set_up_in_lanes<LineKernel>(context, primitives);
}

} // namespace mygpu::device::raster::MYGPU_PATH

#include "mygpu/device/simd/end.h"
