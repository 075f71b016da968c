// SPDX-License-Identifier: MIT
// Part of the setup kernels: sixteen primitives side by side, one in each lane. Include it after
// simd/begin.h.
//
// Vertices and Primitives lie in memory one after another, but vector arithmetic wants the same field of
// sixteen of them in one register. So setup transposes twice, four words at a time:
//
//     vertices in memory     PrimitiveLanes
//     x0 y0 z0 w0            x0 x1 x2 ... x15
//     x1 y1 z1 w1      ->    y0 y1 y2 ... y15
//
//     PrimitiveRows          Primitives in the bins
//     a0 a1 a2 ... a15       a0 b0 c0 d0
//     b0 b1 b2 ... b15  ->   a1 b1 c1 d1
//
// A set of lanes is a uint32_t with one bit for each.
#pragma once

namespace mygpu::device::raster::MYGPU_PATH {

using namespace simd::MYGPU_PATH;

/// One corner of each of the sixteen primitives.
struct Corner {
    Floats clip_x, clip_y, clip_z, clip_w;
    Floats z, over_w;
    Ints x, y; ///< in subpixels
    uint32_t needs_no_clipping;
};

/// The lanes whose primitive has all its corners beyond each plane of the view.
struct Beyond {
    uint32_t left = kAllLanes, right = kAllLanes, bottom = kAllLanes, top = kAllLanes;
    uint32_t near = kAllLanes, far = kAllLanes;

    [[nodiscard]] uint32_t a_side() const { return left | right | bottom | top; }
    [[nodiscard]] uint32_t near_or_far() const { return near | far; }
    [[nodiscard]] uint32_t any() const { return a_side() | near_or_far(); }
};

/// Reads the vertices of sixteen primitives.
class PrimitiveLanes {
public:
    PrimitiveLanes(const SetupContext& context, const geometry::Primitives& primitives)
        : context_(context), primitives_(primitives), state_(*context.state), viewport_(state_.viewports[0]),
          stride_B_(context.layout.stride_B())
    {
    }

    /// Moves on to the primitives from `first` on, and returns the lanes that have one.
    MYGPU_INLINE uint32_t start_at(uint32_t first)
    {
        first_ = first;
        return kAllLanes >> (kLanes - std::min(kLanes, primitives_.count - first));
    }

    [[nodiscard]] MYGPU_INLINE const std::byte* vertex(uint32_t corner, uint32_t lane) const
    {
        return primitives_.vertices + size_t{primitives_.corner[corner][first_ + lane]} * stride_B_;
    }

    [[nodiscard]] MYGPU_INLINE Quartet load_location(uint32_t corner, spec::Location location) const
    {
        return load_words(corner, context_.offset_B(location, 0));
    }

    /// Into the first viewport. The arithmetic is that of Source::project(), so that a shared vertex lands on
    /// one spot in both.
    [[nodiscard]] MYGPU_INLINE Corner project(uint32_t corner) const
    {
        const Quartet position = load_words(corner, 0);
        Corner c = {as_floats(position.x), as_floats(position.y), as_floats(position.z),
                    as_floats(position.w)};
        c.over_w = splat(1.0F) / c.clip_w;
        const Floats x = c.clip_x * c.over_w * splat(viewport_.scale[0]) + splat(viewport_.translate[0]);
        const Floats y = c.clip_y * c.over_w * splat(viewport_.scale[1]) + splat(viewport_.translate[1]);
        c.z = c.clip_z * c.over_w * splat(viewport_.scale[2]) + splat(viewport_.translate[2]);
        c.x = round_to_ints(x);
        c.y = round_to_ints(y);

        // A little inside the guard band, so that the clipper would leave these vertices alone as well.
        const Floats middle = splat((kGuardMin_px + kGuardMax_px) / 2 * kSubpixels);
        const Floats reach = splat((kGuardMax_px - kGuardMin_px - 2) / 2 * kSubpixels);
        c.needs_no_clipping =
            less(abs(x - middle), reach) & less(abs(y - middle), reach) & less(splat(0.0F), c.over_w);
        if (state_.rasterizer.depth_clip_near)
            c.needs_no_clipping &= less_equal(near_plane(c.clip_w), c.clip_z);
        if (state_.rasterizer.depth_clip_far)
            c.needs_no_clipping &= less_equal(c.clip_z, c.clip_w);
        return c;
    }

