// SPDX-License-Identifier: MIT
// Kernel: fills and copies a tile's blocks.
#include "mygpu/device/raster/kernels.h"

#include "mygpu/device/simd/begin.h"

namespace mygpu::device::raster::MYGPU_PATH {

using namespace simd::MYGPU_PATH;

void fill_blocks(const TileImage& image, uint32_t element_B, uint32_t columns, uint32_t rows,
                 const std::byte* pattern, const BlockMasks& skip)
{
    const Ints value = load_quads({pattern, pattern, pattern, pattern});
    for (size_t row = 0; row < rows; ++row) {
        const uint32_t full = equal(load<2>(&skip[row * kBlocksAcross]), splat(int32_t{kAllLanes}));
        std::byte* const first = image.at(row, 0, element_B);
        for (uint32_t left = ~full & ((1U << columns) - 1); left != 0; left &= left - 1) {
            std::byte* const block = first + size_t{kLanes} * std::countr_zero(left) * element_B;
            if (element_B == 4) {
                store(block, value);
            } else {
                for (size_t k = 0; k < element_B; ++k)
                    std::memcpy(block + 16 * k, pattern, 16);
            }
        }
    }
}

void stream_rows(const TileImage& to, const TileImage& from, size_t row_B, uint32_t rows)
{
    for (size_t row = 0; row < rows; ++row) {
        std::byte* const target = to.at(row, 0, 1);
        const std::byte* const source = from.at(row, 0, 1);
        for (size_t offset_B = 0; offset_B < row_B; offset_B += sizeof(native::Ints))
            native::stream(target + offset_B, load_part(source + offset_B));
    }
    native::finish_streaming();
}

} // namespace mygpu::device::raster::MYGPU_PATH

#include "mygpu/device/simd/end.h"
