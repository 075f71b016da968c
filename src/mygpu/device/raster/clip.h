// SPDX-License-Identifier: MIT
// Clips one primitive against the guard band, the near and far planes and its clip distances, and projects
// it.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "mygpu/device/raster/setup.h"

namespace mygpu::device::raster {

/// A point of a primitive, in clip space.
struct ClipVertex {
    std::array<double, 4> position{};
    std::array<double, 3> weights{}; ///< of the original vertices
    bool starts_edge = true;         ///< the edge to the next vertex is on the polygon's outline
    bool original = true;

    [[nodiscard]] double w() const { return position[3]; }
};

/// In subpixels.
struct Point {
    int32_t x = 0, y = 0;
};

/// A ClipVertex in window space. Each value but x and y is linear there.
struct WindowVertex {
    int32_t x = 0, y = 0;              ///< subpixels
    double z = 0, i = 0, j = 0, w = 0; ///< as Primitive's planes
};

/// One of the geometry stages' primitives, with what its provoking vertex decides.
class Source {
public:
    Source(SetupContext& context, const geometry::Primitives& primitives, uint32_t index);

    [[nodiscard]] ClipVertex corner(uint32_t index) const;
    /// True if a cull distance removes it, or a coordinate is not finite.
    [[nodiscard]] bool culled() const;
    /// Nothing if the vertex has no place in window space.
    [[nodiscard]] std::optional<WindowVertex> project(const ClipVertex& vertex) const;

    /// Room for a triangle cut by every plane.
    using Polygon = std::array<ClipVertex, 32>;
    /// Returns how many vertices are left.
    uint32_t clip_polygon(Polygon& polygon, uint32_t count, const Sides& sides) const;
    /// False if nothing is left.
    bool clip_line(ClipVertex& from, ClipVertex& to, const Sides& sides) const;
    [[nodiscard]] bool keeps_point(const ClipVertex& vertex, const Sides& sides) const
    {
        return planes_beyond(vertex, sides) == 0;
    }

    SetupContext& context;
    const RasterState& state;
    const Viewport* viewport = nullptr;
    Vertices vertices{}; ///< the provoking one first; the last repeats it if there are fewer
    uint32_t corners = 0;
    uint32_t id = 0;
    uint32_t flags = 0; ///< Primitive's: the viewport and layer, and later the facing

private:
    /// One bit for each plane that applies: four sides, near, far, then the clip distances.
    [[nodiscard]] uint32_t planes() const;
    /// Those of them that the vertex is outside.
    [[nodiscard]] uint32_t planes_beyond(const ClipVertex& vertex, const Sides& sides) const;
    /// Negative outside.
    [[nodiscard]] double distance(const ClipVertex& vertex, uint32_t plane, const Sides& sides) const;
};

} // namespace mygpu::device::raster
