// SPDX-License-Identifier: MIT
// Kernel: finds the samples of a tile that primitives cover, a 4x4 block at a time, and tests depth and
// stencil.
//
// Each edge of a primitive is a function a * x + b * y + c that is negative outside it. With one pixel in
// each lane, OR-ing the three functions leaves the sign bit set in the pixels that are outside. For the edge
// x >= y, one block is
//
//      0  1  2  3
//     -1  0  1  2         and the next block to the right is the same, plus 4 * a.
//     -2 -1  0  1
//     -3 -2 -1  0
//
// The lanes hold these pixels quad by quad, as kLaneX and kLaneY say, and not row by row.
//
// A small primitive tries each block of its box like that: cover_few(). A large one first uses the same
// arithmetic with one *block* in each lane, at the corners where each function is greatest and least. That
// finds the blocks that it does not touch, and those that it covers whole: cover_many(). Depth and stencil
// are tested at once, and a block with a survivor is appended to the queue as a Fragments.
//
// What a large primitive has behind all that is there already is left out first: see farthest_depths.h.
#include "mygpu/device/raster/farthest_depths.h"
#include "mygpu/device/raster/fragment_state.h"
#include "mygpu/device/raster/kernels.h"

#include "mygpu/device/simd/begin.h"

#include "mygpu/device/raster/depth_stencil_kernel.h"
#include "mygpu/device/raster/farthest_depths_kernel.h"

namespace mygpu::device::raster::MYGPU_PATH {
namespace {

/// The loops are compiled once for each of these: with no test, for a plain less-than test on either kind of
/// depth buffer, and for anything at all.
enum class Mode { NoTests, LessUnorm, LessFloat, General };

/// Below this, a block's offset in a tile's depth fits in 31 bits.
constexpr size_t kMaxDepthStride_B = 1 << 26;

/// Up to this many blocks are simply all tried.
constexpr int32_t kFewBlocks = 4;
/// Larger primitives are looked at in groups of 4x4 blocks, one block a lane, and this many groups at a time.
constexpr uint32_t kGroups = 4;
/// An edge function beyond this keeps its sign all over the tile.
constexpr int64_t kFarFromEdge = (1 << 30) + (1 << 24);
/// A plane of depth whose terms are below this gives no infinity or NaN at any pixel.
constexpr float kTameDepth = 1e30F;
constexpr int32_t kCell_px = 4 * kBlock_px;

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
    [[nodiscard]] MYGPU_INLINE Edges operator-(const Edges& other) const
    {
        return {e0 - other.e0, e1 - other.e1, e2 - other.e2};
    }
    [[nodiscard]] MYGPU_INLINE Edges operator*(Ints factor) const
    {
        return {e0 * factor, e1 * factor, e2 * factor};
    }
    [[nodiscard]] MYGPU_INLINE Edges operator<<(int count) const
    {
        return {e0 << count, e1 << count, e2 << count};
    }
    /// Negative there.
    [[nodiscard]] MYGPU_INLINE Ints outside() const { return e0 | e1 | e2; }
    [[nodiscard]] MYGPU_INLINE uint32_t inside() const { return negative(outside()) ^ kAllLanes; }
};

MYGPU_INLINE Edges splat_edges(const std::array<int32_t, 3>& values)
{
    return {splat(values[0]), splat(values[1]), splat(values[2])};
}

/// Where a block is, ready for its Fragments to be written with two stores. `Number` is a word, or Ints for
/// 16 blocks.
template <typename Number>
struct PlaceWords {
    Number xy;             ///< Fragments::x and y
    Number in_tile;        ///< Fragments::element and row, with room for the mask below them
    Number depth_offset_B; ///< into a tile of 32-bit depth
};
constexpr int kColumnShift =
    20; ///< in `in_tile`: the mask takes 16 bits, and an element is 16 times the column
constexpr int kRowShift = 24;

struct BlockPlace : PlaceWords<int32_t> {
    [[nodiscard]] uint32_t column() const { return (in_tile >> kColumnShift) & 15; }
    [[nodiscard]] uint32_t row() const { return in_tile >> kRowShift; }
};

/// `origin` is the tile's x and y, packed like the result's.
template <typename Number>
MYGPU_INLINE PlaceWords<Number> place_of(Number column, Number row, Number origin, Number depth_stride_B)
{
    return {origin + (column << 2 | row << 18), column << kColumnShift | row << kRowShift,
            depth_stride_B * row + (column << 6)};
}

/// Values at the first pixel of each block of some groups, or at each sample.
template <size_t kCount>
struct EdgesAndDepths {
    alignas(64) std::array<int32_t, kCount> e0, e1, e2;
    alignas(64) std::array<float, kCount> z;

