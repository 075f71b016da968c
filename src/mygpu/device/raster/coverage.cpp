// SPDX-License-Identifier: MIT
// Kernel: finds the samples of a tile that primitives cover, a 4x4 block at a time, and tests depth and
// stencil.
#include "mygpu/device/raster/fragment_state.h"
#include "mygpu/device/raster/kernels.h"

#include "mygpu/device/simd/begin.h"

#include "mygpu/device/raster/depth_stencil.h"

namespace mygpu::device::raster::MYGPU_PATH {
namespace {

enum class Mode { NoTests, PlainLess, General };

/// Up to this many blocks are simply all tried.
constexpr int32_t kFewBlocks = 9;
/// An edge function beyond this keeps its sign all over the tile.
constexpr int64_t kFarFromEdge = (1 << 30) + (1 << 24);

constexpr std::array<uint32_t, kLanes> kBlockX = {0,  4,  8,  12, 16, 20, 24, 28,
                                                  32, 36, 40, 44, 48, 52, 56, 60};

/// For each set of a block's four columns or rows, their lanes.
constexpr std::array<uint16_t, 16> lanes_of(const std::array<uint32_t, kLanes>& coordinate)
{
    std::array<uint16_t, 16> lanes{};
    for (uint32_t set = 0; set < lanes.size(); ++set) {
        for (uint32_t lane = 0; lane < kLanes; ++lane)
            lanes[set] |= ((set >> coordinate[lane]) & 1) << lane;
    }
    return lanes;
}
constexpr std::array<uint16_t, 16> kColumnLanes = lanes_of(kLaneX);
constexpr std::array<uint16_t, 16> kRowLanes = lanes_of(kLaneY);

constexpr uint64_t bits_between(int32_t first, int32_t last)
{
    return (UINT64_MAX << first) & (UINT64_MAX >> (63 - last));
}

/// The three edge functions, at sixteen places.
struct Edges {
    Ints e0, e1, e2;

    [[nodiscard]] MYGPU_INLINE Edges operator+(const Edges& other) const
    {
        return {e0 + other.e0, e1 + other.e1, e2 + other.e2};
    }
    [[nodiscard]] MYGPU_INLINE Edges operator*(Ints factor) const
    {
        return {e0 * factor, e1 * factor, e2 * factor};
    }
    [[nodiscard]] MYGPU_INLINE Edges times_four() const { return {e0 << 2, e1 << 2, e2 << 2}; }
    [[nodiscard]] MYGPU_INLINE uint32_t inside() const { return negative(e0 | e1 | e2) ^ kAllLanes; }
};

MYGPU_INLINE Edges splat_edges(const std::array<int32_t, 3>& values)
{
    return {splat(values[0]), splat(values[1]), splat(values[2])};
}

template <Mode kMode, bool kMultisampled>
class Coverer {
public:
    MYGPU_INLINE explicit Coverer(const CoverageWork& work)
        : work_(work), tests_(*work.tests), state_(*work.state), next_(work.next),
          next_masks_(work.next_masks), depth_(work.depth), depth_scale_(tests_.depth_scale),
          writes_depth_(tests_.writes_depth),
          equal_passes_(splat(tests_.depth_func == spec::CompareFunc::LessEqual ? 1 : 0)),
          origin_(static_cast<uint64_t>(work.place.x) | static_cast<uint64_t>(work.place.y) << 16)
    {
    }

    MYGPU_INLINE size_t cover(std::span<const Primitive* const> primitives, CoverageWork& results)
    {
        size_t done = 0;
        for (; done < primitives.size() && next_ <= work_.limit; ++done) {
            __builtin_prefetch(primitives[std::min(done + 4, primitives.size() - 1)]);
            if (primitives[done]->layer() == work_.place.layer)
                cover(*primitives[done]);
        }
        results.next = next_;
        results.next_masks = next_masks_;
        results.samples_passed += samples_passed_;
        return done;
    }

private:
    MYGPU_INLINE void cover(const Primitive& primitive)
    {
        const Box whole = primitive.box().relative_to(work_.place.x, work_.place.y);
        const Box box = whole.intersect({0, 0, kTile_px - 1, kTile_px - 1});
        const Box blocks = {box.min_x >> 2, box.min_y >> 2, box.max_x >> 2, box.max_y >> 2};
        primitive_ = &primitive;
        columns_ = bits_between(box.min_x, box.max_x);
        rows_ = bits_between(box.min_y, box.max_y);
        if constexpr (kMode != Mode::NoTests)
            prepare_depth(primitive);
        if constexpr (kMultisampled)
            prepare_samples(primitive);

        const int32_t count = (blocks.max_x - blocks.min_x + 1) * (blocks.max_y - blocks.min_y + 1);
        if (count <= kFewBlocks && (primitive.flags & kWideEdges) == 0)
            cover_few(primitive, whole, blocks, count);
        else
            cover_many(primitive, whole, blocks);
    }

