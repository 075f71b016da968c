// SPDX-License-Identifier: MIT
// What the rasteriser knows of a pass's attachments.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "mygpu/spec/state.h"

namespace mygpu::device::raster {

inline constexpr int32_t kTile_px = spec::kTileSize_px;
inline constexpr int32_t kBlock_px = 4;
inline constexpr int32_t kBlocksAcross = kTile_px / kBlock_px;
inline constexpr size_t kBlocksInTile = size_t{kBlocksAcross} * kBlocksAcross;

/// Where each lane's pixel is in a block.
inline constexpr std::array<uint32_t, 16> kLaneX = {0, 1, 0, 1, 2, 3, 2, 3, 0, 1, 0, 1, 2, 3, 2, 3};
inline constexpr std::array<uint32_t, 16> kLaneY = {0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3};

/// Pixels. The maxima are inclusive.
struct Box {
    int32_t min_x = 0, min_y = 0, max_x = -1, max_y = -1;

    [[nodiscard]] bool empty() const { return min_x > max_x || min_y > max_y; }
    [[nodiscard]] Box intersect(const Box& other) const
    {
        return {std::max(min_x, other.min_x), std::max(min_y, other.min_y), std::min(max_x, other.max_x),
                std::min(max_y, other.max_y)};
    }
    [[nodiscard]] Box relative_to(int32_t x, int32_t y) const
    {
        return {min_x - x, min_y - y, max_x - x, max_y - y};
    }
    bool operator==(const Box&) const = default;
};

inline Box box_of(const spec::Rectangle& r)
{
    return {static_cast<int32_t>(r.min_x), static_cast<int32_t>(r.min_y), static_cast<int32_t>(r.max_x) - 1,
            static_cast<int32_t>(r.max_y) - 1};
}

struct Target {
    Box area;
    uint32_t layers = 1;
    uint32_t samples = 1;
    std::array<uint32_t, spec::kMaxSamples> sample_locations{}; ///< as in spec::Pass
    std::array<spec::Format, spec::kAttachments> formats{}; ///< with no layout where there is no attachment

    [[nodiscard]] bool has(uint32_t attachment) const
    {
        return formats[attachment].layout != spec::DataLayout::None;
    }
};

struct TilePlace {
    int32_t x = 0, y = 0; ///< of its first pixel
    uint32_t layer = 0;
};

/// One attachment's pixels in the tile that is being drawn, in the tiled layout.
struct TileImage {
    std::byte* data = nullptr;
    size_t row_stride_B = 0; ///< between rows of blocks
    size_t sample_stride_B = 0;

    /// `element` counts along a row of blocks: 16 for each block.
    [[nodiscard]] std::byte* at(size_t row, size_t element, size_t element_B, size_t sample = 0) const
    {
        return data + sample * sample_stride_B + row * row_stride_B + element * element_B;
    }
};

} // namespace mygpu::device::raster