    template <typename... Corners>
    [[nodiscard]] MYGPU_INLINE Beyond beyond_view(const Corners&... corners) const
    {
        return {.left = (less(corners.clip_x, -corners.clip_w) & ...),
                .right = (less(corners.clip_w, corners.clip_x) & ...),
                .bottom = (less(corners.clip_y, -corners.clip_w) & ...),
                .top = (less(corners.clip_w, corners.clip_y) & ...),
                .near = state_.rasterizer.depth_clip_near
                            ? (less(corners.clip_z, near_plane(corners.clip_w)) & ...)
                            : 0,
                .far = state_.rasterizer.depth_clip_far ? (less(corners.clip_w, corners.clip_z) & ...) : 0};
    }

    /// Takes from `alive` the lanes that a clip or cull distance removes, and from `unclipped` those that one
    /// cuts.
    MYGPU_INLINE void apply_distances(uint32_t& alive, uint32_t& unclipped) const
    {
        if ((state_.clip_distances | state_.cull_distances) != 0)
            apply_each_distance(alive, unclipped);
    }

    /// As they stand in Primitive::flags.
    [[nodiscard]] MYGPU_INLINE Ints layer_flags(uint32_t provoking_corner) const
    {
        if (!state_.vertex_layer)
            return splat(static_cast<int32_t>(state_.default_layer)) << kLayerShift;
        const Ints layer = load_location(provoking_corner, spec::Location::Special).y;
        const uint32_t exists = less(layer, splat(static_cast<int32_t>(state_.layers))) & ~negative(layer);
        return select(exists, layer, splat(0)) << kLayerShift;
    }

    /// The lanes in which an outline leaves a corner.
    [[nodiscard]] MYGPU_INLINE uint32_t starts_edge(uint32_t corner) const
    {
        uint32_t lanes = kAllLanes;
        if (primitives_.flags != nullptr) {
            std::array<uint8_t, kLanes> flags{};
            std::memcpy(flags.data(), primitives_.flags + first_,
                        std::min(kLanes, primitives_.count - first_));
            lanes = negative(load<1>(flags.data()) << static_cast<int>(31 - corner));
        }
        if (state_.vertex_edge_flag) {
            const Floats flag = as_floats(load_location(corner, spec::Location::Special).w);
            lanes &= ~less_equal(abs(flag), splat(0.0F));
        }
        return lanes;
    }

    [[nodiscard]] MYGPU_INLINE Ints ids() const { return primitives_.ids != nullptr ? load_ids() : splat(0); }

private:
    [[nodiscard]] MYGPU_INLINE Ints load_row(uint32_t corner, uint32_t row, size_t offset_B) const
    {
        return load_quads({vertex(corner, row) + offset_B, vertex(corner, row + 4) + offset_B,
                           vertex(corner, row + 8) + offset_B, vertex(corner, row + 12) + offset_B});
    }

    [[nodiscard]] MYGPU_INLINE Quartet load_words(uint32_t corner, size_t offset_B) const
    {
        return transpose(load_row(corner, 0, offset_B), load_row(corner, 1, offset_B),
                         load_row(corner, 2, offset_B), load_row(corner, 3, offset_B));
    }

    [[nodiscard]] MYGPU_INLINE Floats near_plane(Floats w) const
    {
        return state_.rasterizer.clip_halfz ? splat(0.0F) : -w;
    }

