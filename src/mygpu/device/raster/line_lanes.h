// SPDX-License-Identifier: MIT
// Part of the setup kernels: sixteen short, solid lines, in the two forms that line.cpp gives them. A band
// follows the diamond-exit rule, and is one Primitive. A rectangle is smooth or multisampled, and is two.
// Include it after simd/begin.h.
#pragma once

#include "mygpu/device/raster/triangle_lanes.h"

namespace mygpu::device::raster::MYGPU_PATH {

/// Lines this short and narrow keep their edge functions within 32 bits.
inline constexpr int32_t kMaxLineExtent = 100 * kSubpixels;
inline constexpr int32_t kMaxLineWidth_px = 16;

inline constexpr int32_t kHalf = kSubpixels / 2;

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

/// A WindowVertex in each lane.
struct LineEnd {
    Ints x, y;
    Floats z, i, j, w;
};

class LineRows {
public:
    LineRows(const RasterState& state, const Box& scissor)
        : state_(state), scissor_(scissor), width_(state.band_width_px()),
          rectangles_(state.draws_lines_as_rectangles())
    {
    }

    /// Whether the state allows any line to be set up here.
    [[nodiscard]] bool usable() const { return !state_.vertex_viewport && width_ <= kMaxLineWidth_px; }

    /// Makes the rows for those of `lanes` that draw anything, and returns them. The others are forgotten.
    MYGPU_INLINE uint32_t set_up(uint32_t lanes, const LineEnd& from, const LineEnd& to, Ints flags, Ints ids)
    {
        drawn_ = {};
        lanes &= ~equal((from.x ^ to.x) | (from.y ^ to.y), splat(0));
        if (lanes == 0)
            return 0;
        flags = flags | splat(int32_t{flags_of(Kind::Line)});
        if (rectangles_)
            set_up_rectangles(lanes, from, to, flags, ids);
        else
            set_up_bands(lanes, from, to, flags, ids);
        return drawn_[0] | drawn_[1];
    }

    MYGPU_INLINE void bin(BinWriter& bins, uint32_t lane, const Vertices& vertices) const
    {
        if (!rectangles_ && ((drawn_[0] >> lane) & 1) != 0)
            pieces_[0].bin<Primitive>(bins, lane, vertices);
        for (size_t piece = 0; rectangles_ && piece < pieces_.size(); ++piece) {
            if (((drawn_[piece] >> lane) & 1) != 0)
                pieces_[piece].bin<ShapedPrimitive>(bins, lane, vertices);
        }
    }

private:
    /// A pixel to the right is `share_x` of the way along the line, and one down `share_y`.
    MYGPU_INLINE static LanePlane plane(Floats from, Floats to, Floats share_x, Floats share_y)
    {
        return {from, (to - from) * share_x, (to - from) * share_y};
    }

    MYGPU_INLINE static LaneInterpolation interpolate(const LineEnd& from, const LineEnd& to, Floats share_x,
                                                      Floats share_y, Ints ids)
    {
        return {.z = plane(from.z, to.z, share_x, share_y),
                .i = plane(from.i, to.i, share_x, share_y),
                .j = plane(from.j, to.j, share_x, share_y),
                .w = plane(from.w, to.w, share_x, share_y),
                .reference_x = from.x,
                .reference_y = from.y,
                .id = ids};
    }

    MYGPU_INLINE void set_up_bands(uint32_t lanes, const LineEnd& from, const LineEnd& to, Ints flags,
                                   Ints ids)
    {
        const Ints dx = to.x - from.x;
        const Ints dy = to.y - from.y;
        Course course = {.along_x = ~less(magnitude(dx), magnitude(dy)) & kAllLanes};
        const Ints run = course.along(dx, dy);
        course.forwards = less(splat(0), run);
        course.direction = select(course.forwards, splat(1), splat(-1));
        const LaneBox box = box_around(from, to, course);
        drawn_[0] = lanes & ~box.empty();
        if (drawn_[0] == 0)
            return;
        set_band(from, to, course, box, flags);
        const Ints share = as_ints(splat(float{kSubpixels}) / to_floats(run));
        pieces_[0].set_interpolation(
            interpolate(from, to, as_floats(course.step_y(share)), as_floats(course.step_x(share)), ids));
    }

