// SPDX-License-Identifier: MIT
// Hierarchical depth: for each block of a tile, a depth that none of its samples lies beyond.
//
// Where a primitive's nearest depth in a block is behind that, all its samples there would fail, so coverage
// does not look at them. The same is kept for each *cell* of 4x4 blocks. A tile has sixteen cells, so one
// vector comparison tells whether anything of a large primitive can be seen in it.
//
// Nothing is kept up to date as pixels are drawn. A test for "less" only ever brings depths nearer, so a
// bound that is old is still a bound. The tile is measured again when enough blocks have been tested in vain
// to pay for that, and a tile in which nothing large is hidden is never measured at all.
//
// For the tests for "greater", near and far change places. All depths here then have their bits flipped.
#pragma once

#include <array>
#include <cstdint>

#include "mygpu/device/raster/depth_stencil_tests.h"

namespace mygpu::device::raster {

struct FarthestDepths {
    /// Measuring a tile takes about as long as testing a quarter of this many blocks.
    static constexpr int32_t kBlocksWorthMeasuring = 192;
    /// Groups of 4x4 blocks start anywhere, so they can reach past the last row.
    static constexpr size_t kSpareRows = 4;

    /// Row by row.
    alignas(64) std::array<int32_t, kBlocksInTile + kSpareRows * kBlocksAcross> blocks{};
    alignas(64) std::array<int32_t, 16> cells{};
    bool known = false; ///< whether those two are bounds
    int32_t flip = 0;   ///< all ones if greater depths are nearer
    int32_t blocks_in_vain = 0;
    Box area; ///< the tile's pixels that may be drawn

    void begin_tile(const Box& pixels)
    {
        area = pixels;
        forget();
    }

    /// For when depths may have moved away.
    void forget()
    {
        known = false;
        blocks_in_vain = 0;
    }

    /// Takes note of what a draw will do to the depths, as it is covered or in its routine. Returns whether
    /// coverage may leave out what is behind the bounds.
    bool begin_draw(const DepthStencilTests& coverage_tests, const DepthStencilTests& late_tests);
};

} // namespace mygpu::device::raster