    void apply_each_distance(uint32_t& alive, uint32_t& unclipped) const
    {
        const uint32_t used = state_.clip_distances | state_.cull_distances;
        for (uint32_t base = 0; (used >> base) != 0; base += 4) {
            std::array<uint32_t, 4> any_inside{};
            for (uint32_t corner = 0; corner < primitives_.corners; ++corner) {
                const Quartet d = load_words(corner, context_.offset_B(spec::Location::Distances0, base));
                const Floats zero = splat(0.0F);
                const std::array inside = {less_equal(zero, as_floats(d.x)), less_equal(zero, as_floats(d.y)),
                                           less_equal(zero, as_floats(d.z)),
                                           less_equal(zero, as_floats(d.w))};
                for (uint32_t k = 0; k < 4; ++k) {
                    any_inside[k] |= inside[k];
                    unclipped &= ((state_.clip_distances >> (base + k)) & 1) != 0 ? inside[k] : kAllLanes;
                }
            }
            for (uint32_t k = 0; k < 4; ++k)
                alive &= ((used >> (base + k)) & 1) != 0 ? any_inside[k] : kAllLanes;
        }
    }

    [[nodiscard]] Ints load_ids() const
    {
        std::array<uint32_t, kLanes> ids{};
        std::memcpy(ids.data(), primitives_.ids + first_,
                    std::min(kLanes, primitives_.count - first_) * sizeof(uint32_t));
        return load(ids.data());
    }

    const SetupContext& context_;
    const geometry::Primitives primitives_;
    const RasterState& state_;
    const Viewport& viewport_;
    size_t stride_B_;
    uint32_t first_ = 0;
};

/// The lanes whose vertices are close enough in distance to be interpolated as they are: see interpolation.h.
MYGPU_INLINE uint32_t are_shallow(Floats least_w, Floats greatest_w)
{
    return less_equal(greatest_w, least_w * splat(kMaxDistanceRatio));
}

/// A Box in each lane.
struct LaneBox {
    Ints min_x, min_y, max_x, max_y;

    [[nodiscard]] MYGPU_INLINE LaneBox intersect(const Box& other) const
    {
        return {max(min_x, splat(other.min_x)), max(min_y, splat(other.min_y)),
                min(max_x, splat(other.max_x)), min(max_y, splat(other.max_y))};
    }
    [[nodiscard]] MYGPU_INLINE uint32_t empty() const { return negative((max_x - min_x) | (max_y - min_y)); }
    [[nodiscard]] MYGPU_INLINE uint32_t equals(const LaneBox& other) const
    {
        return equal((min_x ^ other.min_x) | (min_y ^ other.min_y) | (max_x ^ other.max_x) |
                         (max_y ^ other.max_y),
                     splat(0));
    }
};

/// One of a Primitive's edge functions in each lane. All zeros let every sample in.
struct LaneEdge {
    Ints a, b, c, remainder;
};

/// As set_edge() in outline.cpp, for the edge that leaves (x, y) in the direction (dx, dy), all in subpixels.
/// Differences must be below 2^15, so that the sum of two products fits in 32 bits.
MYGPU_INLINE LaneEdge make_edge(Ints x, Ints y, Ints dx, Ints dy, const LaneBox& box, bool bottom_edge_rule)
{
    const Ints a = splat(0) - dy;
    const Ints b = dx;
    // -1 if a is negative, or if a is zero and b has the sign that the fill rule leaves out.
    const Ints exclusive = (bottom_edge_rule ? (a << 16) - b : (a << 16) + b) >> 31;
    const Ints exact =
        a * ((box.min_x << kSubpixelBits) - x) + b * ((box.min_y << kSubpixelBits) - y) + exclusive;
    return {a, b, exact >> kSubpixelBits, (exact >> 4) & splat(15)};
}

/// A Plane in each lane.
struct LanePlane {
    Floats base, per_x, per_y;
};

struct LaneInterpolation {
    LanePlane z, i, j, w;
    Ints reference_x, reference_y; ///< in subpixels
    Ints id;
};

/// Sixteen Primitives in the making, cut into rows of four words.
class PrimitiveRows {
public:
    MYGPU_INLINE void set_coverage(const LaneBox& box, const LaneEdge& e0, const LaneEdge& e1,
                                   const LaneEdge& e2, Ints flags)
    {
        set_row(offsetof(Primitive, a), e0.a, e1.a, e2.a, box.min_x | box.min_y << 16);
        set_row(offsetof(Primitive, b), e0.b, e1.b, e2.b, box.max_x | box.max_y << 16);
        set_row(offsetof(Primitive, c_low), e0.c, e1.c, e2.c, flags);
    }

