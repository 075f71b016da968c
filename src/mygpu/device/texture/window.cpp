// SPDX-License-Identifier: MIT
// Reads texels with a few whole-vector loads, where a gather would fetch them one by one.
//
// Neighbouring pixels usually sample neighbouring texels. A tiled image keeps each block of 4x4 texels
// together, and one vector holds a block. So we load a square of four blocks, the "window", and each lane
// picks its texels out of those four vectors with a permute. If a lane needs a texel outside the window, the
// window does not "fit", and the caller gathers after all.
//
// Say that the lanes need columns 21 to 26 and rows 9 to 13. The window's corner is the least of each,
// rounded down to a block: (20, 8). The window's 64 texels are numbered block by block, in the order of
// memory:
//
//     column   0  1  2  3    4  5  6  7
//     row 0    0  1  4  5   16 17 20 21
//     row 1    2  3  6  7   18 19 22 23
//     row 2    8  9 12 13   24 25 28 29
//     row 3   10 11 14 15   26 27 30 31
//     row 4   32 33 36 37   48 49 52 53    and so on
//
// A texel's number is that of its column in row 0, plus that of its row in column 0. The lane that needs (25,
// 10) is in column 5 and row 2, so it picks number 17 + 8 = 25. A permute chooses among only 32 lanes, so
// there is one for the upper two blocks and one for the lower two, and the row selects between them.
//
// Nothing here runs as it stands. These functions write vector IR, which becomes a part of a shader's
// routine.
#include "mygpu/device/texture/window.h"

#include "mygpu/device/format/blocks.h"
#include "mygpu/device/texture/quads.h"

