// SPDX-License-Identifier: MIT
// Kernel: culls and sets up filled triangles, sixteen at a time. Those that need clipping, reach far into the
// distance, or are so large that their edge functions overflow 32 bits, are handed to triangle.cpp in their
// turn.
#include "mygpu/device/raster/kernels.h"
#include "mygpu/device/raster/setup.h"

#include "mygpu/device/simd/begin.h"

namespace mygpu::device::raster::MYGPU_PATH {
namespace {

using namespace simd::MYGPU_PATH;

/// Two products of differences this small, even a pixel more, add up to under 2^31.
constexpr int32_t kMaxExtent = 120 * kSubpixels;
constexpr size_t kAllocationLookahead = 24;
constexpr size_t kGroups = 7; ///< of four words, at the start of a Primitive

/// One corner of each of the sixteen triangles.
struct Corner {
    Floats clip_x, clip_y, clip_z, clip_w;
    Floats z, over_w;
    Ints x, y;
    uint32_t needs_no_clipping;
};

class Batch {
public:
    Batch(SetupContext& context, const geometry::Primitives& primitives)
        : context_(context), primitives_(primitives), state_(*context.state), viewport_(state_.viewports[0]),
          stride_B_(context.layout.stride_B())
    {
    }

    MYGPU_INLINE void set_up(uint32_t first)
    {
        first_ = first;
        uint32_t alive = kAllLanes >> (kLanes - std::min(kLanes, primitives_.count - first));
        const Corner p = project(0);
        const Corner q = project(1);
        const Corner r = project(2);
        uint32_t simple = p.needs_no_clipping & q.needs_no_clipping & r.needs_no_clipping;
        if ((state_.clip_distances | state_.cull_distances) != 0)
            apply_distances(alive, simple);
        if ((alive & ~simple) != 0)
            alive &= ~outside_view(p, q, r);

        const Ints low_x = min(min(p.x, q.x), r.x);
        const Ints low_y = min(min(p.y, q.y), r.y);
        const Ints high_x = max(max(p.x, q.x), r.x);
        const Ints high_y = max(max(p.y, q.y), r.y);
        const Box& samples = state_.sample_extent;
        const Box& scissor = viewport_.clipped;
        const Ints first_x = (low_x + splat(kSubpixels - 1 - samples.max_x)) >> kSubpixelBits;
        const Ints first_y = (low_y + splat(kSubpixels - 1 - samples.max_y)) >> kSubpixelBits;
        const Ints last_x = (high_x - splat(samples.min_x)) >> kSubpixelBits;
        const Ints last_y = (high_y - splat(samples.min_y)) >> kSubpixelBits;
        const Ints min_x = max(first_x, splat(scissor.min_x));
        const Ints min_y = max(first_y, splat(scissor.min_y));
        const Ints max_x = min(last_x, splat(scissor.max_x));
        const Ints max_y = min(last_y, splat(scissor.max_y));
        const uint32_t on_no_sample = negative((max_x - min_x) | (max_y - min_y));

        const uint32_t shallow =
            less_equal(max(max(p.clip_w, q.clip_w), r.clip_w),
                       min(min(p.clip_w, q.clip_w), r.clip_w) * splat(kMaxDistanceRatio));
        const uint32_t small =
            simple & shallow & less(max(high_x - low_x, high_y - low_y), splat(kMaxExtent));
        const Ints area = (q.x - p.x) * (r.y - p.y) - (r.x - p.x) * (q.y - p.y);
        const uint32_t back = negative(area) ^ (state_.rasterizer.front_ccw ? kAllLanes : 0);
        const uint32_t culled = (state_.rasterizer.cull_back ? back : 0) |
                                (state_.rasterizer.cull_front ? ~back : 0) | equal(area, splat(0));
        const uint32_t fast = alive & small & ~culled & ~on_no_sample;
        const uint32_t general = alive & ~small & ~(simple & on_no_sample);
        context_.unclipped += std::popcount(alive & ~general);

        if (fast != 0) {
            const uint32_t uncut =
                equal((min_x ^ first_x) | (min_y ^ first_y) | (max_x ^ last_x) | (max_y ^ last_y), splat(0));
            const Ints flags = select(back, splat(int32_t{kBackFacing}), splat(0)) |
                               select(uncut, splat(0), splat(int32_t{kBoxCuts})) | layers() << kLayerShift;
            store_edges(p, q, r, area, {min_x, min_y, max_x, max_y}, flags);
            store_planes(p, q, r, area);
            context_.binned += std::popcount(fast);
        }
        for (uint32_t left = fast | general; left != 0; left &= left - 1) {
            const uint32_t lane = std::countr_zero(left);
            if (((general >> lane) & 1) != 0)
                set_up_triangle(context_, primitives_, first + lane);
            else
                bin(lane);
        }
    }

private:
    [[nodiscard]] MYGPU_INLINE const std::byte* vertex(uint32_t corner, uint32_t lane) const
    {
        return primitives_.vertices + size_t{primitives_.corner[corner][first_ + lane]} * stride_B_;
    }

