// SPDX-License-Identifier: MIT
// Serves a coherent warp from 2x2 blocks of 4x4 texels, with four loads and permutes in place of gathers.
#include "mygpu/device/texture/window.h"

namespace mygpu::device::texture {

using vir::Access;
using vir::Int;
using vir::Mask;
using vir::Scalar;

namespace {

/// The least x and the least y of the whole warp, as x, x, y and y in every quad.
Int least_of_warp(vir::Builder& b, Int x, Int y)
{
    Int least = min_unsigned(shuffle_pairs(x, y, 0, 1, 0, 1), shuffle_pairs(x, y, 2, 3, 2, 3));
    least = min_unsigned(least, swizzle_quad(least, 1, 0, 3, 2));
    for (const uint32_t distance : {4, 8}) {
        std::array<uint32_t, kLanes> partners{};
        for (uint32_t lane = 0; lane < kLanes; ++lane)
            partners[lane] = lane ^ distance;
        least = min_unsigned(least, permute(least, b.constant_lanes(partners)));
    }
    return least;
}

Scalar at_most(Scalar value, Scalar limit)
{
    return select(less_unsigned(limit, value), limit, value);
}

} // namespace

Window find_window(const Image& image, const Footprint& footprint, Mask lanes)
{
    Window window;
    window.corner = least_of_warp(image.builder(), select(lanes, footprint.x[0], UINT32_MAX),
                                  select(lanes, footprint.y[0], UINT32_MAX)) &
                    ~3U;
    Int reach = image.builder().constant(0);
    for (uint32_t i = 0; i < 2; ++i) {
        if (footprint.x[i].valid()) {
            window.within.x[i] = footprint.x[i] - swizzle_quad(window.corner, 0, 0, 0, 0);
            reach = reach | window.within.x[i];
        }
        if (footprint.y[i].valid()) {
            window.within.y[i] = footprint.y[i] - swizzle_quad(window.corner, 2, 2, 2, 2);
            reach = reach | window.within.y[i];
        }
    }
    const Mask outside = (lanes & ((reach & ~7U) != 0U)) | image.strays(footprint.plane, lanes);
    // A warp with no lanes has no corner.
    window.fits = none(outside | from_bits(none(lanes)));
    return window;
}

// The right-hand blocks may lie past the end of a row, by less than the slack that follows every mapping.
std::array<Int, 4> load_window(const Image& image, const Window& window, const SharedPlane& plane)
{
    vir::Builder& b = image.builder();
    const uint32_t element_B = shape_of(image.state().format.layout).size_B;
    const Scalar x = extract_lane(window.corner, 0);
    const Scalar y = extract_lane(window.corner, 2);
    std::array<Int, 4> blocks;

    if (image.state().tiling == spec::Tiling::Tiled) {
        const Scalar top = plane.address + (y >> 2) * plane.row_stride_B + x * (int64_t{4} * element_B);
        const Scalar bottom =
            top + select(less_unsigned(y, plane.last_y & ~3), plane.row_stride_B, int64_t{0});
        for (uint32_t i = 0; i < 4; ++i)
            blocks[i] = b.load((i < 2 ? top : bottom) + int64_t{16} * element_B * (i % 2), Access::Guarded,
                               element_B);
        return blocks;
    }

    for (uint32_t i = 0; i < 4; ++i) {
        std::array<Scalar, 4> rows;
        for (uint32_t row = 0; row < 4; ++row)
            rows[row] = at_most(y + int64_t{i / 2 * 4 + row}, plane.last_y) * plane.row_stride_B;
        const Scalar left = plane.address + x * int64_t{element_B} + int64_t{4} * element_B * (i % 2);
        blocks[i] = b.load_quads(left, rows, Access::Guarded, element_B);
    }
    return blocks;
}

std::array<Scalar, 4> compressed_block_offsets(const Image& image, const Window& window,
                                               const SharedPlane& plane)
{
    const Scalar x = extract_lane(window.corner, 0) >> 2;
    const Scalar y = extract_lane(window.corner, 2) >> 2;
    const std::array<Scalar, 2> columns = {x, at_most(x + 1, plane.last_x >> 2)};
    const std::array<Scalar, 2> rows = {y, at_most(y + 1, plane.last_y >> 2)};
    std::array<Scalar, 4> offsets;
    for (uint32_t i = 0; i < 4; ++i)
        offsets[i] = image.element_offset_B(plane, columns[i % 2], rows[i / 2]);
    return offsets;
}

Taps pick_texels(const Window& window, const std::array<Int, 4>& blocks, spec::Tiling order)
{
    vir::Builder& b = *window.corner.builder;
    const bool tiled = order == spec::Tiling::Tiled;
    // Where a column and a row put a texel in a pair of blocks.
    const Int columns = tiled ? b.constant_lanes({0, 1, 4, 5, 16, 17, 20, 21})
                              : b.constant_lanes({0, 1, 2, 3, 16, 17, 18, 19});
    const Int rows =
        tiled ? b.constant_lanes({0, 2, 8, 10, 0, 2, 8, 10}) : b.constant_lanes({0, 4, 8, 12, 0, 4, 8, 12});

    Taps taps;
    window.within.for_each_tap([&](uint32_t tap, Int x, Int y) {
        const Int index = permute(columns, x) | permute(rows, y);
        taps[tap][0] = select(greater_signed(y, 3U), permute(blocks[2], blocks[3], index),
                              permute(blocks[0], blocks[1], index));
    });
    return taps;
}

} // namespace mygpu::device::texture