    MYGPU_INLINE void set(size_t first, const Edges& edges, Floats depth)
    {
        store(&e0[first], edges.e0);
        store(&e1[first], edges.e1);
        store(&e2[first], edges.e2);
        store(&z[first], as_ints(depth));
    }
    [[nodiscard]] MYGPU_INLINE Edges edges(size_t index) const
    {
        return {splat(e0[index]), splat(e1[index]), splat(e2[index])};
    }
};

/// Depth is its plane's base plus three steps: to the block's first pixel, to the lane's pixel and to the
/// sample. The base comes last, so that the sum is rounded once at its full size, and a polygon offset in the
/// base cannot get lost. FragmentIo::z() adds up the same terms in the same order.
template <Mode kMode, bool kMultisampled>
class Coverer {
public:
    MYGPU_INLINE Coverer(const CoverageWork& work, EdgesAndDepths<spec::kMaxSamples>& to_sample)
        : work_(work), tests_(*work.tests), state_(*work.state), next_(work.next),
          next_masks_(work.next_masks), samples_(state_.samples), float_depth_(tests_.depth_scale == 0),
          writes_depth_(tests_.writes_depth), equal_passes_(splat(tests_.equal_depth_passes() ? 1 : 0)),
          depth_scale_(splat(tests_.depth_scale)), origin_(work.place.x | work.place.y << 16),
          depth_stride_B_(static_cast<int32_t>(work.depth.row_stride_B % kMaxDepthStride_B)),
          to_sample_(to_sample)
    {
        use_viewport(state_.viewports[0]);
    }

    MYGPU_INLINE size_t cover(std::span<const Primitive* const> primitives, CoverageWork& results)
    {
        const bool several_viewports = state_.viewports.size() > 1;
        const Primitive* const* primitive = primitives.data();
        for (const auto* end = primitive + primitives.size(); primitive != end && next_ <= work_.limit;
             ++primitive) {
            prefetch(primitive[kCoverageLookahead]);
            if (several_viewports)
                use_viewport(state_.viewports[(*primitive)->viewport()]);
            if ((*primitive)->layer() == work_.place.layer)
                cover(**primitive);
        }
        results.samples_passed += count_samples(work_.next, work_.next_masks);
        results.next = next_;
        results.next_masks = next_masks_;
        return primitive - primitives.data();
    }

private:
    MYGPU_INLINE void use_viewport(const Viewport& viewport)
    {
        min_z_ = splat(viewport.min_z);
        max_z_ = splat(viewport.max_z);
    }

    [[nodiscard]] MYGPU_INLINE uint64_t count_samples(const Fragments* entry, const uint16_t* mask) const
    {
        uint64_t count = 0;
        for (; work_.counts_samples && kMultisampled && mask != next_masks_; ++mask)
            count += std::popcount(*mask);
        for (; work_.counts_samples && !kMultisampled && entry != next_; ++entry)
            count += std::popcount(entry->mask);
        return count;
    }

    MYGPU_INLINE void cover(const Primitive& primitive)
    {
        const Box whole = primitive.box().relative_to(work_.place.x, work_.place.y);
        const Box box = whole.intersect({0, 0, kTile_px - 1, kTile_px - 1});
        const Box blocks = {box.min_x >> 2, box.min_y >> 2, box.max_x >> 2, box.max_y >> 2};
        primitive_ = &primitive;
        if constexpr (kMode == Mode::General)
            face_ = &tests_.faces[primitive.flags & kBackFacing];
        box_cuts_ =
            (primitive.flags & kBoxCuts) != 0 && ((box.min_x | box.min_y | ~box.max_x | ~box.max_y) & 3) != 0;
        if (box_cuts_) {
            columns_ = bits_between(box.min_x, box.max_x);
            rows_ = bits_between(box.min_y, box.max_y);
        }
        base_z_ = splat(primitive.z.base);
        to_lane_z_ = splat(primitive.z.per_y) * to_floats(load(kLaneY.data())) +
                     splat(primitive.z.per_x) * to_floats(load(kLaneX.data()));
        if constexpr (kMultisampled)
            prepare_samples(primitive);

        const int32_t count = (blocks.max_x - blocks.min_x + 1) * (blocks.max_y - blocks.min_y + 1);
        if (count <= kFewBlocks && (primitive.flags & kWideEdges) == 0)
            cover_few(primitive, whole, blocks, count);
        else
            cover_many(primitive, whole, blocks);
    }