    /// One flat loop, so that its length is the only branch that is hard to predict.
    MYGPU_INLINE void cover_few(const Primitive& primitive, const Box& whole, const Box& blocks,
                                int32_t count)
    {
        const Edges a = splat_edges(primitive.a);
        const Edges b = splat_edges(primitive.b);
        const Edges c = splat_edges(primitive.c_low);
        const Ints x = load(kLaneX.data()) - splat(whole.min_x);
        const Ints y = load(kLaneY.data()) - splat(whole.min_y);
        int32_t column = blocks.min_x;
        int32_t row = blocks.min_y;
        do {
            cover_block<true>(column, row,
                              c + a * (x + splat(kBlock_px * column)) + b * (y + splat(kBlock_px * row)));
            const bool wraps = column == blocks.max_x;
            column = wraps ? blocks.min_x : column + 1;
            row += wraps ? 1 : 0;
        } while (--count != 0);
    }

    /// A row of a tile is sixteen blocks, so one step sorts them into outside, inside and cut by an edge.
    MYGPU_INLINE void cover_many(const Primitive& primitive, const Box& whole, const Box& blocks)
    {
        constexpr int32_t kFirst = kMultisampled ? -1 : 0; // samples lie around the centres
        constexpr int32_t kLast = kMultisampled ? kBlock_px : kBlock_px - 1;
        std::array<int32_t, 3> at_origin{};
        std::array<int32_t, 3> most{};
        std::array<int32_t, 3> least{};
        for (uint32_t k = 0; k < 3; ++k) {
            const int32_t a = primitive.a[k];
            const int32_t b = primitive.b[k];
            const int64_t c = primitive.c(k) - int64_t{a} * whole.min_x - int64_t{b} * whole.min_y;
            at_origin[k] = static_cast<int32_t>(std::clamp(c, -kFarFromEdge, kFarFromEdge));
            most[k] = std::max(a * kFirst, a * kLast) + std::max(b * kFirst, b * kLast);
            least[k] = std::min(a * kFirst, a * kLast) + std::min(b * kFirst, b * kLast);
        }
        const Edges a = splat_edges(primitive.a);
        const Edges b = splat_edges(primitive.b);
        const Edges in_block = a * load(kLaneX.data()) + b * load(kLaneY.data());
        const Edges along_row = a * load(kBlockX.data());
        Edges row_start = splat_edges(at_origin) + b * splat(kBlock_px * blocks.min_y);

        for (int32_t row = blocks.min_y; row <= blocks.max_y; ++row, row_start = row_start + b.times_four()) {
            const Edges corners = row_start + along_row;
            const uint32_t touched =
                (corners + splat_edges(most)).inside() & bits_between(blocks.min_x, blocks.max_x);
            const uint32_t inside = (corners + splat_edges(least)).inside();
            for (uint32_t left = touched & ~inside; left != 0; left &= left - 1) {
                const int32_t column = std::countr_zero(left);
                cover_block<true>(column, row, row_start + in_block + a * splat(kBlock_px * column));
            }
            for (uint32_t left = touched & inside; left != 0; left &= left - 1)
                cover_block<false>(std::countr_zero(left), row, corners);
        }
    }

    MYGPU_INLINE void prepare_depth(const Primitive& primitive)
    {
        x_ = to_floats(load(kLaneX.data()) + splat(work_.place.x)) - splat(primitive.reference_x);
        y_ = to_floats(load(kLaneY.data()) + splat(work_.place.y)) - splat(primitive.reference_y);
        z_ = primitive.z;
        const Viewport& viewport = state_.viewports[primitive.viewport()];
        min_z_ = splat(viewport.min_z);
        max_z_ = splat(viewport.max_z);
    }

    void prepare_samples(const Primitive& primitive)
    {
        for (uint32_t s = 0; s < state_.samples; ++s) {
            for (uint32_t k = 0; k < 3; ++k)
                to_sample_[s][k] = (primitive.remainder(k) + primitive.a[k] * state_.sample_x[s] +
                                    primitive.b[k] * state_.sample_y[s]) >>
                                   4;
        }
    }

