// SPDX-License-Identifier: MIT
// Clips by one plane after another, in clip coordinates. Where GL leaves a choice, this makes the one that
// Mesa's own software does: a polygon arrives as triangles, and in the line and point modes only its outline
// can be hit.
#include "gallium/drivers/mygpu/selection/clipper.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

namespace mygpu::driver {
namespace {

using Int4 = int32_t __attribute__((vector_size(16)));

/// An even plane is where a coordinate is w, and the next one is where it is -w.
constexpr uint32_t kViewPlanes = 6;
constexpr uint32_t kFarPlane = 4;
constexpr uint32_t kNearPlane = 5;
constexpr uint32_t kFirstCullPlane = kViewPlanes + PIPE_MAX_CLIP_PLANES;
/// Each plane can add one corner to a triangle.
constexpr uint32_t kMaxCorners = 3 + kFirstCullPlane;

} // namespace

struct Clipper::Vertex {
    Float4 position;
    Float4 color;
    Float4 texcoord;
    std::array<Float4, 2> distances;
    bool edge;

    [[nodiscard]] Vertex towards(const Vertex& other, float share) const
    {
        const auto mix = [=](Float4 from, Float4 to) { return from + (to - from) * share; };
        return {mix(position, other.position),
                mix(color, other.color),
                mix(texcoord, other.texcoord),
                {mix(distances[0], other.distances[0]), mix(distances[1], other.distances[1])},
                edge};
    }
};

class Clipper::Polygon {
public:
    /// Rounding can make a sliver cross a plane more than twice. Its further corners are dropped.
    void add(const Vertex& vertex)
    {
        if (count_ < kMaxCorners)
            sides_[side_][count_++] = vertex;
    }

    [[nodiscard]] std::span<const Vertex> corners() const { return std::span(sides_[side_]).first(count_); }