namespace mygpu::device::texture {

using vir::Access;
using vir::Int;
using vir::Mask;
using vir::Scalar;

namespace {

constexpr uint32_t kBlock_texels = 4;
constexpr uint32_t kWindow_texels = 2 * kBlock_texels;
/// A run of texels this long lies within two blocks wherever it starts.
constexpr uint32_t kAlwaysFits_texels = kBlock_texels + 1;
/// This bit of a texel's number is set in the window's lower two blocks.
constexpr uint32_t kLowerHalf = 32;

/// What each column, or each row, adds to a texel's number.
using AxisNumbers = std::array<uint32_t, kWindow_texels>;

struct TexelNumbering {
    AxisNumbers columns;
    AxisNumbers rows;
};

/// For blocks that are four quads, as in the picture above, and for blocks that are four rows.
constexpr TexelNumbering kInQuads = {.columns = {0, 1, 4, 5, 16, 17, 20, 21},
                                     .rows = {0, 2, 8, 10, 32, 34, 40, 42}};
constexpr TexelNumbering kInRows = {.columns = {0, 1, 2, 3, 16, 17, 18, 19},
                                    .rows = {0, 4, 8, 12, 32, 36, 40, 44}};

/// One axis of a footprint: each lane's one or two columns, or its one or two rows.
struct AxisTexels {
    Int first;
    Int second; ///< invalid if the filter reads only one
    Mask wraps; ///< if valid, then outside these lanes the second may be taken to be the first plus one
};

AxisTexels columns_of(const Footprint& footprint)
{
    return {.first = footprint.x[0], .second = footprint.x[1], .wraps = footprint.wraps[0]};
}

AxisTexels rows_of(const Footprint& footprint)
{
    return {.first = footprint.y[0], .second = footprint.y[1], .wraps = footprint.wraps[1]};
}

/// Which bytes of a lane get the number of an axis's first texel, and which that of its second. Each such
/// byte is 1 here, so that multiplying by a number copies it to them.
struct BytesToFill {
    uint32_t first = 0;
    uint32_t second = 0;
};

constexpr BytesToFill kFirstAlone = {.first = 1};
constexpr BytesToFill kSecondAlone = {.second = 1};
/// Byte i is for tap i of a 2x2 footprint: top left, top right, bottom left, bottom right.
constexpr BytesToFill kColumnOfEachTap = {.first = 0x00'01'00'01, .second = 0x01'00'01'00};
constexpr BytesToFill kRowOfEachTap = {.first = 0x00'00'01'01, .second = 0x01'01'00'00};

/// The least coordinate among the lanes that share a window, in each of them. For a warp it looks only at the
/// corners of the block of pixels, lanes 0, 5, 10 and 15. A wrong guess merely keeps the window from fitting.
Int least(Int coordinate, Sharing sharing)
{
    if (sharing == Sharing::Warp)
        coordinate =
            permute(coordinate, lanes_of(*coordinate.builder, [](uint32_t lane) { return lane % 4 * 5; }));
    return least_of_quad(coordinate);
}

/// Those of `lanes` with a texel that is not among the `length` from `start`. A texel before `start` gives a
/// huge unsigned distance, so one comparison tests both ends.
Mask lanes_beyond(const AxisTexels& axis, Int start, uint32_t length, Mask lanes)
{
    if (axis.wraps.valid())
        return (lanes & ~less_unsigned(axis.first - start, length - 1)) | (lanes & axis.wraps);
    const Int reach =
        axis.second.valid() ? max_unsigned(axis.first - start, axis.second - start) : axis.first - start;
    return lanes & ~less_unsigned(reach, length);
}

/// What an axis adds to the numbers of each lane's texels. `axis` is measured from the window's corner.
Int look_up(const AxisNumbers& numbers, const AxisTexels& axis, BytesToFill bytes)
{
    // One permute gives the numbers of a texel and of the one after it, already in their bytes.
    const auto with_next = [&](Int texel, BytesToFill fill) {
        vir::Builder& b = *texel.builder;
        if (fill.first == 0 && fill.second == 0)
            return b.constant(0);
        const auto entry = [&](uint32_t i) {
            return numbers[i % kWindow_texels] * fill.first + numbers[(i + 1) % kWindow_texels] * fill.second;
        };
        return permute(lanes_of(b, entry), texel);
    };
    const bool second_follows_first = axis.wraps.valid();
    if (second_follows_first || !axis.second.valid())
        return with_next(axis.first, bytes);
    return with_next(axis.first, {.first = bytes.first}) | with_next(axis.second, {.first = bytes.second});
}

/// The texel that each lane's `index` numbers. Only the low five bits of the index count.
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

/// From the plane's base to the upper and the lower blocks of a quad's window.
std::array<Scalar, 2> staged_rows(Scalar rows, uint32_t quad)
{
    const Scalar both = rows.builder->load_scalar(rows + int64_t{16} * quad, 8, Access::Ordered);
    return {both & UINT32_MAX, both >> 32};
}

/// A block of bytes fills just one quad of a vector, so a vector can hold the same block of all four windows,
/// and a shuffle within quads picks from it. `indices` has the numbers of each lane's four texels.
Taps pick_bytes(Scalar base, Scalar rows, Int indices)
{
    vir::Builder& b = *base.builder;
    constexpr uint32_t kEachByte = 0x01010101;
    std::array<std::array<Scalar, 4>, 2> offsets_B;
    for (uint32_t quad = 0; quad < 4; ++quad) {
        const auto [upper, lower] = staged_rows(rows, quad);
        offsets_B[0][quad] = upper;
        offsets_B[1][quad] = lower;
    }
    Int bytes = b.constant(0);
    for (uint32_t block = 0; block < 4; ++block) {
        // The numbers of this block's texels become 0x70 to 0x7f. Any other gets its top bit set, and picks
        // zero.
        const Int pattern = (indices ^ block * kLanes * kEachByte) + 0x70 * kEachByte;
        const Int texels =
            b.load_quads(base + int64_t{kLanes} * (block % 2), offsets_B[block / 2], Access::Guarded);
        bytes = bytes | shuffle_bytes_by(texels, pattern);
    }
    return {{{bytes}, {bytes >> 8U}, {bytes >> 16U}, {bytes >> 24U}}};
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
    // Sets one axis of the window, and returns the lanes that reach outside it.
    const auto place = [&](const AxisTexels& axis, Int& corner, std::array<Int, 2>& within) {
        corner = least(axis.first, sharing) & ~(kBlock_texels - 1);
        within[0] = axis.first - corner;
        if (axis.second.valid())
            within[1] = axis.wraps.valid() ? within[0] + 1U : axis.second - corner;
        return lanes_beyond(axis, corner, kWindow_texels, lanes);
    };
    Mask outside = place(columns_of(footprint), window.left, window.within.x) |
                   place(rows_of(footprint), window.top, window.within.y);

    // The lanes that share a window must also read the same level and layer.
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
    const auto exceeds = [lanes](const AxisTexels& axis) {
        return lanes_beyond(axis, least(axis.first, Sharing::Warp), kAlwaysFits_texels, lanes);
    };
    return none(exceeds(columns_of(footprint)) | exceeds(rows_of(footprint)));
}

// The right-hand blocks may lie past the end of a row, by less than the slack that follows every mapping.
// Blocks of larger elements would reach further, so the left-hand ones stand in for them there.
WindowAddresses locate_window(const TextureImage& image, const Window& window, const SharedPlane& plane)
{
    const int64_t element_B = shape_of(image.state().format.layout).size_B;
    const bool tiled = image.state().tiling == spec::Tiling::Tiled;
    const int64_t column_B = tiled ? 4 * element_B : element_B;
    const Scalar left = extract_lane(window.left, 0) * column_B;
    const Scalar y = extract_lane(window.top, 0);

    WindowAddresses addresses{.columns = {left, left + 4 * column_B}};
    if (element_B > 4)
        addresses.columns[1] = at_most(addresses.columns[1], (plane.last_x & ~3) * column_B);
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

WindowBlocks load_window(const TextureImage& image, const WindowAddresses& addresses)
{
    vir::Builder& b = image.builder();
    const uint32_t element_B = shape_of(image.state().format.layout).size_B;
    const auto& [rows, columns] = addresses;
    WindowBlocks blocks;
    for (size_t i = 0; i < 4; ++i) {
        const size_t top = i / 2 * 4;
        if (image.state().tiling == spec::Tiling::Tiled)
            blocks[i] = format::load_block(b, rows[i / 2] + columns[i % 2], element_B, Access::Guarded);
        else
            blocks[i] = {b.load_quads(columns[i % 2],
                                      {rows[top], rows[top + 1], rows[top + 2], rows[top + 3]},
                                      Access::Guarded, element_B)};
    }
    return blocks;
}

std::array<Scalar, 4> compressed_block_offsets(const TextureImage& image, const Window& window,
                                               const SharedPlane& plane)
{
    const Scalar x = extract_lane(window.left, 0) >> 2;
    const Scalar y = extract_lane(window.top, 0) >> 2;
    const std::array<Scalar, 2> columns = {x, at_most(x + 1, plane.last_x >> 2)};
    const std::array<Scalar, 2> rows = {y, at_most(y + 1, plane.last_y >> 2)};
    std::array<Scalar, 4> offsets;
    for (uint32_t i = 0; i < 4; ++i)
        offsets[i] = image.element_offset_B(plane, columns[i % 2], rows[i / 2]);
    return offsets;
}

TexelPicker::TexelPicker(const Window& window, spec::Tiling order)
{
    const TexelNumbering& numbering = order == spec::Tiling::Tiled ? kInQuads : kInRows;
    const Footprint& within = window.within;
    for (uint32_t i = 0; i < 2; ++i) {
        const BytesToFill texel = i == 0 ? kFirstAlone : kSecondAlone;
        if (within.x[i].valid())
            indices_.x[i] = look_up(numbering.columns, columns_of(within), texel);
        if (within.y[i].valid()) {
            indices_.y[i] = look_up(numbering.rows, rows_of(within), texel);
            in_lower_half_[i] = within.wraps[1].valid() ? greater_signed(within.y[0], kBlock_texels - 1 - i)
                                                        : greater_signed(within.y[i], kBlock_texels - 1);
        }
    }
}

Taps TexelPicker::pick(const WindowBlocks& blocks) const
{
    Taps taps;
    indices_.for_each_tap([&](uint32_t tap, Int column, Int row) {
        for (size_t k = 0; k < 4 && blocks[0][k].valid(); ++k)
            taps[tap][k] = pick_from({blocks[0][k], blocks[1][k], blocks[2][k], blocks[3][k]}, column | row,
                                     in_lower_half_[tap / 2]);
    });
    return taps;
}

// A corner is no further than any of its quad's texels, so each lane's offsets are good in its own plane.
Scalar stage_quad_rows(const TextureImage& image, const Window& window)
{
    vir::Builder& b = image.builder();
    const PerLanePlane& plane = window.within.plane;
    const Int x = window.left;
    const Int y = window.top;

    const Int top = image.block_offset_B(plane, x, y);
    // At the foot of the image there are no lower blocks, and no lane needs them: the upper ones stand in.
    const Int bottom = select(less_signed(y + kBlock_texels, image.size(1, plane.level)),
                              top + image.row_stride_B(plane), top);
    // Side by side, as a scalar load from a vector that has just been stored is slow, and one then gets both.
    const Scalar rows = b.local(kLanes * sizeof(uint32_t));
    b.store(rows, interleave_low_32(top, bottom));
    return rows;
}

// A quad's four lanes read four texels each, so one pick of sixteen serves a whole quad. That gives a vector
// for each quad, and transposing those gives a vector for each tap.
Taps read_quad_windows(const TextureImage& image, const Window& window, Scalar rows)
{
    vir::Builder& b = image.builder();
    const uint32_t element_B = shape_of(image.state().format.layout).size_B;
    const PerLanePlane& plane = window.within.plane;

    // In each lane, the numbers of its four texels, a byte each.
    const Footprint& within = window.within;
    const Int indices = look_up(kInQuads.columns, columns_of(within), kColumnOfEachTap) |
                        look_up(kInQuads.rows, rows_of(within), kRowOfEachTap);
    if (element_B == 1)
        return pick_bytes(image.base(plane), rows, indices);

    std::array<Int, 4> quads;
    for (uint32_t quad = 0; quad < 4; ++quad) {
        std::array<Int, 4> blocks;
        const std::array<Scalar, 2> offsets_B = staged_rows(rows, quad);
        for (uint32_t row = 0; row < 2; ++row) {
            const Scalar left = image.base(plane) + offsets_B[row];
            blocks[2 * row] = b.load(left, Access::Guarded, element_B);
            blocks[2 * row + 1] = b.load(left + int64_t{16} * element_B, Access::Guarded, element_B);
        }
        // Lane 4t + p gets the number of tap t of the quad's pixel p.
        const Int index =
            permute(indices, lanes_of(b, [quad](uint32_t lane) { return 4 * quad + lane % 4; })) >>
            lanes_of(b, [](uint32_t lane) { return lane / 4 * 8; });
        quads[quad] = pick_from(blocks, index, (index & kLowerHalf) != 0U);
    }
    const std::array<Int, 4> taps = transpose_quads(quads);
    return {{{taps[0]}, {taps[1]}, {taps[2]}, {taps[3]}}};
}

Int compressed_quad_offsets(const TextureImage& image, const Window& window)
{
    const PerLanePlane plane = first_of_quad(window.within.plane);
    // Bit 0 of a lane's number steps one block to the right, and bit 1 one block down.
    const auto block = [&](Int corner, uint32_t axis) {
        const Int step = lanes_of(image.builder(), [axis](uint32_t lane) { return (lane >> axis & 1) * 4; });
        return min_unsigned(corner + step, image.size(axis, plane.level) - 1U) >> 2U;
    };
    return image.column_offset_B(block(window.left, 0)) + image.row_offset_B(plane, block(window.top, 1));
}

} // namespace mygpu::device::texture
