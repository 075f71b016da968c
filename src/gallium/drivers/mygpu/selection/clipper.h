// SPDX-License-Identifier: MIT
// Takes primitives of recorded vertices through clipping, culling and the polygon mode, to the frontend.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "gallium/drivers/mygpu/selection/recorded_draw.h"

namespace mygpu::driver {

/// A bit for each plane that a vertex is outside of: six of the view, eight of the program, and then its cull
/// distances.
using Outcode = uint32_t;

struct Corner {
    const Float4* vertex = nullptr;
    Outcode outcode = 0;
    /// Of a triangle: whether the edge from here to the next corner belongs to its polygon's outline.
    bool edge = true;
};

class Clipper {
public:
    explicit Clipper(const RecordedDraw& draw);

    /// The planes that all of some vertices are outside of, and those that any is.
    struct Outside {
        Outcode all = UINT32_MAX;
        Outcode any = 0;
    };
    Outside classify(const Float4* vertices, std::span<Outcode> outcodes) const;

    /// The caller has dropped those primitives whose corners are all outside of one plane.
    void point(const Corner& corner) const;
    void line(const std::array<Corner, 2>& corners, const Float4* provoking, bool resets_stipple) const;
    void triangle(const std::array<Corner, 3>& corners, const Float4* provoking, bool resets_stipple) const;

    /// Most triangles are filled and cross no plane, and so may take this shorter way.
    [[nodiscard]] bool fills_triangles() const { return fills_triangles_; }
    void whole_triangle(const Float4* a, const Float4* b, const Float4* c, const Float4* provoking) const;

    /// Whether every vertex of every primitive that crosses no plane arrives.
    [[nodiscard]] bool keeps_all_vertices() const { return fills_triangles_ && !needs_facing_; }
    /// Hands on the nearest and the farthest of some vertices that are inside every plane, as points.
    void extremes(const Float4* vertices, size_t count) const;

private:
    struct Colors {
        const Float4* flat_from = nullptr;
        uint32_t slot = 0;
    };
    struct Vertex;
    class Polygon;

    [[nodiscard]] Colors colors(const Float4* provoking, bool front) const;
    [[nodiscard]] bool is_front(Float4 a, Float4 b, Float4 c) const;
    [[nodiscard]] bool is_culled(bool front) const;
    [[nodiscard]] float distance(const Vertex& vertex, uint32_t plane) const;
    [[nodiscard]] Vertex load(const Corner& corner, Colors from) const;
    [[nodiscard]] mygpu_window_vertex to_window(Float4 position, Float4 color, Float4 texcoord) const;
    [[nodiscard]] mygpu_window_vertex to_window(const Float4* vertex, Colors from) const;
    void emit_polygon(std::span<const mygpu_window_vertex> vertices, uint32_t edges, uint32_t mode,
                      bool resets_stipple) const;

    const RecordedDraw& draw_;
    Outcode planes_ = 0; ///< those that clip
    bool needs_facing_ = false;
    bool fills_triangles_ = false;
    Float4 scale_{};
    Float4 offset_{};
    /// Of window coordinates. Only the depth has limits.
    Float4 lowest_{};
    Float4 highest_{};
};

} // namespace mygpu::driver
