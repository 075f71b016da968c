// SPDX-License-Identifier: MIT
// Works out the planes from which a triangle's or a line's depth and varyings are interpolated.
//
// A fragment routine computes a varying as v0 + i * (v1 - v0) + j * (v2 - v0), in floats. That is only as
// exact as the vertices are near. Take a floor from -10,000 to 10,000, seen from a height of 1. The weights
// are about 0.5 and move in steps of 2^-25, which the differences of 20,000 turn into steps of 0.0006: half a
// pixel.
//
// So a primitive that reaches out of the viewport, or far into the distance, is interpolated between new
// vertices, which are corners of the part that can be seen. The first is the nearest, where pixels are
// smallest. Their varyings and planes are worked out in doubles, from places that have not been snapped to
// subpixels. Coverage knows nothing of this.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "mygpu/device/raster/clip.h"

namespace mygpu::device::raster {

/// A place in the window, in pixels, and what each plane of a Primitive is to be there.
struct Anchor {
    double x = 0, y = 0;
    double z = 0, i = 0, j = 0, w = 0;
};

/// Three anchors for a triangle or two for a line, and the vertices that their `i` and `j` weigh.
struct Anchors {
    std::array<Anchor, 3> at;
    Vertices vertices{};
};

/// What all the pieces of one primitive share.
struct Interpolation {
    Point reference;
    Plane z, i, j, w;
    Shape shape;
    Vertices vertices{};
};

Anchor anchor_of(const WindowVertex& vertex);

/// Anchors on what can be seen of a clipped polygon or, given two vertices, of a line. Nothing if the
/// primitive's own vertices will do, or if what can be seen is so thin that snapping it changes its shape.
/// Whether there are any, and their depths, depend on the positions and the viewport alone, so every shader
/// gets the same depth.
std::optional<Anchors> anchors_in_view(const Source& source, std::span<const ClipVertex> clipped);

/// The anchors must not lie on one line.
Interpolation interpolate_triangle(const Anchors& anchors);
/// Values change only along the given direction, in which the first two anchors must be apart.
Interpolation interpolate_line(const Anchors& anchors, double along_x, double along_y);

} // namespace mygpu::device::raster