    [[nodiscard]] MYGPU_INLINE Ints load_row(uint32_t corner, uint32_t row, uint32_t offset_B) const
    {
        return load_quads({vertex(corner, row) + offset_B, vertex(corner, row + 4) + offset_B,
                           vertex(corner, row + 8) + offset_B, vertex(corner, row + 12) + offset_B});
    }

    [[nodiscard]] MYGPU_INLINE Quartet load_location(uint32_t corner, uint32_t offset_B) const
    {
        return transpose(load_row(corner, 0, offset_B), load_row(corner, 1, offset_B),
                         load_row(corner, 2, offset_B), load_row(corner, 3, offset_B));
    }

    [[nodiscard]] uint32_t offset_of(spec::Location location) const
    {
        return context_.layout.offset_B(static_cast<uint32_t>(location));
    }

    [[nodiscard]] MYGPU_INLINE Floats near_plane(Floats w) const
    {
        return state_.rasterizer.clip_halfz ? splat(0.0F) : -w;
    }

    [[nodiscard]] MYGPU_INLINE Corner project(uint32_t corner) const
    {
        const Quartet position = load_location(corner, 0);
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

    /// The triangles that lie wholly beyond one plane of the view.
    [[nodiscard]] MYGPU_INLINE uint32_t outside_view(const Corner& p, const Corner& q, const Corner& r) const
    {
        std::array<uint32_t, 6> beyond = {kAllLanes,
                                          kAllLanes,
                                          kAllLanes,
                                          kAllLanes,
                                          state_.rasterizer.depth_clip_near ? kAllLanes : 0,
                                          state_.rasterizer.depth_clip_far ? kAllLanes : 0};
        mark_inside(p, beyond);
        mark_inside(q, beyond);
        mark_inside(r, beyond);
        return beyond[0] | beyond[1] | beyond[2] | beyond[3] | beyond[4] | beyond[5];
    }

    MYGPU_INLINE void mark_inside(const Corner& c, std::array<uint32_t, 6>& beyond) const
    {
        beyond[0] &= less(c.clip_x, -c.clip_w);
        beyond[1] &= less(c.clip_w, c.clip_x);
        beyond[2] &= less(c.clip_y, -c.clip_w);
        beyond[3] &= less(c.clip_w, c.clip_y);
        beyond[4] &= less(c.clip_z, near_plane(c.clip_w));
        beyond[5] &= less(c.clip_w, c.clip_z);
    }

    void apply_distances(uint32_t& alive, uint32_t& simple) const
    {
        const uint32_t used = state_.clip_distances | state_.cull_distances;
        for (uint32_t base = 0; (used >> base) != 0; base += 4) {
            std::array<uint32_t, 4> any_inside{};
            for (uint32_t corner = 0; corner < 3; ++corner) {
                const Quartet d = load_location(corner, offset_of(spec::Location::Distances0) + 4 * base);
                const Floats zero = splat(0.0F);
                const std::array inside = {less_equal(zero, as_floats(d.x)), less_equal(zero, as_floats(d.y)),
                                           less_equal(zero, as_floats(d.z)),
                                           less_equal(zero, as_floats(d.w))};
                for (uint32_t k = 0; k < 4; ++k) {
                    any_inside[k] |= inside[k];
                    simple &= ((state_.clip_distances >> (base + k)) & 1) != 0 ? inside[k] : kAllLanes;
                }
            }
            for (uint32_t k = 0; k < 4; ++k)
                alive &= ((used >> (base + k)) & 1) != 0 ? any_inside[k] : kAllLanes;
        }
    }

    [[nodiscard]] MYGPU_INLINE Ints layers() const
    {
        if (!state_.vertex_layer)
            return splat(static_cast<int32_t>(state_.default_layer));
        const Ints layer = load_location(0, offset_of(spec::Location::Special)).y;
        return select(less(layer, splat(static_cast<int32_t>(state_.layers))) & ~negative(layer), layer,
                      splat(0));
    }

    struct EdgeFunction {
        Ints a, b, c, remainder;
    };

    /// As set_edge() in outline.cpp. `flip` is all ones where the winding is to be reversed.
    [[nodiscard]] MYGPU_INLINE EdgeFunction edge(const Corner& from, const Corner& to, Ints flip,
                                                 Ints origin_x, Ints origin_y) const
    {
        const Ints a = ((from.y - to.y) ^ flip) - flip;
        const Ints b = ((to.x - from.x) ^ flip) - flip;
        // Negative if a is, or if a is zero and b has the sign that the fill rule leaves out. |b| is below
        // 2^15.
        const Ints exclusive = (state_.rasterizer.bottom_edge_rule ? (a << 16) - b : (a << 16) + b) >> 31;
        const Ints exact = a * (origin_x - from.x) + b * (origin_y - from.y) + exclusive;
        return {a, b, exact >> kSubpixelBits, (exact >> 4) & splat(15)};
    }

    MYGPU_INLINE void store_edges(const Corner& p, const Corner& q, const Corner& r, Ints area,
                                  const Quartet& box, Ints flags)
    {
        const Ints flip = area >> 31;
        const EdgeFunction e0 = edge(p, q, flip, box.x << kSubpixelBits, box.y << kSubpixelBits);
        const EdgeFunction e1 = edge(q, r, flip, box.x << kSubpixelBits, box.y << kSubpixelBits);
        const EdgeFunction e2 = edge(r, p, flip, box.x << kSubpixelBits, box.y << kSubpixelBits);
        if (state_.multisample)
            flags = flags | (e0.remainder | e1.remainder << 4 | e2.remainder << 8) << kRemainderShift;
        store_group(0, e0.a, e1.a, e2.a, box.x | box.y << 16);
        store_group(1, e0.b, e1.b, e2.b, box.z | box.w << 16);
        store_group(2, e0.c, e1.c, e2.c, flags);
    }

    MYGPU_INLINE void store_planes(const Corner& p, const Corner& q, const Corner& r, Ints area)
    {
        // How the weights of q and r on the screen grow with each pixel.
        const Floats scale = splat(float{kSubpixels}) / to_floats(area);
        const Floats q_x = to_floats(r.y - p.y) * scale;
        const Floats q_y = to_floats(p.x - r.x) * scale;
        const Floats r_x = to_floats(p.y - q.y) * scale;
        const Floats r_y = to_floats(q.x - p.x) * scale;

        const Floats z_x = (q.z - p.z) * q_x + (r.z - p.z) * r_x;
        const Floats z_y = (q.z - p.z) * q_y + (r.z - p.z) * r_y;
        const Floats z =
            state_.rasterizer.offset_fill
                ? p.z + polygon_offset(max(abs(z_x), abs(z_y)), max(max(abs(p.z), abs(q.z)), abs(r.z)))
                : p.z;
        const Ints ids = primitives_.ids != nullptr ? load_ids() : splat(0);
        const Floats to_pixels = splat(1.0F / kSubpixels);
        store_group(3, as_ints(z), as_ints(z_x), as_ints(z_y), ids);
        store_group(4, splat(0), as_ints(q_x * q.over_w), as_ints(q_y * q.over_w),
                    as_ints(to_floats(p.x) * to_pixels));
        store_group(5, splat(0), as_ints(r_x * r.over_w), as_ints(r_y * r.over_w),
                    as_ints(to_floats(p.y) * to_pixels));
        const Floats to_q = q.over_w - p.over_w;
        const Floats to_r = r.over_w - p.over_w;
        store_group(6, as_ints(p.over_w), as_ints(to_q * q_x + to_r * r_x), as_ints(to_q * q_y + to_r * r_y),
                    splat(0));
    }

    [[nodiscard]] Ints load_ids() const
    {
        std::array<uint32_t, kLanes> ids{};
        std::memcpy(ids.data(), primitives_.ids + first_,
                    std::min(kLanes, primitives_.count - first_) * sizeof(uint32_t));
        return load(ids.data());
    }

    [[nodiscard]] MYGPU_INLINE Floats polygon_offset(Floats slope, Floats largest_z) const
    {
        const spec::SetRasterizer& r = state_.rasterizer;
        const Floats power_of_two = as_floats(as_ints(largest_z) & splat(0x7f800000));
        const Floats unit =
            max(splat(state_.depth_unit.least), power_of_two * splat(state_.depth_unit.share));
        const Floats offset = splat(r.offset_scale) * slope + splat(r.offset_units) * unit;
        return r.offset_clamp > 0   ? min(offset, splat(r.offset_clamp))
               : r.offset_clamp < 0 ? max(offset, splat(r.offset_clamp))
                                    : offset;
    }

    MYGPU_INLINE void store_group(size_t group, Ints x, Ints y, Ints z, Ints w)
    {
        const Quartet rows = transpose(x, y, z, w);
        store(&groups_[group][0], rows.x);
        store(&groups_[group][4], rows.y);
        store(&groups_[group][8], rows.z);
        store(&groups_[group][12], rows.w);
    }

    MYGPU_INLINE void bin(uint32_t lane)
    {
        auto* primitive = context_.bins.allocate<Primitive>();
        // Another core may have read these lines in the last round, and must give them up.
        const uintptr_t ahead =
            reinterpret_cast<uintptr_t>(primitive) + kAllocationLookahead * sizeof(Primitive);
#pragma GCC unroll 3
        for (size_t offset_B = 0; offset_B < sizeof(Primitive); offset_B += 64)
            __builtin_prefetch(reinterpret_cast<const void*>(ahead + offset_B), 1);
        const uint32_t slot = lane % 4 * 4 + lane / 4;
#pragma GCC unroll 7
        for (size_t group = 0; group < kGroups; ++group)
            std::memcpy(reinterpret_cast<std::byte*>(primitive) + 16 * group, &groups_[group][slot], 16);
        primitive->vertices = {vertex(0, lane), vertex(1, lane), vertex(2, lane)};
        const uint32_t low = groups_[0][slot][3];
        const uint32_t high = groups_[1][slot][3];
        const Box box = {static_cast<uint16_t>(low), static_cast<uint16_t>(low >> 16),
                         static_cast<uint16_t>(high), static_cast<uint16_t>(high >> 16)};
        context_.bins.add(*primitive, box, (groups_[2][slot][3] >> kLayerShift) & 2047);
    }

    SetupContext& context_;
    const geometry::Primitives primitives_;
    const RasterState& state_;
    const Viewport& viewport_;
    size_t stride_B_;
    uint32_t first_ = 0;
    alignas(64) std::array<std::array<std::array<uint32_t, 4>, kLanes>, kGroups> groups_;
};

} // namespace

void set_up_triangles(SetupContext& context, const geometry::Primitives& primitives)
{
    Batch batch(context, primitives);
    for (uint32_t first = 0; first < primitives.count; first += kLanes)
        batch.set_up(first);
}

} // namespace mygpu::device::raster::MYGPU_PATH

#include "mygpu/device/simd/end.h"
