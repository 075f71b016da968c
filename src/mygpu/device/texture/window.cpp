// SPDX-License-Identifier: MIT
// Serves coherent lanes from 2x2 blocks of 4x4 texels, with loads and permutes in place of gathers.
#include "mygpu/device/texture/window.h"

namespace mygpu::device::texture {

using vir::Access;
using vir::Int;
using vir::Mask;
using vir::Scalar;

namespace {

/// Where a column and a row put a texel in a window whose blocks are tiled, or in rows.
constexpr std::array<uint32_t, kLanes> kTiledColumns = {0, 1, 4, 5, 16, 17, 20, 21};
constexpr std::array<uint32_t, kLanes> kTiledRows = {0, 2, 8, 10, 32, 34, 40, 42};
constexpr std::array<uint32_t, kLanes> kLinearColumns = {0, 1, 2, 3, 16, 17, 18, 19};
constexpr std::array<uint32_t, kLanes> kLinearRows = {0, 4, 8, 12, 32, 36, 40, 44};

template <typename Function>
Int lanes_of(vir::Builder& b, Function function)
{
    std::array<uint32_t, kLanes> lanes{};
    for (uint32_t lane = 0; lane < kLanes; ++lane)
        lanes[lane] = function(lane);
    return b.constant_lanes(lanes);
}

Int first_of_quad(Int value)
{
    return swizzle_quad(value, 0, 0, 0, 0);
}

/// A guess will do for a warp: the least of the four corners of a block of pixels.
Int least(Int coordinate, Sharing sharing)
{
    if (sharing == Sharing::Warp)
        coordinate =
            permute(coordinate, lanes_of(*coordinate.builder, [](uint32_t lane) { return lane % 4 * 5; }));
    coordinate = min_unsigned(coordinate, swizzle_quad(coordinate, 1, 0, 3, 2));
    return min_unsigned(coordinate, swizzle_quad(coordinate, 2, 3, 0, 1));
}

/// Those of `lanes` with a texel that is not among the `length` from `start`.
Mask beyond(const std::array<Int, 2>& texels, Mask wraps, Int start, uint32_t length, Mask lanes)
{
    if (wraps.valid())
        return (lanes & ~less_unsigned(texels[0] - start, length - 1)) | (lanes & wraps);
    const Int reach =
        texels[1].valid() ? max_unsigned(texels[0] - start, texels[1] - start) : texels[0] - start;
    return lanes & ~less_unsigned(reach, length);
}

/// The sum of each texel's entry in the table times its factor.
Int look_up(const std::array<uint32_t, kLanes>& table, const std::array<Int, 2>& texels, Mask wraps,
            uint32_t first_factor, uint32_t second_factor)
{
    const auto entries = [&](Int texel, uint32_t own_factor, uint32_t next_factor) {
        vir::Builder& b = *texel.builder;
        if (own_factor == 0 && next_factor == 0)
            return b.constant(0);
        return permute(
            lanes_of(
                b, [&](uint32_t i) { return table[i % 8] * own_factor + table[(i + 1) % 8] * next_factor; }),
            texel);
    };
    if (wraps.valid() || !texels[1].valid())
        return entries(texels[0], first_factor, second_factor);
    return entries(texels[0], first_factor, 0) | entries(texels[1], second_factor, 0);
}

Int pick_from(const std::array<Int, 4>& blocks, Int index, Mask in_lower_half)
{
    return select(in_lower_half, permute(blocks[2], blocks[3], index), permute(blocks[0], blocks[1], index));
}

/// Quad j of vector i becomes quad i of vector j.
std::array<Int, 4> transpose_quads(std::array<Int, 4> vectors)
{
    vir::Builder& b = *vectors[0].builder;
    for (int round = 0; round < 2; ++round) {
        std::array<Int, 4> mixed;
        for (uint32_t i = 0; i < 4; ++i) {
            const Int index = lanes_of(
                b, [i](uint32_t lane) { return lane % 4 + lane / 4 % 2 * 16 + (lane / 8 + i % 2 * 2) * 4; });
            mixed[i] = permute(vectors[i / 2], vectors[i / 2 + 2], index);
        }
        vectors = mixed;
    }
    return vectors;
}

Scalar at_most(Scalar value, Scalar limit)
{
    return select(less_unsigned(limit, value), limit, value);
}

} // namespace

// The axes are kept apart, so that the taps of an image filter share the work for each column and row.
Window find_window(const Footprint& footprint, Mask lanes, Sharing sharing)
{
    Window window;
    window.within.plane = footprint.plane;
    window.within.wraps = footprint.wraps;
    const auto place = [&](size_t axis, const std::array<Int, 2>& texels, std::array<Int, 2>& within) {
        const Int corner = window.corner[axis] = least(texels[0], sharing) & ~3U;
        within[0] = texels[0] - corner;
        if (texels[1].valid())
            within[1] = footprint.wraps[axis].valid() ? within[0] + 1U : texels[1] - corner;
        return beyond(texels, footprint.wraps[axis], corner, 8, lanes);
    };
    Mask outside = place(0, footprint.x, window.within.x) | place(1, footprint.y, window.within.y);

    const PerLanePlane& plane = footprint.plane;
    for (const Int value : {plane.level, plane.varies_within_level ? plane.offset_B : Int{}}) {
        if (value.valid())
            outside = outside | (lanes & (value != (sharing == Sharing::Warp ? splat(first_lane(value, lanes))
                                                                             : first_of_quad(value))));
    }
    // Only a lane that fits shows that the corner is inside the shared level.
    if (sharing == Sharing::Warp && plane.offset_B.valid())
        outside = outside | from_bits(none(lanes));
    window.fits = none(outside);
    return window;
}

Scalar fits_any_window(const Footprint& footprint, Mask lanes)
{
    const auto exceeds = [lanes](const std::array<Int, 2>& texels, Mask wraps) {
        return beyond(texels, wraps, least(texels[0], Sharing::Warp), 5, lanes);
    };
    return none(exceeds(footprint.x, footprint.wraps[0]) | exceeds(footprint.y, footprint.wraps[1]));
}

// The right-hand blocks may lie past the end of a row, by less than the slack that follows every mapping.
WindowAddresses locate_window(const TextureImage& image, const Window& window, const SharedPlane& plane)
{
    const int64_t element_B = shape_of(image.state().format.layout).size_B;
    const bool tiled = image.state().tiling == spec::Tiling::Tiled;
    const int64_t column_B = tiled ? 4 * element_B : element_B;
    const Scalar left = extract_lane(window.corner[0], 0) * column_B;
    const Scalar y = extract_lane(window.corner[1], 0);

    WindowAddresses addresses{.columns = {left, left + 4 * column_B}};
    if (tiled) {
        addresses.rows[0] = plane.address + (y >> 2) * plane.row_stride_B;
        addresses.rows[1] =
            addresses.rows[0] + select(less_unsigned(y, plane.last_y & ~3), plane.row_stride_B, int64_t{0});
    } else {
        for (int64_t row = 0; row < 8; ++row)
            addresses.rows[row] = plane.address + at_most(y + row, plane.last_y) * plane.row_stride_B;
    }
    return addresses;
}

std::array<Int, 4> load_window(const TextureImage& image, const WindowAddresses& addresses)
{
    vir::Builder& b = image.builder();
    const uint32_t element_B = shape_of(image.state().format.layout).size_B;
    const auto& [rows, columns] = addresses;
    std::array<Int, 4> blocks;
    for (size_t i = 0; i < 4; ++i) {
        const size_t top = i / 2 * 4;
        if (image.state().tiling == spec::Tiling::Tiled)
            blocks[i] = b.load(rows[i / 2] + columns[i % 2], Access::Guarded, element_B);
        else
            blocks[i] = b.load_quads(columns[i % 2], {rows[top], rows[top + 1], rows[top + 2], rows[top + 3]},
                                     Access::Guarded, element_B);
    }
    return blocks;
}

std::array<Scalar, 4> compressed_block_offsets(const TextureImage& image, const Window& window,
                                               const SharedPlane& plane)
{
    const Scalar x = extract_lane(window.corner[0], 0) >> 2;
    const Scalar y = extract_lane(window.corner[1], 0) >> 2;
    const std::array<Scalar, 2> columns = {x, at_most(x + 1, plane.last_x >> 2)};
    const std::array<Scalar, 2> rows = {y, at_most(y + 1, plane.last_y >> 2)};
    std::array<Scalar, 4> offsets;
    for (uint32_t i = 0; i < 4; ++i)
        offsets[i] = image.element_offset_B(plane, columns[i % 2], rows[i / 2]);
    return offsets;
}

TexelPicker::TexelPicker(const Window& window, spec::Tiling order)
{
    const bool tiled = order == spec::Tiling::Tiled;
    const Footprint& within = window.within;
    for (uint32_t i = 0; i < 2; ++i) {
        if (within.x[i].valid())
            indices_.x[i] =
                look_up(tiled ? kTiledColumns : kLinearColumns, within.x, within.wraps[0], 1 - i, i);
        if (within.y[i].valid()) {
            indices_.y[i] = look_up(tiled ? kTiledRows : kLinearRows, within.y, within.wraps[1], 1 - i, i);
            in_lower_half_[i] = within.wraps[1].valid() ? greater_signed(within.y[0], 3 - i)
                                                        : greater_signed(within.y[i], 3U);
        }
    }
}

Taps TexelPicker::pick(const std::array<Int, 4>& blocks) const
{
    Taps taps;
    indices_.for_each_tap([&](uint32_t tap, Int column, Int row) {
        taps[tap][0] = pick_from(blocks, column | row, in_lower_half_[tap / 2]);
    });
    return taps;
}

// A corner is no further than any of its quad's texels, so each lane's offsets are good in its own plane.
Scalar stage_quad_rows(const TextureImage& image, const Window& window)
{
    vir::Builder& b = image.builder();
    const PerLanePlane& plane = window.within.plane;
    const auto [x, y] = window.corner;

    const Int top = image.block_offset_B(plane, x, y);
    const Int bottom =
        select(less_signed(y + 4U, image.size(1, plane.level)), top + image.row_stride_B(plane), top);
    const Scalar rows = b.local(2 * 4 * kLanes);
    b.store(rows, top);
    b.store(rows + int64_t{4} * kLanes, bottom);

    return rows;
}

// A quad's four lanes have sixteen taps, so one pick serves a whole quad.
Taps read_quad_windows(const TextureImage& image, const Window& window, Scalar rows)
{
    vir::Builder& b = image.builder();
    const uint32_t element_B = shape_of(image.state().format.layout).size_B;
    const PerLanePlane& plane = window.within.plane;

    // One byte for each tap.
    const Footprint& within = window.within;
    const Int indices = look_up(kTiledColumns, within.x, within.wraps[0], 0x00010001, 0x01000100) |
                        look_up(kTiledRows, within.y, within.wraps[1], 0x00000101, 0x01010000);

    std::array<Int, 4> quads;
    for (uint32_t quad = 0; quad < 4; ++quad) {
        std::array<Int, 4> blocks;
        for (uint32_t row = 0; row < 2; ++row) {
            const Scalar left =
                image.base(plane) +
                b.load_scalar(rows + int64_t{4} * (row * kLanes + 4 * quad), 4, Access::Ordered);
            blocks[2 * row] = b.load(left, Access::Guarded, element_B);
            blocks[2 * row + 1] = b.load(left + int64_t{16} * element_B, Access::Guarded, element_B);
        }
        const Int index =
            permute(indices, lanes_of(b, [quad](uint32_t lane) { return 4 * quad + lane % 4; })) >>
            lanes_of(b, [](uint32_t lane) { return lane / 4 * 8; });
        quads[quad] = pick_from(blocks, index, (index & 32U) != 0U);
    }
    const std::array<Int, 4> taps = transpose_quads(quads);
    return {{{taps[0]}, {taps[1]}, {taps[2]}, {taps[3]}}};
}

Int compressed_quad_offsets(const TextureImage& image, const Window& window)
{
    PerLanePlane plane = window.within.plane;
    for (Int* value : {&plane.level, &plane.offset_B}) {
        if (value->valid())
            *value = first_of_quad(*value);
    }
    const auto block = [&](uint32_t axis) {
        const Int step = lanes_of(image.builder(), [axis](uint32_t lane) { return (lane >> axis & 1) * 4; });
        return min_unsigned(window.corner[axis] + step, image.size(axis, plane.level) - 1U) >> 2U;
    };
    return image.column_offset_B(block(0)) + image.row_offset_B(plane, block(1));
}

} // namespace mygpu::device::texture