    /// The step to a block, whose `x` and `y` are pixels from the tile's corner.
    [[nodiscard]] MYGPU_INLINE Floats z_step_to(const Primitive& primitive, Ints x, Ints y) const
    {
        const Floats dx = to_floats(x + splat(work_.place.x)) - splat(primitive.reference_x);
        const Floats dy = to_floats(y + splat(work_.place.y)) - splat(primitive.reference_y);
        return splat(primitive.z.per_y) * dy + splat(primitive.z.per_x) * dx;
    }

    /// One flat loop, so that its length is the only branch that is hard to predict.
    MYGPU_INLINE void cover_few(const Primitive& primitive, const Box& whole, const Box& blocks,
                                int32_t count)
    {
        const Edges a = splat_edges(primitive.a);
        const Edges b = splat_edges(primitive.b);
        const Edges c = splat_edges(primitive.c_low);
        const Ints lane_x = load(kLaneX.data()) - splat(whole.min_x);
        const Ints lane_y = load(kLaneY.data()) - splat(whole.min_y);
        int32_t column = blocks.min_x;
        int32_t row = blocks.min_y;
        do {
            const Ints x = splat(kBlock_px * column);
            const Ints y = splat(kBlock_px * row);
            const BlockPlace place = {place_of(column, row, origin_, depth_stride_B_)};
            cover_block<true>(place, c + a * (lane_x + x) + b * (lane_y + y), z_step_to(primitive, x, y));
            const bool wraps = column == blocks.max_x;
            column = wraps ? blocks.min_x : column + 1;
            row += wraps ? 1 : 0;
        } while (--count != 0);
    }

