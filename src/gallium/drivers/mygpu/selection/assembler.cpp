// SPDX-License-Identifier: MIT
// Quads and polygons are cut into triangles, whose inner edges are left out of their outlines.
#include "gallium/drivers/mygpu/selection/assembler.h"

#include "util/u_prim.h"

namespace mygpu::driver {
namespace {

class Assembler {
public:
    Assembler(const RecordedDraw& draw, const Clipper& clipper, const Float4* vertices,
              std::span<const Outcode> outcodes)
        : draw_(draw), clipper_(clipper), vertices_(vertices), outcodes_(outcodes),
          // Strips and fans ignore edge flags.
          heeds_edge_flags_(draw.slots.special != 0 &&
                            (draw.topology == MESA_PRIM_TRIANGLES || draw.topology == MESA_PRIM_QUADS ||
                             draw.topology == MESA_PRIM_POLYGON))
    {
    }

    void run() const
    {
        switch (draw_.topology) {
        case MESA_PRIM_POINTS:
            return each(1, 1, [&](size_t i) { point(i); });
        case MESA_PRIM_LINES:
            return each(2, 2, [&](size_t i) { line(i, i + 1, true); });
        case MESA_PRIM_LINES_ADJACENCY:
            return each(4, 4, [&](size_t i) { line(i + 1, i + 2, true); });
        case MESA_PRIM_LINE_STRIP:
            return each(2, 1, [&](size_t i) { line(i, i + 1, i == 0); });
        case MESA_PRIM_LINE_STRIP_ADJACENCY:
            return each(4, 1, [&](size_t i) { line(i + 1, i + 2, i == 0); });
        case MESA_PRIM_LINE_LOOP:
            each(2, 1, [&](size_t i) { line(i, i + 1, i == 0); });
            return each(2, outcodes_.size(), [&](size_t) { line(outcodes_.size() - 1, 0, false); });
        case MESA_PRIM_TRIANGLES:
            return each(3, 3, [&](size_t i) { triangle({i, i + 1, i + 2}, provoking(i, i + 2)); });
        case MESA_PRIM_TRIANGLES_ADJACENCY:
            return each(6, 6, [&](size_t i) { triangle({i, i + 2, i + 4}, provoking(i, i + 4)); });
        case MESA_PRIM_TRIANGLE_STRIP:
            return each(3, 1, [&](size_t i) { strip_triangle(i, 1); });
        case MESA_PRIM_TRIANGLE_STRIP_ADJACENCY:
            return each(6, 2, [&](size_t i) { strip_triangle(i, 2); });
        case MESA_PRIM_TRIANGLE_FAN:
            return each(3, 1, [&](size_t i) { triangle({0, i + 1, i + 2}, provoking(i + 1, i + 2)); });
        case MESA_PRIM_QUADS:
            return each(4, 4, [&](size_t i) { quad({i, i + 1, i + 2, i + 3}, provoking(i, i + 3)); });
        case MESA_PRIM_QUAD_STRIP:
            return each(4, 2, [&](size_t i) { quad({i + 2, i, i + 1, i + 3}, provoking(i, i + 3)); });
        case MESA_PRIM_POLYGON:
            return each(3, 1, [&](size_t i) {
                triangle({i + 1, i + 2, 0}, 0, {true, i + 3 == outcodes_.size(), i == 0}, i == 0);
            });
        default:
            return;
        }
    }

private:
    /// Visits the first vertex of each primitive, if a primitive has `size` and the next starts `step` later.
    template <typename Visit>
    void each(size_t size, size_t step, Visit visit) const
    {
        for (size_t i = 0; i + size <= outcodes_.size(); i += step)
            visit(i);
    }

    [[nodiscard]] const Float4* vertex(size_t i) const { return vertices_ + i * draw_.slots.count; }

    [[nodiscard]] Corner corner(size_t i, bool edge = true) const
    {
        return {vertex(i), outcodes_[i],
                edge && (!heeds_edge_flags_ || vertex(i)[draw_.slots.special][3] != 0)};
    }

    [[nodiscard]] size_t provoking(size_t first, size_t last) const
    {
        return draw_.rasterizer.flatshade_first ? first : last;
    }

    void point(size_t i) const
    {
        if (outcodes_[i] == 0)
            clipper_.point(corner(i));
    }

    void line(size_t from, size_t to, bool resets_stipple) const
    {
        if ((outcodes_[from] & outcodes_[to]) == 0)
            clipper_.line({corner(from), corner(to)}, vertex(provoking(from, to)), resets_stipple);
    }

    [[gnu::always_inline]] void triangle(std::array<size_t, 3> at, size_t provoked_by,
                                         std::array<bool, 3> edges = {true, true, true},
                                         bool resets_stipple = true) const
    {
        const Outcode a = outcodes_[at[0]], b = outcodes_[at[1]], c = outcodes_[at[2]];
        if ((a | b | c) == 0 && clipper_.fills_triangles())
            clipper_.whole_triangle(vertex(at[0]), vertex(at[1]), vertex(at[2]), vertex(provoked_by));
        else if ((a & b & c) == 0)
            clipper_.triangle({corner(at[0], edges[0]), corner(at[1], edges[1]), corner(at[2], edges[2])},
                              vertex(provoked_by), resets_stipple);
    }

    /// Every other one is turned round, so that all face the same way.
    void strip_triangle(size_t i, size_t step) const
    {
        const size_t turn = i / step % 2 * step;
        triangle({i + turn, i + step - turn, i + 2 * step}, provoking(i, i + 2 * step));
    }

    void quad(std::array<size_t, 4> at, size_t provoked_by) const
    {
        triangle({at[0], at[1], at[3]}, provoked_by, {true, false, true});
        triangle({at[1], at[2], at[3]}, provoked_by, {true, true, false}, false);
    }

    const RecordedDraw& draw_;
    const Clipper& clipper_;
    const Float4* vertices_;
    std::span<const Outcode> outcodes_;
    bool heeds_edge_flags_;
};

} // namespace

void assemble_primitives(const RecordedDraw& draw, const Float4* vertices, std::span<Outcode> outcodes)
{
    const Clipper clipper(draw);
    const Clipper::Outside outside = clipper.classify(vertices, outcodes);
    if (outside.all != 0)
        return;
    // Selecting all of a model needs no primitives. Topologies with adjacency have vertices that do not
    // count.
    if (draw.only_depth_range && outside.any == 0 && clipper.keeps_all_vertices() &&
        draw.topology <= MESA_PRIM_POLYGON) {
        if (auto count = static_cast<unsigned>(outcodes.size()); u_trim_pipe_prim(draw.topology, &count))
            clipper.extremes(vertices, count);
        return;
    }
    Assembler(draw, clipper, vertices, outcodes).run();
}

} // namespace mygpu::driver