    /// As its namesake in line.cpp, at the first row (or column) of a wide line's end.
    [[nodiscard]] MYGPU_INLINE Ints next_diamond(const LineEnd& end, const Course& course) const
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
    [[nodiscard]] MYGPU_INLINE LaneBox box_around(const LineEnd& from, const LineEnd& to,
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
        return whole.intersect(scissor_);
    }

    MYGPU_INLINE void set_band(const LineEnd& from, const LineEnd& to, const Course& course,
                               const LaneBox& box, Ints flags)
    {
        const Ints side =
            select(course.along_x ^ course.forwards, splat(-width_ * kHalf), splat(width_ * kHalf));
        const Ints side_x = course.step_x(side);
        const Ints side_y = course.step_y(side);
        const bool rule = state_.rasterizer.bottom_edge_rule;
        pieces_[0].set_coverage(
            box, make_edge(from.x - side_x, from.y - side_y, to.x - from.x, to.y - from.y, box, rule),
            make_edge(to.x + side_x, to.y + side_y, from.x - to.x, from.y - to.y, box, rule), {},
            flags | splat(int32_t{kBoxCuts}));
    }

    MYGPU_INLINE static Floats root(Floats squares)
    {
        std::array<float, kLanes> values;
        store(values.data(), as_ints(squares));
        for (float& value : values)
            value = std::sqrt(value);
        return as_floats(load(values.data()));
    }

    MYGPU_INLINE void set_up_rectangles(uint32_t lanes, const LineEnd& from, const LineEnd& to, Ints flags,
                                        Ints ids)
    {
        const Floats run_px = to_floats(to.x - from.x) * splat(1.0F / kSubpixels);
        const Floats rise_px = to_floats(to.y - from.y) * splat(1.0F / kSubpixels);
        const Floats length_px = root(run_px * run_px + rise_px * rise_px);
        const Floats along_x = run_px / length_px;
        const Floats along_y = rise_px / length_px;

        // A smooth line fades out over half a pixel on every side. These two count subpixels.
        const float fringe = state_.smooth_lines() ? kHalf : 0;
        const float side = state_.line_width_px() * kHalf + fringe;
        const LanePoint left = {round_to_ints(splat(fringe) * along_x - splat(side) * along_y),
                                round_to_ints(splat(fringe) * along_y + splat(side) * along_x)};
        const LanePoint right = {round_to_ints(splat(fringe) * along_x + splat(side) * along_y),
                                 round_to_ints(splat(fringe) * along_y - splat(side) * along_x)};
        const std::array<LanePoint, 4> corners = {{{from.x - left.x, from.y - left.y},
                                                   {to.x + right.x, to.y + right.y},
                                                   {to.x + left.x, to.y + left.y},
                                                   {from.x - right.x, from.y - right.y}}};

        const LaneInterpolation planes = interpolate(from, to, along_x / length_px, along_y / length_px, ids);
        for (size_t piece = 0; piece < pieces_.size(); ++piece) {
            const LaneTriangle half = {corners[0], corners[piece + 1], corners[piece + 2]};
            const LaneBox box = half.pixels(state_).intersect(scissor_);
            drawn_[piece] = lanes & ~box.empty() & ~equal(half.area(), splat(0));
            half.set_coverage(pieces_[piece], state_, box, flags);
            pieces_[piece].set_interpolation(planes);
            pieces_[piece].set_shape({splat(0.0F), -along_y, along_x},
                                     {length_px * splat(-0.5F), along_x, along_y},
                                     splat(state_.line_width_px()), length_px);
        }
    }

    const RasterState& state_;
    const Box scissor_;
    const int32_t width_; ///< of a band
    const bool rectangles_;
    std::array<uint32_t, 2> drawn_{}; ///< the lanes that have each piece
    std::array<PrimitiveRows, 2> pieces_;
};

} // namespace mygpu::device::raster::MYGPU_PATH
