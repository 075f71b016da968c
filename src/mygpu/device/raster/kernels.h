// SPDX-License-Identifier: MIT
// The fixed-function loops, which are compiled once for each vector path (see simd/begin.h).
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "mygpu/device/raster/fragments.h"
#include "mygpu/device/vector_path.h"

namespace mygpu::device {
namespace geometry {
struct Primitives;
}

namespace raster {

struct RasterState;
struct SetupContext;
struct DepthStencilTests;
struct FarthestDepths;

struct CoverageWork {
    TilePlace place;
    const RasterState* state = nullptr;
    const DepthStencilTests* tests = nullptr;
    TileImage depth, stencil;
    FarthestDepths* farthest = nullptr; ///< null if every block must be tested
    /// Where the blocks with a surviving sample go, and, if there are several samples, a mask for each. They
    /// have room for a whole tile, and one more, for as long as `next` is not past `limit`.
    Fragments* next = nullptr;
    const Fragments* limit = nullptr;
    uint16_t* next_masks = nullptr;
    bool counts_samples = false;
    uint64_t samples_passed = 0;
};

/// The coverage kernel prefetches through this many pointers past the end of its list.
inline constexpr size_t kCoverageLookahead = 20;

/// A mask of lanes for each block of a tile.
using BlockMasks = std::array<uint16_t, kBlocksInTile>;

struct Kernels {
    using SetUp = void(SetupContext& context, const geometry::Primitives& primitives);
    /// For points, lines and triangles.
    std::array<SetUp*, 3> set_up;
    /// Returns how many primitives there was room for.
    size_t (*cover)(CoverageWork& work, std::span<const Primitive* const> primitives);

    /// Repeats 16 bytes over the blocks in the first columns and rows of one plane, but for those whose mask
    /// is full.
    void (*fill_blocks)(const TileImage& image, uint32_t element_B, uint32_t columns, uint32_t rows,
                        const std::byte* pattern, const BlockMasks& skip);
    /// Copies rows of whole blocks past the caches. Both sides are aligned to 64 bytes.
    void (*stream_rows)(const TileImage& to, const TileImage& from, size_t row_B, uint32_t rows);
};

const Kernels& kernels_for(VectorPath path);

} // namespace raster
} // namespace mygpu::device
