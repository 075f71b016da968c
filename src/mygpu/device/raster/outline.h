// SPDX-License-Identifier: MIT
// Makes and bins the Primitives that cover one triangle, line or point, in exact 64-bit arithmetic.
#pragma once

#include <array>
#include <cstdint>

#include "mygpu/device/raster/interpolation.h"

namespace mygpu::device::raster {

/// Twice the signed area, in square subpixels. Negative means counter-clockwise.
inline int64_t twice_area(Point p, Point q, Point r)
{
    return int64_t{q.x - p.x} * (r.y - p.y) - int64_t{r.x - p.x} * (q.y - p.y);
}

/// The half-plane with the points r that make twice_area(from, to, r) positive. With equal ends, the whole
/// plane.
struct Edge {
    Point from, to;
};

class Outline {
public:
    Outline(const Source& source, Kind kind, const Interpolation& interpolation, const Box& scissor)
        : source_(source), kind_(kind), interpolation_(interpolation), scissor_(scissor)
    {
    }

    /// The pixels of a box whose samples are inside up to three edges.
    void add(const Box& pixels, const std::array<Edge, 3>& edges = {}) const;
    /// In either winding.
    void add_triangle(Point p, Point q, Point r) const;
    void add_quad(Point p, Point q, Point r, Point s) const
    {
        add_triangle(p, q, r);
        add_triangle(p, r, s);
    }

private:
    const Source& source_;
    Kind kind_;
    const Interpolation& interpolation_;
    Box scissor_;
};

/// A line after clipping: its ends in clip space, the same in the window, and a polygon offset.
struct ClippedLine {
    std::array<ClipVertex, 2> ends;
    WindowVertex from, to;
    float z_offset = 0;
};

/// Draws what is left of a line or a point after clipping. Polygon modes use these too.
void draw_line(const Source& source, const ClippedLine& line, const Box& scissor);
void draw_point(const Source& source, const WindowVertex& centre, const std::byte* vertex,
                const Box& scissor);

} // namespace mygpu::device::raster
