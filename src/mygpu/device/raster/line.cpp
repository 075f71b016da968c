// SPDX-License-Identifier: MIT
// Lines: by the diamond-exit rule, or as rectangles when they are smooth or multisampled.
#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "mygpu/device/raster/outline.h"

namespace mygpu::device::raster {
namespace {

constexpr int32_t kHalf = kSubpixels / 2;

Anchors anchors_of(const Source& source, const ClippedLine& line)
{
    Anchors anchors = anchors_in_view(source, line.ends)
                          .value_or(Anchors{{anchor_of(line.from), anchor_of(line.to)}, source.vertices});
    for (Anchor& anchor : anchors.at)
        anchor.z += line.z_offset;
    return anchors;
}

/// Pixels along a line, from its start.
struct Stretch {
    double begin = 0, end = 0;
};

/// The part of a line of this length that can touch the scissor, and a little more.
Stretch stretch_near(const ClippedLine& line, double length, float width, const Box& scissor)
{
    const double margin = width / 2 + 2;
    Stretch share = {0, 1};
    const auto keep_between = [&](double from, double to, double low, double high) {
        // One subpixel of change spares a division by zero, and is lost in the margin.
        const double change = (to != from ? to - from : 1) / kSubpixels;
        const double one = (low - margin - from / kSubpixels) / change;
        const double other = (high + margin - from / kSubpixels) / change;
        share = {std::max(share.begin, std::min(one, other)), std::min(share.end, std::max(one, other))};
    };
    keep_between(line.from.x, line.to.x, scissor.min_x, scissor.max_x);
    keep_between(line.from.y, line.to.y, scissor.min_y, scissor.max_y);
    return share.begin <= share.end ? Stretch{share.begin * length - 2, share.end * length + 2} : Stretch{};
}

/// Calls `draw(start, end)` for each dash in the next `length` pixels of the strip that can touch the
/// scissor.
template <typename Draw>
void for_each_dash(const Source& source, const ClippedLine& line, double length, const Box& scissor,
                   Draw draw)
{
    constexpr int32_t kBits = 16;
    const spec::SetRasterizer& rasterizer = source.state.rasterizer;
    if (!rasterizer.line_stipple) {
        draw(0.0, length);
        return;
    }
    const double factor = rasterizer.line_stipple_factor + 1;
    const double origin = source.context.stipple_position;
    // On the grid of subpixels, sums are exact in any order.
    const double advance = std::rint(length * kSubpixels) / kSubpixels;
    source.context.stipple_position = std::fmod(origin + advance, kBits * factor);
    if (rasterizer.line_stipple_pattern == 0)
        return;
    if (rasterizer.line_stipple_pattern == UINT16_MAX) {
        draw(0.0, length);
        return;
    }

    const auto is_on = [&](int32_t bit) {
        return ((rasterizer.line_stipple_pattern >> (bit % kBits)) & 1) != 0;
    };
    const Stretch visible = stretch_near(line, length, source.state.line_width_px(), scissor);
    // No dash is as long as the pattern, so one that is begun in its middle from here ends out of sight.
    auto bit = static_cast<int32_t>(std::max(origin, origin + visible.begin - kBits * factor) / factor);
    for (; bit * factor - origin < std::min(length, visible.end); ++bit) {
        const int32_t first = bit;
        while (is_on(bit) && bit * factor - origin < length)
            ++bit;
        if (bit != first)
            draw(std::max(first * factor - origin, 0.0), std::min(bit * factor - origin, length));
    }
}

void draw_rectangle(const Source& source, const ClippedLine& line, float width, const Box& scissor)
{
    const WindowVertex& from = line.from;
    const WindowVertex& to = line.to;
    const double run = to.x - from.x;
    const double rise = to.y - from.y;
    // Not std::hypot, which alone would make the driver need glibc 2.35. The sum is exact.
    const double length = std::sqrt(run * run + rise * rise) / kSubpixels;
    const double along_x = run / (length * kSubpixels);
    const double along_y = rise / (length * kSubpixels);
    const Anchors anchors = anchors_of(source, line);
    Interpolation interpolation =
        interpolate_line(anchors, anchors.at[1].x - anchors.at[0].x, anchors.at[1].y - anchors.at[0].y);
    const double reference_x = static_cast<double>(interpolation.reference.x - from.x) / kSubpixels;
    const double reference_y = static_cast<double>(interpolation.reference.y - from.y) / kSubpixels;
    // The distance in a direction, from a point that lies `past` pixels beyond `from` in it.
    const auto distance = [&](double x, double y, double past) {
        return Plane{static_cast<float>(reference_x * x + reference_y * y - past), static_cast<float>(x),
                     static_cast<float>(y)};
    };
    const Outline outline(source, Kind::Line, interpolation, scissor);

    // A smooth line fades out over half a pixel on every side.
    const double fringe = source.state.smooth_lines() ? 0.5 : 0;
    const auto at = [&](double along, double across) {
        return Point{
            from.x + static_cast<int32_t>(std::rint((along * along_x - across * along_y) * kSubpixels)),
            from.y + static_cast<int32_t>(std::rint((along * along_y + across * along_x) * kSubpixels))};
    };
    for_each_dash(source, line, length, scissor, [&](double start, double end) {
        interpolation.shape = {distance(-along_y, along_x, 0), width,
                               distance(along_x, along_y, (start + end) / 2),
                               static_cast<float>(end - start)};
        const double side = width / 2 + fringe;
        outline.add_quad(at(start - fringe, -side), at(end + fringe, -side), at(end + fringe, side),
                         at(start - fringe, side));
    });
}

/// The first column (or row, along y) whose diamond a line has yet to leave at a point. Ties go as if the
/// point lay a hair to the left and a hair less towards OpenGL's bottom.
int32_t next_diamond(Point point, bool along_x, int32_t direction, bool y_flipped)
{
    const int32_t column = (point.x + kHalf - 1) >> kSubpixelBits;
    const int32_t row = (point.y + kHalf - (y_flipped ? 0 : 1)) >> kSubpixelBits;
    const int32_t dx = point.x - column * kSubpixels;
    const int32_t dy = point.y - row * kSubpixels;
    const int32_t reach = std::abs(dx) + std::abs(dy);
    // But where two diamonds of a row touch is in neither, as on other GPUs: a line from x = 0 starts in
    // column 0.
    const bool inside = reach < kHalf || (reach == kHalf && dx > 0 && !(along_x && dy == 0));
    const int32_t offset = along_x ? dx : dy;
    const int32_t hair = along_x || !y_flipped ? -1 : 1;
    const bool past_centre = (offset != 0 ? offset : hair) * direction > 0;
    return (along_x ? column : row) + (past_centre && !inside ? direction : 0);
}

/// A band `width` pixels high (or wide), cut to the columns (or rows) that the diamond-exit rule picks.
void draw_band(const Source& source, const ClippedLine& line, int32_t width, const Box& scissor)
{
    const WindowVertex& from = line.from;
    const WindowVertex& to = line.to;
    const spec::SetRasterizer& rasterizer = source.state.rasterizer;
    const bool along_x = std::abs(to.x - from.x) >= std::abs(to.y - from.y);
    const int32_t run = along_x ? to.x - from.x : to.y - from.y;
    const int32_t direction = run > 0 ? 1 : -1;
    const auto across = [&](const WindowVertex& v, int32_t by) {
        return along_x ? Point{v.x, v.y + by} : Point{v.x + by, v.y};
    };

    const int32_t to_first_row = (width - 1) * kHalf;
    const int32_t first =
        next_diamond(across(from, to_first_row), along_x, direction, rasterizer.bottom_edge_rule);
    const int32_t end =
        next_diamond(across(to, to_first_row), along_x, direction, rasterizer.bottom_edge_rule);
    const int32_t length = (end - first) * direction + (rasterizer.line_last_pixel ? 1 : 0);
    if (length <= 0)
        return;

    const Interpolation interpolation =
        interpolate_line(anchors_of(source, line), along_x ? 1 : 0, along_x ? 0 : 1);
    const Outline outline(source, Kind::Line, interpolation, scissor);
    const int32_t side = width * kHalf * (along_x ? direction : -direction);
    const std::array<Edge, 3> edges = {
        {{across(from, -side), across(to, -side)}, {across(to, side), across(from, side)}}};
    const int32_t low =
        ((along_x ? std::min(from.y, to.y) : std::min(from.x, to.x)) >> kSubpixelBits) - width / 2 - 1;
    const int32_t high =
        ((along_x ? std::max(from.y, to.y) : std::max(from.x, to.x)) >> kSubpixelBits) + width / 2 + 2;

    for_each_dash(source, line, length, scissor, [&](double start, double stop) {
        const int32_t one_end = first + direction * static_cast<int32_t>(start);
        const int32_t other_end = first + direction * (static_cast<int32_t>(stop) - 1);
        const auto [min, max] = std::minmax(one_end, other_end);
        outline.add(along_x ? Box{min, low, max, high} : Box{low, min, high, max}, edges);
    });
}

} // namespace

void draw_line(const Source& source, const ClippedLine& line, const Box& scissor)
{
    if (line.from.x == line.to.x && line.from.y == line.to.y)
        return;
    const RasterState& state = source.state;
    if (state.draws_lines_as_rectangles())
        draw_rectangle(source, line, state.line_width_px(), scissor);
    else
        draw_band(source, line, state.band_width_px(), scissor);
}

void set_up_line(SetupContext& context, const geometry::Primitives& primitives, uint32_t index)
{
    if (primitives.flags != nullptr && (primitives.flags[index] & geometry::kStartsStrip) != 0)
        context.stipple_position = 0;
    const Source source(context, primitives, index);
    ClipVertex from = source.corner(primitives.provoking_last ? 1 : 0);
    ClipVertex to = source.corner(primitives.provoking_last ? 0 : 1);
    const bool wide = source.state.clips_lines_to_view();
    if (source.culled() ||
        !source.clip_line(from, to, wide ? source.viewport->view : source.viewport->guard_band))
        return;
    const std::optional<WindowVertex> window_from = source.project(from);
    const std::optional<WindowVertex> window_to = source.project(to);
    if (!window_from || !window_to)
        return;
    ++context.unclipped;
    draw_line(source, {{from, to}, *window_from, *window_to},
              wide ? source.viewport->scissor : source.viewport->clipped);
}

} // namespace mygpu::device::raster
