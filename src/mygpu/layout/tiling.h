// SPDX-License-Identifier: MIT
// Copies between rows of elements and the tiled layout, with the widest vectors that the CPU has.
#pragma once

#include <cstddef>
#include <cstdint>

#include "mygpu/host/vector_path.h"

namespace mygpu::layout {

/// Elements of a tiled plane. Any position and size will do; whole blocks are fastest.
struct TiledRegion {
    size_t row_stride_B = 0; ///< between rows of 4x4 blocks
    uint32_t element_B = 0;  ///< 1, 2, 4, 8 or 16
    uint32_t x_el = 0, y_el = 0, width_el = 0, height_el = 0;
    bool swap_red_blue = false; ///< swaps bytes 0 and 2 of 4-byte elements on the way
    bool streaming = false;     ///< a hint that tile() should write past the caches
};

constexpr uint32_t swap_red_blue(uint32_t element)
{
    return (element & 0xff00ff00) | (element >> 16 & 0xff) | (element & 0xff) << 16;
}

/// The best that the CPU has and MYGPU_SIMD allows, as found when the library was loaded.
extern const host::VectorPath kDefaultVectorPath;

/// `tiled` points to the plane's origin, and `linear` to the region's first element. Every path gives the
/// same bytes, but the CPU must have it.
void tile(std::byte* tiled, const TiledRegion& region, const std::byte* linear, ptrdiff_t linear_stride_B,
          host::VectorPath path = kDefaultVectorPath);
void untile(std::byte* linear, ptrdiff_t linear_stride_B, const std::byte* tiled, const TiledRegion& region,
            host::VectorPath path = kDefaultVectorPath);

constexpr size_t tiled_offset_B(uint32_t x_el, uint32_t y_el, size_t row_stride_B, uint32_t element_B)
{
    const uint32_t in_block = (y_el & 2) << 2 | (x_el & 2) << 1 | (y_el & 1) << 1 | (x_el & 1);
    return y_el / 4 * row_stride_B + size_t{x_el / 4 * 16 + in_block} * element_B;
}

} // namespace mygpu::layout