    template <bool kCut>
    MYGPU_INLINE void cover_block(int32_t column, int32_t row, const Edges& edges)
    {
        uint32_t pixels = kColumnLanes[(columns_ >> (kBlock_px * column)) & 15] &
                          kRowLanes[(rows_ >> (kBlock_px * row)) & 15];
        if (kMode == Mode::General && state_.stipple != nullptr &&
            (primitive_->flags & (3 << kKindShift)) == 0)
            pixels &= state_.stipple[row % 8 * 8 + column % 8];
        const Floats x = x_ + splat(static_cast<float>(kBlock_px * column));
        const Floats y = y_ + splat(static_cast<float>(kBlock_px * row));

        uint32_t survivors = 0;
        if constexpr (kMultisampled) {
            for (uint32_t s = 0; s < state_.samples; ++s) {
                uint32_t lanes = pixels & -((state_.sample_mask >> s) & 1);
                if constexpr (kCut)
                    lanes &= (edges + splat_edges(to_sample_[s])).inside();
                lanes = test(column, row, s, lanes, x + splat(static_cast<float>(state_.sample_x[s]) / 16),
                             y + splat(static_cast<float>(state_.sample_y[s]) / 16));
                next_masks_[s] = lanes;
                survivors |= lanes;
            }
            next_masks_ += survivors != 0 ? state_.samples : 0;
        } else {
            survivors = test(column, row, 0, kCut ? pixels & edges.inside() : pixels, x, y);
        }

        // The second half of a Fragments, made in one register.
        const uint64_t place = origin_ + column * (kBlock_px | uint64_t{kLanes} << 48) +
                               row * (kBlock_px << 16 | uint64_t{1} << 56) + (uint64_t{survivors} << 32);
        next_->primitive = primitive_;
        std::memcpy(reinterpret_cast<std::byte*>(next_) + offsetof(Fragments, x), &place, sizeof place);
        next_ += survivors != 0 ? 1 : 0;
    }

    MYGPU_INLINE uint32_t test(int32_t column, int32_t row, uint32_t sample, uint32_t lanes, Floats x,
                               Floats y)
    {
        if constexpr (kMode != Mode::NoTests) {
            // The fragment routine works out z in the same way.
            const Floats plane = splat(z_.base) + splat(z_.per_y) * y + splat(z_.per_x) * x;
            const Ints z = to_stored_depth(plane, min_z_, max_z_, depth_scale_);
            const size_t element = size_t{kLanes} * column;
            if constexpr (kMode == Mode::PlainLess) {
                std::byte* const block = depth_.at(row, element, 4, sample);
                const Ints old = load(block);
                lanes &= less(z - equal_passes_, old);
                if (writes_depth_)
                    store(block, select(lanes, z, old));
            } else {
                lanes = run_tests(
                    tests_, tests_.depth_B != 0 ? depth_.at(row, element, tests_.depth_B, sample) : nullptr,
                    tests_.stencil ? work_.stencil.at(row, element, 1, sample) : nullptr, z, lanes,
                    (primitive_->flags & kBackFacing) * kAllLanes, nullptr);
            }
        }
        samples_passed_ += std::popcount(lanes);
        return lanes;
    }

    // Copies, so that the compiler knows that stores to the tile leave them alone.
    const CoverageWork work_;
    const Tests& tests_;
    const RasterState& state_;
    Fragments* next_;
    uint16_t* next_masks_;
    uint64_t samples_passed_ = 0;
    const TileImage depth_;
    const float depth_scale_;
    const bool writes_depth_;
    const Ints equal_passes_;
    const uint64_t origin_;

    const Primitive* primitive_ = nullptr;
    uint64_t columns_ = 0, rows_ = 0; ///< the pixels of its box
    Floats x_{}, y_{};                ///< the tile's first block, from its reference point
    Plane z_;
    Floats min_z_{}, max_z_{};
    std::array<std::array<int32_t, 3>, kMultisampled ? spec::kMaxSamples : 0> to_sample_;
};

template <Mode kMode, bool kMultisampled>
[[gnu::noinline]] size_t cover_with(CoverageWork& work, std::span<const Primitive* const> primitives)
{
    return Coverer<kMode, kMultisampled>(work).cover(primitives, work);
}

} // namespace

size_t cover(CoverageWork& work, std::span<const Primitive* const> primitives)
{
    const bool plain = work.state->stipple == nullptr;
    if (work.state->samples > 1)
        return plain && work.tests->plain_less() ? cover_with<Mode::PlainLess, true>(work, primitives)
                                                 : cover_with<Mode::General, true>(work, primitives);
    if (plain && !work.tests->any())
        return cover_with<Mode::NoTests, false>(work, primitives);
    return plain && work.tests->plain_less() ? cover_with<Mode::PlainLess, false>(work, primitives)
                                             : cover_with<Mode::General, false>(work, primitives);
}

} // namespace mygpu::device::raster::MYGPU_PATH

#include "mygpu/device/simd/end.h"
