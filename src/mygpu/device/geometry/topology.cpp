// SPDX-License-Identifier: MIT
// The table of topologies.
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
    uint8_t corners = 0, span = 0, step = 0, split_log2 = 0;
    const Orders* orders = nullptr;
};

constexpr std::array<TopologyShape, spec::kTopologyCount> kShapes{{
    {1, 1, 1},                      // Points
    {2, 2, 2},                      // Lines
    {2, 2, 1},                      // LineLoop
    {2, 2, 1},                      // LineStrip
    {3, 3, 3},                      // Triangles
    {3, 3, 1, 0, &kStrip},          // TriangleStrip
    {3, 3, 1, 0, &kFan},            // TriangleFan
    {3, 4, 4, 1, &kQuads},          // Quads
    {3, 4, 2, 1, &kQuadStrip},      // QuadStrip
    {3, 3, 1, 0, &kPolygon},        // Polygon
    {4, 4, 4},                      // LinesAdjacency
    {4, 4, 1},                      // LineStripAdjacency
    {6, 6, 6},                      // TrianglesAdjacency
    {6, 9, 2, 0, &kStripAdjacency}, // TriangleStripAdjacency
    {},                             // Patches
}};

} // namespace

Pattern::Pattern(Topology topology, bool provoking_first, uint32_t patch_vertices) : topology_(topology)
{
    const auto size = static_cast<uint8_t>(patch_vertices);
    const TopologyShape shape =
        topology == Topology::Patches ? TopologyShape{size, size, size} : kShapes[static_cast<size_t>(topology)];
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