    void clip(const Clipper& clipper, uint32_t plane)
    {
        const std::span<const Vertex> before = corners();
        side_ ^= 1;
        count_ = 0;
        for (size_t i = 0; i < before.size(); i++) {
            const Vertex& from = before[i];
            const Vertex& to = before[(i + 1) % before.size()];
            const float from_distance = clipper.distance(from, plane);
            const float to_distance = clipper.distance(to, plane);
            if (from_distance >= 0)
                add(from);
            // Both start from the inner end, so that the two triangles of an edge get the same point.
            if (from_distance >= 0 && to_distance < 0) {
                Vertex leaving = from.towards(to, from_distance / (from_distance - to_distance));
                // A cut by one of the program's planes is outlined, and one by the view is not.
                leaving.edge = plane >= kViewPlanes;
                add(leaving);
            } else if (from_distance < 0 && to_distance >= 0) {
                Vertex entering = to.towards(from, to_distance / (to_distance - from_distance));
                entering.edge = from.edge;
                add(entering);
            }
        }
    }

private:
    std::array<std::array<Vertex, kMaxCorners>, 2> sides_;
    uint32_t side_ = 0;
    uint32_t count_ = 0;
};

Clipper::Clipper(const RecordedDraw& draw) : draw_(draw)
{
    const pipe_rasterizer_state& state = draw.rasterizer;
    planes_ = BITFIELD_MASK(kFarPlane) | state.depth_clip_far << kFarPlane |
              state.depth_clip_near << kNearPlane |
              (state.clip_plane_enable & BITFIELD_MASK(draw.slots.clip_distances)) << kViewPlanes;
    needs_facing_ =
        state.cull_face != PIPE_FACE_NONE || state.fill_front != state.fill_back || draw.two_sided_colors;
    fills_triangles_ =
        state.fill_front == PIPE_POLYGON_MODE_FILL && state.fill_back == PIPE_POLYGON_MODE_FILL;

    const pipe_viewport_state& viewport = draw.viewport;
    scale_ = Float4{viewport.scale[0], viewport.scale[1], viewport.scale[2], 0};
    offset_ = Float4{viewport.translate[0], viewport.translate[1], viewport.translate[2], 0};
    if (draw.flipped_height_px != 0) {
        scale_[1] = -scale_[1];
        offset_[1] = static_cast<float>(draw.flipped_height_px) - offset_[1];
    }
    const float near = state.clip_halfz ? offset_[2] : offset_[2] - scale_[2];
    const float far = offset_[2] + scale_[2];
    lowest_ = Float4{-INFINITY, -INFINITY, std::min(near, far), 0};
    highest_ = Float4{INFINITY, INFINITY, std::max(near, far), 0};
}

Clipper::Outside Clipper::classify(const Float4* vertices, std::span<Outcode> outcodes) const
{
    const VertexSlots slots = draw_.slots;
    const Float4 lowest = {-1, -1, draw_.rasterizer.clip_halfz ? 0.0F : -1.0F, 0};
    const Int4 above = Int4{1, 4, 16, 0} & static_cast<int32_t>(planes_);
    const Int4 below = Int4{2, 8, 32, 0} & static_cast<int32_t>(planes_);
    const Outcode own_planes = planes_ >> kViewPlanes;
    Outside outside;
    for (Outcode& outcode : outcodes) {
        // What is not a number is outside.
        const Float4 position = vertices[0];
        const Int4 bits =
            (~(position <= position[3]) & above) | (~(position >= lowest * position[3]) & below);
        Outcode code = bits[0] | bits[1] | bits[2];
        if (slots.distances != 0) {
            const auto is_outside = [&](uint32_t i) {
                return !(vertices[slots.distances + i / 4][i % 4] >= 0);
            };
            for (uint32_t i = 0; i < slots.clip_distances; i++)
                code |= (Outcode{is_outside(i)} & own_planes >> i) << (kViewPlanes + i);
            for (uint32_t i = 0; i < slots.cull_distances; i++)
                code |= Outcode{is_outside(slots.clip_distances + i)} << (kFirstCullPlane + i);
        }
        outcode = code;
        outside.all &= code;
        outside.any |= code;
        vertices += slots.count;
    }
    return outside;
}

Clipper::Colors Clipper::colors(const Float4* provoking, bool front) const
{
    const bool back = !front && draw_.two_sided_colors && draw_.slots.back_color != 0;
    return {draw_.flat_colors ? provoking : nullptr, back ? draw_.slots.back_color : draw_.slots.color};
}

inline bool Clipper::is_front(Float4 a, Float4 b, Float4 c) const
{
    if (!needs_facing_)
        return true;
    // The determinant of x, y and w has the sign of the area of the visible part, wherever the corners are.
    const auto cross = [](Float4 u, Float4 v) { return double{u[0]} * v[1] - double{u[1]} * v[0]; };
    const double determinant = a[3] * cross(b, c) + b[3] * cross(c, a) + c[3] * cross(a, b);
    // Gallium's y runs down, so a negative area is anticlockwise.
    const double area = determinant * draw_.viewport.scale[0] * draw_.viewport.scale[1];
    return area != 0 && (area < 0) == static_cast<bool>(draw_.rasterizer.front_ccw);
}

bool Clipper::is_culled(bool front) const
{
    return (draw_.rasterizer.cull_face & (front ? PIPE_FACE_FRONT : PIPE_FACE_BACK)) != 0;
}

float Clipper::distance(const Vertex& vertex, uint32_t plane) const
{
    if (plane >= kViewPlanes)
        return vertex.distances[(plane - kViewPlanes) / 4][(plane - kViewPlanes) % 4];
    const float coordinate = vertex.position[plane / 2];
    if (plane == kNearPlane && draw_.rasterizer.clip_halfz)
        return coordinate;
    return vertex.position[3] + (plane % 2 == 0 ? -coordinate : coordinate);
}

Clipper::Vertex Clipper::load(const Corner& corner, Colors from) const
{
    const VertexSlots& slots = draw_.slots;
    const Float4* colored = from.flat_from != nullptr ? from.flat_from : corner.vertex;
    Vertex vertex{corner.vertex[0],
                  from.slot != 0 ? colored[from.slot] : draw_.color,
                  slots.texcoord != 0 ? corner.vertex[slots.texcoord] : draw_.texcoord,
                  {},
                  corner.edge};
    for (uint32_t i = 0; i * 4 < slots.clip_distances; i++)
        vertex.distances[i] = corner.vertex[slots.distances + i];
    return vertex;
}

inline mygpu_window_vertex Clipper::to_window(Float4 position, Float4 color, Float4 texcoord) const
{
    Float4 window = position / position[3] * scale_ + offset_;
    // This is the depth clamp, and otherwise takes back what rounding has added.
    window = window > lowest_ ? window : lowest_;
    window = window < highest_ ? window : highest_;
    window = __builtin_shufflevector(window, position, 0, 1, 2, 7);
    mygpu_window_vertex vertex;
    std::memcpy(vertex.position, &window, sizeof(window));
    std::memcpy(vertex.color, &color, sizeof(color));
    std::memcpy(vertex.texcoord, &texcoord, sizeof(texcoord));
    return vertex;
}

inline mygpu_window_vertex Clipper::to_window(const Float4* vertex, Colors from) const
{
    const Float4* colored = from.flat_from != nullptr ? from.flat_from : vertex;
    return to_window(vertex[0], from.slot != 0 ? colored[from.slot] : draw_.color,
                     draw_.slots.texcoord != 0 ? vertex[draw_.slots.texcoord] : draw_.texcoord);
}

void Clipper::point(const Corner& corner) const
{
    const mygpu_window_vertex vertex = to_window(corner.vertex, colors(corner.vertex, true));
    draw_.take(draw_.user, &vertex, 1, false);
}

void Clipper::extremes(const Float4* vertices, size_t count) const
{
    const Float4* nearest = vertices;
    const Float4* farthest = vertices;
    float least = INFINITY;
    float greatest = -INFINITY;
    for (; count > 0; count--, vertices += draw_.slots.count) {
        const float depth = vertices[0][2] / vertices[0][3];
        if (depth < least) {
            least = depth;
            nearest = vertices;
        }
        if (depth > greatest) {
            greatest = depth;
            farthest = vertices;
        }
    }
    point({nearest});
    point({farthest});
}

void Clipper::line(const std::array<Corner, 2>& corners, const Float4* provoking, bool resets_stipple) const
{
    const Colors from = colors(provoking, true);
    std::array ends = {load(corners[0], from), load(corners[1], from)};
    for (Outcode crossed = (corners[0].outcode | corners[1].outcode) & planes_; crossed != 0;
         crossed &= crossed - 1) {
        const uint32_t plane = std::countr_zero(crossed);
        const std::array distances = {distance(ends[0], plane), distance(ends[1], plane)};
        const size_t inner = distances[0] >= 0 ? 0 : 1;
        const size_t outer = 1 - inner;
        if (!(distances[inner] >= 0) || std::isnan(distances[outer]))
            return;
        if (distances[outer] < 0)
            ends[outer] =
                ends[inner].towards(ends[outer], distances[inner] / (distances[inner] - distances[outer]));
    }
    const std::array vertices = {to_window(ends[0].position, ends[0].color, ends[0].texcoord),
                                 to_window(ends[1].position, ends[1].color, ends[1].texcoord)};
    // A line with no stipple has none to reset.
    draw_.take(draw_.user, vertices.data(), 2, resets_stipple && draw_.rasterizer.line_stipple_enable);
}

void Clipper::whole_triangle(const Float4* a, const Float4* b, const Float4* c, const Float4* provoking) const
{
    const bool front = is_front(*a, *b, *c);
    if (is_culled(front))
        return;
    const Colors from = colors(provoking, front);
    const std::array vertices = {to_window(a, from), to_window(b, from), to_window(c, from)};
    draw_.take(draw_.user, vertices.data(), 3, false);
}

void Clipper::triangle(const std::array<Corner, 3>& corners, const Float4* provoking,
                       bool resets_stipple) const
{
    const pipe_rasterizer_state& state = draw_.rasterizer;
    const bool front = is_front(*corners[0].vertex, *corners[1].vertex, *corners[2].vertex);
    if (is_culled(front))
        return;
    const uint32_t mode = front ? state.fill_front : state.fill_back;
    const Colors from = colors(provoking, front);

    Outcode crossed = (corners[0].outcode | corners[1].outcode | corners[2].outcode) & planes_;
    if (crossed == 0) {
        const std::array vertices = {to_window(corners[0].vertex, from), to_window(corners[1].vertex, from),
                                     to_window(corners[2].vertex, from)};
        const uint32_t edges =
            (corners[0].edge ? 1 : 0) | (corners[1].edge ? 2 : 0) | (corners[2].edge ? 4 : 0);
        return emit_polygon(vertices, edges, mode, resets_stipple);
    }

    Polygon polygon;
    for (const Corner& corner : corners)
        polygon.add(load(corner, from));
    for (; crossed != 0; crossed &= crossed - 1)
        polygon.clip(*this, std::countr_zero(crossed));
    std::array<mygpu_window_vertex, kMaxCorners> vertices;
    uint32_t count = 0;
    uint32_t edges = 0;
    for (const Vertex& vertex : polygon.corners()) {
        edges |= uint32_t{vertex.edge} << count;
        vertices[count++] = to_window(vertex.position, vertex.color, vertex.texcoord);
    }
    if (count >= 3)
        emit_polygon(std::span(vertices).first(count), edges, mode, resets_stipple);
}

void Clipper::emit_polygon(std::span<const mygpu_window_vertex> vertices, uint32_t edges, uint32_t mode,
                           bool resets_stipple) const
{
    const size_t count = vertices.size();
    if (mode == PIPE_POLYGON_MODE_FILL) {
        for (size_t i = 2; i < count; i++)
            draw_.take(draw_.user, std::array{vertices[i - 1], vertices[i], vertices[0]}.data(), 3, false);
        return;
    }
    for (size_t step = 0; step < count; step++) {
        // An outline starts with its closing edge, which joins up the outlines of a polygon's triangles.
        const size_t i = mode == PIPE_POLYGON_MODE_LINE ? (step + count - 1) % count : step;
        if ((edges >> i & 1) == 0)
            continue;
        const std::array ends = {vertices[i], vertices[(i + 1) % count]};
        draw_.take(draw_.user, ends.data(), mode == PIPE_POLYGON_MODE_LINE ? 2 : 1, resets_stipple);
        resets_stipple = false;
    }
}

} // namespace mygpu::driver