    MYGPU_INLINE void cover_many(const Primitive& primitive, const Box& whole, const Box& blocks)
    {
        std::array<int32_t, 3> at_origin{};
#pragma GCC unroll 3
        for (uint32_t k = 0; k < 3; ++k) {
            const int64_t c = primitive.c(k) - int64_t{primitive.a[k]} * whole.min_x -
                              int64_t{primitive.b[k]} * whole.min_y;
            at_origin[k] = static_cast<int32_t>(std::clamp(c, -kFarFromEdge, kFarFromEdge));
        }
        const Edges a = splat_edges(primitive.a);
        const Edges b = splat_edges(primitive.b);

        // How far each function can rise and fall within a block. Samples lie up to a pixel around the
        // centres.
        const Edges zero = splat_edges({});
        const Edges rising = {max(a.e0, zero.e0) + max(b.e0, zero.e0),
                              max(a.e1, zero.e1) + max(b.e1, zero.e1),
                              max(a.e2, zero.e2) + max(b.e2, zero.e2)};
        const Edges falling = a + b - rising;
        const Edges last_step = kMultisampled ? falling : rising;
        const bool bounded = has_bounds(primitive);
        if (bounded && !may_show(primitive, blocks, splat_edges(at_origin) + (rising << 4) - last_step, a, b))
            return;
        const Edges to_lane = a * load(kLaneX.data()) + b * load(kLaneY.data());
        const Edges most = (rising << 2) - last_step;
        const Edges least = (falling << 2) - (kMultisampled ? rising : falling);

        EdgesAndDepths<kGroups * kLanes> corners;
        alignas(64) PlaceWords<std::array<int32_t, kGroups * kLanes>> places;
        const auto place_at = [&](size_t k) {
            return BlockPlace{{places.xy[k], places.in_tile[k], places.depth_offset_B[k]}};
        };
        int32_t column = blocks.min_x;
        int32_t row = blocks.min_y;
        while (row <= blocks.max_y) {
            uint64_t touched = 0;
            uint64_t inside = 0;
            for (uint32_t first = 0; first < kGroups * kLanes && row <= blocks.max_y; first += kLanes) {
                const Ints columns = load(kSquareColumn.data()) + splat(column);
                const Ints rows = load(kSquareRow.data()) + splat(row);
                const Edges edges = splat_edges(at_origin) + a * (columns << 2) + b * (rows << 2);
                const Floats to_block_z = z_step_to(primitive, columns << 2, rows << 2);
                uint32_t beyond = negative((splat(blocks.max_x) - columns) | (splat(blocks.max_y) - rows));
                if (bounded)
                    beyond |= behind(primitive, to_block_z,
                                     load_square(&work_.farthest->blocks[row * kBlocksAcross + column]));
                touched |= uint64_t{(edges + most).inside() & ~beyond} << first;
                inside |= uint64_t{(edges + least).inside()} << first;
                corners.set(first, edges, to_block_z);
                const PlaceWords<Ints> group =
                    place_of(columns, rows, splat(origin_), splat(depth_stride_B_));
                store(&places.xy[first], group.xy);
                store(&places.in_tile[first], group.in_tile);
                store(&places.depth_offset_B[first], group.depth_offset_B);
                const bool wraps = column + 4 > blocks.max_x;
                column = wraps ? blocks.min_x : column + 4;
                row += wraps ? 4 : 0;
            }

            const Fragments* const before = next_;
            const bool any_cut = (touched & ~inside) != 0 || box_cuts_;
            for (uint64_t left = any_cut ? touched : 0; left != 0; left &= left - 1) {
                const size_t k = std::countr_zero(left);
                cover_block<true>(place_at(k), corners.edges(k) + to_lane, splat(corners.z[k]));
            }
            for (uint64_t left = any_cut ? 0 : touched; left != 0; left &= left - 1) {
                const size_t k = std::countr_zero(left);
                cover_block<false>(place_at(k), zero, splat(corners.z[k]));
            }
            if (kMode != Mode::NoTests && work_.farthest != nullptr)
                work_.farthest->blocks_in_vain +=
                    std::max(std::popcount(touched & inside) - static_cast<int32_t>(next_ - before), 0);
        }
    }

    /// Whether the tile's farthest depths can be used for this primitive. Measures them if that is due.
    MYGPU_INLINE bool has_bounds(const Primitive& primitive)
    {
        FarthestDepths* const farthest = work_.farthest;
        if (kMode == Mode::NoTests || farthest == nullptr)
            return false;
        if (farthest->blocks_in_vain >= FarthestDepths::kBlocksWorthMeasuring)
            measure_depths(*farthest, TileImage(work_.depth), tests_.depth_B, samples_);
        const Plane& z = primitive.z;
        return farthest->known && std::fabs(z.base) + std::fabs(z.per_x) + std::fabs(z.per_y) < kTameDepth;
    }

    /// Whether depth comes nearer in the direction of a slope.
    [[nodiscard]] MYGPU_INLINE bool approaches(float slope) const
    {
        return (slope < 0) == (work_.farthest->flip == 0);
    }

    /// The lanes whose block has no sample that can pass against `farthest`. Rounding never changes the order
    /// of two sums. So the same terms in the same order as for a sample, each at its nearest, give a depth
    /// that no sample is nearer than, and no margin is needed.
    [[nodiscard]] MYGPU_INLINE uint32_t behind(const Primitive& primitive, Floats to_block_z,
                                               Ints farthest) const
    {
        const auto nearest_step = [&](float least_px, float most_px) {
            const Plane& z = primitive.z;
            return z.per_y * (approaches(z.per_y) ? most_px : least_px) +
                   z.per_x * (approaches(z.per_x) ? most_px : least_px);
        };
        Floats step = to_block_z + splat(nearest_step(0, kBlock_px - 1));
        if constexpr (kMultisampled)
            step = step + splat(nearest_step(-0.5F, 0.5F));
        const Ints nearest = stored_depth(base_z_ + step) ^ splat(work_.farthest->flip);
        return less(nearest - equal_passes_, farthest) ^ kAllLanes;
    }

