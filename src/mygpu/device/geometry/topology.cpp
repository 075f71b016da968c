// SPDX-License-Identifier: MIT
// One table says how every topology makes primitives from a run of vertices, so that the assembler needs no
// loop of its own for each.
//
// A primitive uses `span` consecutive vertices, and the next one starts `step` further on. Which of those are
// its corners, and in what order, repeats every two primitives, so it is enough to list the first two. For a
// triangle strip the span is 3, the step is 1, and the first two are (0, 1, 2) and (2, 1, 3). Triangle 5 is
// odd and in the pair that starts at vertex 4, so it is (6, 5, 7). The order keeps the winding, and puts the
// provoking vertex, whose flat varyings the primitive takes, either first or last.
#include "mygpu/device/geometry/topology.h"

#include "mygpu/device/geometry/front_end.h"

namespace mygpu::device::geometry {

namespace {

using spec::Topology;
using Offsets = Pattern::Offsets;
constexpr uint8_t kHub = Pattern::kHub;

/// Even and odd primitives, with the provoking vertex last, and with it first.
using Orders = std::array<Offsets, 2>;
// clang-format off
constexpr Orders kStrip{{{{{0, 1, 2}, {2, 1, 3}}}, {{{0, 1, 2}, {1, 3, 2}}}}};
constexpr Orders kFan{{{{{kHub, 1, 2}, {kHub, 2, 3}}}, {{{1, 2, kHub}, {2, 3, kHub}}}}};
constexpr Orders kPolygon{kFan[1], kFan[0]};
constexpr Orders kQuads{{{{{0, 1, 3}, {1, 2, 3}}}, {{{0, 1, 2}, {0, 2, 3}}}}};
constexpr Orders kQuadStrip{{{{{2, 0, 3}, {0, 1, 3}}}, {{{0, 1, 3}, {0, 3, 2}}}}};
constexpr Orders kStripAdjacency{{{{{2, 0, 4, 8, 6, 5}, {6, 2, 4, 7, 8, 10}}},
                                  {{{2, 0, 4, 8, 6, 5}, {4, 7, 8, 10, 6, 2}}}}};
// clang-format on

struct TopologyShape {
    uint8_t corners = 0;            ///< of what is drawn, with adjacent vertices
    uint8_t span = 0;               ///< the vertices that one of the application's primitives uses
    uint8_t step = 0;               ///< from its first vertex to the first of the next
    uint8_t split_log2 = 0;         ///< 1 if it is a quad, which is drawn as two triangles
    const Orders* orders = nullptr; ///< null if the corners simply follow one another
};

constexpr std::array<TopologyShape, spec::kTopologyCount> kShapes{{
    {.corners = 1, .span = 1, .step = 1},                                         // Points
    {.corners = 2, .span = 2, .step = 2},                                         // Lines
    {.corners = 2, .span = 2, .step = 1},                                         // LineLoop
    {.corners = 2, .span = 2, .step = 1},                                         // LineStrip
    {.corners = 3, .span = 3, .step = 3},                                         // Triangles
    {.corners = 3, .span = 3, .step = 1, .orders = &kStrip},                      // TriangleStrip
    {.corners = 3, .span = 3, .step = 1, .orders = &kFan},                        // TriangleFan
    {.corners = 3, .span = 4, .step = 4, .split_log2 = 1, .orders = &kQuads},     // Quads
    {.corners = 3, .span = 4, .step = 2, .split_log2 = 1, .orders = &kQuadStrip}, // QuadStrip
    {.corners = 3, .span = 3, .step = 1, .orders = &kPolygon},                    // Polygon
    {.corners = 4, .span = 4, .step = 4},                                         // LinesAdjacency
    {.corners = 4, .span = 4, .step = 1},                                         // LineStripAdjacency
    {.corners = 6, .span = 6, .step = 6},                                         // TrianglesAdjacency
    {.corners = 6, .span = 9, .step = 2, .orders = &kStripAdjacency},             // TriangleStripAdjacency
    {},                                                                           // Patches
}};

} // namespace

Pattern::Pattern(Topology topology, bool provoking_first, uint32_t patch_vertices) : topology_(topology)
{
    const auto size = static_cast<uint8_t>(patch_vertices);
    const TopologyShape shape = topology == Topology::Patches ? TopologyShape{size, size, size}
                                                              : kShapes[static_cast<size_t>(topology)];
    corners_ = shape.corners;
    span_ = shape.span;
    step_ = shape.step;
    split_log2_ = shape.split_log2;
    if (shape.orders != nullptr)
        offsets_ = &(*shape.orders)[provoking_first ? 1 : 0];
}

uint32_t Pattern::primitives(uint32_t vertices) const
{
    const uint32_t least = topology_ == Topology::TriangleStripAdjacency ? corners_ : span_;
    if (least == 0 || vertices < least)
        return 0;
    if (topology_ == Topology::LineLoop)
        return vertices;
    return ((vertices - least) / step_ + 1) << split_log2_;
}

uint32_t Pattern::whole_primitives(uint32_t primitives) const
{
    return topology_ == Topology::Polygon ? (primitives != 0 ? 1 : 0) : primitives >> split_log2_;
}

bool Pattern::is_periodic() const
{
    return topology_ != Topology::TriangleFan && topology_ != Topology::Polygon &&
           topology_ != Topology::LineLoop && topology_ != Topology::TriangleStripAdjacency;
}

/// In the rasteriser's order, every triangle of a quad or polygon is a fan from the provoking vertex.
uint8_t Pattern::flags(uint32_t index, uint32_t total) const
{
    switch (topology_) {
    case Topology::Lines:
    case Topology::LinesAdjacency:
        return kStartsStrip;
    case Topology::LineLoop:
    case Topology::LineStrip:
    case Topology::LineStripAdjacency:
        return index == 0 ? kStartsStrip : 0;
    case Topology::Quads:
    case Topology::QuadStrip:
        return kEdge12 | (index % 2 == 0 ? kEdge01 : kEdge20);
    case Topology::Polygon:
        return kEdge12 | (index == 0 ? kEdge01 : 0) | (index + 1 == total ? kEdge20 : 0);
    default:
        return kAllEdges;
    }
}

bool obeys_edge_flags(Topology topology)
{
    return topology == Topology::Triangles || topology == Topology::Quads || topology == Topology::Polygon;
}

} // namespace mygpu::device::geometry
