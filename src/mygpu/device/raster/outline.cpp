// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/outline.h"

#include <algorithm>
#include <cstdlib>

namespace mygpu::device::raster {
namespace {

void set_edge(Primitive& primitive, uint32_t k, const Edge& edge, bool bottom_edge_rule)
{
    const int64_t a = edge.from.y - edge.to.y;
    const int64_t b = edge.to.x - edge.from.x;
    if (a == 0 && b == 0)
        return;
    // A sample on a left edge is inside, and so is one on a top edge (or on a bottom edge, by that rule).
    const bool inclusive = a != 0 ? a > 0 : (b > 0) != bottom_edge_rule;
    const int64_t exact = a * (primitive.min_x * kSubpixels - edge.from.x) +
                          b * (primitive.min_y * kSubpixels - edge.from.y) - (inclusive ? 0 : 1);
    const int64_t c = exact >> kSubpixelBits;
    primitive.a[k] = static_cast<int32_t>(a);
    primitive.b[k] = static_cast<int32_t>(b);
    primitive.c_low[k] = static_cast<int32_t>(c);
    primitive.c_high[k] = static_cast<int32_t>(c >> 32);
    primitive.flags |= static_cast<uint32_t>((exact >> 4) & 15) << (kRemainderShift + 4 * k);

    const int64_t width = primitive.max_x - primitive.min_x + 2 * kBlock_px;
    const int64_t height = primitive.max_y - primitive.min_y + 2 * kBlock_px;
    if (std::abs(c) + std::abs(a) * width + std::abs(b) * height > 1 << 23)
        primitive.flags |= kWideEdges;
}

} // namespace

void Outline::add(const Box& pixels, const std::array<Edge, 3>& edges) const
{
    const Box box = pixels.intersect(scissor_);
    if (box.empty())
        return;

    SetupContext& context = source_.context;
    Primitive* primitive = nullptr;
    if (kind_ == Kind::Triangle) {
        primitive = context.bins.allocate<Primitive>(box.min_x, box.min_y);
    } else {
        auto* shaped = context.bins.allocate<ShapedPrimitive>(box.min_x, box.min_y);
        shaped->shape = interpolation_.shape;
        primitive = &shaped->primitive;
    }
    *primitive = {.min_x = static_cast<uint16_t>(box.min_x),
                  .min_y = static_cast<uint16_t>(box.min_y),
                  .max_x = static_cast<uint16_t>(box.max_x),
                  .max_y = static_cast<uint16_t>(box.max_y),
                  .flags = source_.flags | flags_of(kind_) |
                           (kind_ != Kind::Triangle || box != pixels ? kBoxCuts : 0),
                  .z = interpolation_.z,
                  .id = source_.id,
                  .i = interpolation_.i,
                  .reference_x = static_cast<float>(interpolation_.reference.x) / kSubpixels,
                  .j = interpolation_.j,
                  .reference_y = static_cast<float>(interpolation_.reference.y) / kSubpixels,
                  .w = interpolation_.w,
                  .vertices = interpolation_.vertices};
    for (uint32_t k = 0; k < edges.size(); ++k)
        set_edge(*primitive, k, edges[k], source_.state.rasterizer.bottom_edge_rule);
    context.bins.add(*primitive, box, primitive->layer());
    ++context.binned;
}

void Outline::add_triangle(Point p, Point q, Point r) const
{
    const int64_t area = twice_area(p, q, r);
    if (area == 0)
        return;
    if (area < 0)
        std::swap(q, r);
    const Box& samples = source_.state.sample_extent;
    add({(std::min({p.x, q.x, r.x}) - samples.max_x + kSubpixels - 1) >> kSubpixelBits,
         (std::min({p.y, q.y, r.y}) - samples.max_y + kSubpixels - 1) >> kSubpixelBits,
         (std::max({p.x, q.x, r.x}) - samples.min_x) >> kSubpixelBits,
         (std::max({p.y, q.y, r.y}) - samples.min_y) >> kSubpixelBits},
        {{{p, q}, {q, r}, {r, p}}});
}

} // namespace mygpu::device::raster