    /// Whether the primitive touches any cell that it is not behind. `greatest` has the greatest values of
    /// its edge functions in the first cell.
    [[nodiscard]] MYGPU_INLINE bool may_show(const Primitive& primitive, const Box& blocks,
                                             const Edges& greatest, const Edges& a, const Edges& b) const
    {
        const Ints x = load(kSquareColumn.data()) << 4;
        const Ints y = load(kSquareRow.data()) << 4;
        // The blocks that each cell shares with the primitive's box, as their first pixels.
        const Ints left = max(x, splat(kBlock_px * blocks.min_x));
        const Ints top = max(y, splat(kBlock_px * blocks.min_y));
        const Ints right = min(x + splat(kCell_px - kBlock_px), splat(kBlock_px * blocks.max_x));
        const Ints bottom = min(y + splat(kCell_px - kBlock_px), splat(kBlock_px * blocks.max_y));
        const uint32_t touched =
            (greatest + a * x + b * y).inside() & ~negative((right - left) | (bottom - top));
        const Floats to_nearest_block = z_step_to(primitive, approaches(primitive.z.per_x) ? right : left,
                                                  approaches(primitive.z.per_y) ? bottom : top);
        return (touched & ~behind(primitive, to_nearest_block, load(work_.farthest->cells.data()))) != 0;
    }

    [[nodiscard]] MYGPU_INLINE Ints stored_depth(Floats plane) const
    {
        return to_stored_depth(plane, min_z_, max_z_,
                               kMode == Mode::General ? float_depth_ : kMode == Mode::LessFloat,
                               depth_scale_);
    }

    MYGPU_INLINE void prepare_samples(const Primitive& primitive)
    {
        const Ints x = load(state_.sample_x.data());
        const Ints y = load(state_.sample_y.data());
        const Edges sixteenths =
            splat_edges({primitive.remainder(0), primitive.remainder(1), primitive.remainder(2)}) +
            splat_edges(primitive.a) * x + splat_edges(primitive.b) * y;
        const Floats to_pixels = splat(1.0F / 16);
        to_sample_.set(0, {sixteenths.e0 >> 4, sixteenths.e1 >> 4, sixteenths.e2 >> 4},
                       splat(primitive.z.per_y) * (to_floats(y) * to_pixels) +
                           splat(primitive.z.per_x) * (to_floats(x) * to_pixels));
    }

    /// Negative in the lanes that the box or the stipple leaves out.
    [[nodiscard]] MYGPU_INLINE Ints left_out(const BlockPlace& place) const
    {
        uint32_t pixels = kAllLanes;
        if (box_cuts_)
            pixels = kColumnLanes[(columns_ >> (kBlock_px * place.column())) & 15] &
                     kRowLanes[(rows_ >> (kBlock_px * place.row())) & 15];
        if (kMode == Mode::General && state_.stipple != nullptr && primitive_->kind() == Kind::Triangle)
            pixels &= state_.stipple[place.row() % 8 * 8 + place.column() % 8];
        return select(pixels, splat(0), splat(-1));
    }

    template <bool kCut>
    MYGPU_INLINE void cover_block(const BlockPlace& place, Edges edges, Floats to_block_z)
    {
        Ints outside = splat(0);
        if (__builtin_expect((kMode == Mode::General && state_.stipple != nullptr) || (kCut && box_cuts_), 0))
            outside = left_out(place);
        const Floats to_pixel_z = to_block_z + to_lane_z_;

        uint32_t survivors = 0;
        if constexpr (kMultisampled) {
            for (uint32_t s = 0; s < samples_; ++s) {
                const bool masked = kMode == Mode::General && ((state_.sample_mask >> s) & 1) == 0;
                const Ints sample_outside =
                    kCut ? outside | (edges + to_sample_.edges(s)).outside() : outside;
                const uint32_t lanes =
                    masked ? 0
                           : test(place, s, sample_outside, base_z_ + (to_pixel_z + splat(to_sample_.z[s])));
                next_masks_[s] = lanes;
                survivors |= lanes;
            }
            next_masks_ += samples_ * std::min(survivors, 1U);
        } else {
            survivors = test(place, 0, kCut ? outside | edges.outside() : outside, base_z_ + to_pixel_z);
        }

        const uint32_t last_word = place.in_tile | survivors;
        next_->primitive = primitive_;
        std::memcpy(reinterpret_cast<std::byte*>(next_) + offsetof(Fragments, x), &place.xy, sizeof place.xy);
        std::memcpy(reinterpret_cast<std::byte*>(next_) + offsetof(Fragments, mask), &last_word,
                    sizeof last_word);
        next_ += survivors != 0 ? 1 : 0;
    }