    MYGPU_INLINE void set_interpolation(const LaneInterpolation& planes)
    {
        const Floats to_pixels = splat(1.0F / kSubpixels);
        set_row(offsetof(Primitive, z), planes.z, planes.id);
        set_row(offsetof(Primitive, i), planes.i, as_ints(to_floats(planes.reference_x) * to_pixels));
        set_row(offsetof(Primitive, j), planes.j, as_ints(to_floats(planes.reference_y) * to_pixels));
        set_row(offsetof(Primitive, w), planes.w, splat(0));
    }

    MYGPU_INLINE void set_shape(const LanePlane& s, const LanePlane& t, Floats size_s, Floats size_t)
    {
        set_row(offsetof(ShapedPrimitive, shape.s), s, as_ints(size_s));
        set_row(offsetof(ShapedPrimitive, shape.t), t, as_ints(size_t));
    }

    /// Makes one lane's Primitive or ShapedPrimitive, and puts it into the bins.
    template <typename Record>
    MYGPU_INLINE void bin(BinWriter& bins, uint32_t lane, const Vertices& vertices) const
    {
        // Transposing within each four lanes leaves the rows in this order.
        const uint32_t slot = lane % 4 * 4 + lane / 4;
        const uint32_t corner = rows_[offsetof(Primitive, a) / kRow_B][slot][3];
        auto* const record =
            reinterpret_cast<std::byte*>(bins.allocate<Record>(corner & 0xffff, corner >> 16));
#pragma GCC unroll 11
        for (size_t offset_B = 0; offset_B < sizeof(Record); offset_B += kRow_B) {
            if (offset_B <= offsetof(Primitive, w) || offset_B >= sizeof(Primitive))
                std::memcpy(record + offset_B, &rows_[offset_B / kRow_B][slot], kRow_B);
        }
        auto& primitive = *reinterpret_cast<Primitive*>(record);
        primitive.vertices = vertices;
        bins.add(primitive, primitive.box(), primitive.layer());
    }

private:
    using Row = std::array<uint32_t, 4>;
    static constexpr size_t kRow_B = sizeof(Row);

    MYGPU_INLINE void set_row(size_t offset_B, Ints x, Ints y, Ints z, Ints w)
    {
        const Quartet transposed = transpose(x, y, z, w);
        std::array<Row, kLanes>& row = rows_[offset_B / kRow_B];
        store(&row[0], transposed.x);
        store(&row[4], transposed.y);
        store(&row[8], transposed.z);
        store(&row[12], transposed.w);
    }

    MYGPU_INLINE void set_row(size_t offset_B, const LanePlane& plane, Ints last)
    {
        set_row(offset_B, as_ints(plane.base), as_ints(plane.per_x), as_ints(plane.per_y), last);
    }

    alignas(64) std::array<std::array<Row, kLanes>, sizeof(ShapedPrimitive) / kRow_B> rows_;
};

/// How a kernel has sorted its lanes. Those in neither set draw nothing.
struct Sorted {
    uint32_t fast = 0;    ///< their rows are ready
    uint32_t general = 0; ///< they need the scalar path
};

/// Runs a kernel over all the primitives, and keeps their order whichever path each takes.
template <typename Kernel>
MYGPU_INLINE void set_up_in_lanes(SetupContext& context, const geometry::Primitives& primitives)
{
    Kernel kernel(context, primitives);
    for (uint32_t first = 0; first < primitives.count; first += kLanes) {
        const Sorted sorted = kernel.sort(first);
        context.binned += std::popcount(sorted.fast);
        for (uint32_t left = sorted.fast | sorted.general; left != 0; left &= left - 1) {
            const uint32_t lane = std::countr_zero(left);
            if (((sorted.general >> lane) & 1) != 0)
                Kernel::kGeneralPath(context, primitives, first + lane);
            else
                kernel.bin(lane);
        }
    }
}

} // namespace mygpu::device::raster::MYGPU_PATH