    /// Returns the lanes that are not negative in `outside`, and pass.
    MYGPU_INLINE uint32_t test(const BlockPlace& place, uint32_t sample, Ints outside, Floats plane)
    {
        if constexpr (kMode == Mode::NoTests)
            return negative(outside) ^ kAllLanes;
        const Ints z = stored_depth(plane);
        if constexpr (kMode == Mode::General) {
            const size_t element = size_t{kLanes} * place.column();
            return run_tests(
                tests_, *face_,
                tests_.depth_B != 0 ? work_.depth.at(place.row(), element, tests_.depth_B, sample) : nullptr,
                tests_.stencil ? work_.stencil.at(place.row(), element, 1, sample) : nullptr, z,
                negative(outside) ^ kAllLanes);
        }
        // A lane that is outside gets the greatest depth of all, and so fails.
        std::byte* const block =
            work_.depth.data + sample * work_.depth.sample_stride_B + place.depth_offset_B;
        Ints depth = load(block);
        const uint32_t lanes =
            replace_where_less(depth, z, z | ((outside >> 31) & splat(INT32_MAX)), depth + equal_passes_);
        if (writes_depth_)
            store(block, depth);
        return lanes;
    }

    // Copies, so that the compiler knows that stores to the tile leave them alone.
    const CoverageWork work_;
    const DepthStencilTests& tests_;
    const RasterState& state_;
    Fragments* next_;
    uint16_t* next_masks_;
    const uint32_t samples_;
    const bool float_depth_;
    const bool writes_depth_;
    const Ints equal_passes_;
    const Floats depth_scale_;
    const int32_t origin_;
    const int32_t depth_stride_B_; ///< right in the modes that use it
    Floats min_z_{}, max_z_{};

    const Primitive* primitive_ = nullptr;
    const StencilTest* face_ = nullptr;
    /// The edges alone would let in pixels of a block that the box leaves out, as a scissor does.
    bool box_cuts_ = false;
    uint64_t columns_ = 0, rows_ = 0; ///< the pixels of its box
    Floats base_z_{}, to_lane_z_{};
    EdgesAndDepths<spec::kMaxSamples>& to_sample_;
};

template <Mode kMode, bool kMultisampled>
[[gnu::noinline]] size_t cover_with(CoverageWork& work, std::span<const Primitive* const> primitives)
{
    EdgesAndDepths<spec::kMaxSamples> to_sample; // apart, so that the rest can live in registers
    return Coverer<kMode, kMultisampled>(work, to_sample).cover(primitives, work);
}

template <bool kMultisampled>
size_t cover_samples(CoverageWork& work, std::span<const Primitive* const> primitives)
{
    const RasterState& state = *work.state;
    const bool plain = state.stipple == nullptr && state.sample_mask + 1 == 1U << state.samples;
    if (plain && !work.tests->any())
        return cover_with<Mode::NoTests, kMultisampled>(work, primitives);
    if (!plain || !work.tests->plain_less() || work.depth.row_stride_B >= kMaxDepthStride_B)
        return cover_with<Mode::General, kMultisampled>(work, primitives);
    return work.tests->depth_scale != 0 ? cover_with<Mode::LessUnorm, kMultisampled>(work, primitives)
                                        : cover_with<Mode::LessFloat, kMultisampled>(work, primitives);
}

} // namespace

size_t cover(CoverageWork& work, std::span<const Primitive* const> primitives)
{
    return work.state->samples > 1 ? cover_samples<true>(work, primitives)
                                   : cover_samples<false>(work, primitives);
}

} // namespace mygpu::device::raster::MYGPU_PATH

#include "mygpu/device/simd/end.h"
