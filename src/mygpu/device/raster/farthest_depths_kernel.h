// SPDX-License-Identifier: MIT
// Part of the coverage kernel: measures the bounds that farthest_depths.h explains. Include it after
// simd/begin.h.
#pragma once

namespace mygpu::device::raster::MYGPU_PATH {

using namespace simd::MYGPU_PATH;

/// Where each lane is in a square of 4x4 blocks or cells.
inline constexpr std::array<int32_t, kLanes> kSquareColumn = {0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3};
inline constexpr std::array<int32_t, kLanes> kSquareRow = {0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};

/// Four words from `first`, and from the same place in the next three rows of sixteen.
MYGPU_INLINE Ints load_square(const int32_t* first)
{
    const auto* bytes = reinterpret_cast<const std::byte*>(first);
    constexpr size_t kRow_B = kLanes * sizeof(int32_t);
    return load_quads({bytes, bytes + kRow_B, bytes + 2 * kRow_B, bytes + 3 * kRow_B});
}

/// Lane i of each quad gets the greatest of that quad of vector i.
MYGPU_INLINE Ints greatest_of_quads(Ints first, Ints second, Ints third, Ints fourth)
{
    const Quartet turned = transpose(first, second, third, fourth);
    return max(max(turned.x, turned.y), max(turned.z, turned.w));
}

/// The greatest of each row of sixteen words, in a table of sixteen rows.
MYGPU_INLINE Ints greatest_of_rows(const int32_t* table)
{
    alignas(64) std::array<int32_t, size_t{4} * kLanes> quads;
    for (size_t row = 0; row < kLanes; row += 4) {
        const int32_t* const first = table + row * kLanes;
        store(&quads[row * 4],
              greatest_of_quads(load(first), load(first + kLanes), load(first + size_t{2} * kLanes),
                                load(first + size_t{3} * kLanes)));
    }
    return max(max(load_square(quads.data()), load_square(&quads[4])),
               max(load_square(&quads[8]), load_square(&quads[12])));
}

[[gnu::noinline]] inline void measure_depths(FarthestDepths& farthest, const TileImage& depth,
                                             uint32_t depth_B, uint32_t samples)
{
    // Blocks outside the area may have no memory. They count as nearer than anything.
    farthest.blocks.fill(INT32_MIN);
    alignas(64) std::array<int32_t, size_t{kLanes} * kLanes> table;
    table.fill(INT32_MIN);
    const Box& area = farthest.area;
    const Ints flip = splat(farthest.flip);
    for (size_t row = area.min_y / kBlock_px; row <= static_cast<size_t>(area.max_y / kBlock_px); ++row) {
        for (size_t column = area.min_x / kBlock_px; column <= static_cast<size_t>(area.max_x / kBlock_px);
             ++column) {
            Ints pixels = splat(INT32_MIN);
            for (uint32_t s = 0; s < samples; ++s)
                pixels = max(pixels, load_depth(depth.at(row, column * kLanes, depth_B, s), depth_B) ^ flip);
            store(&table[column * kLanes], pixels);
        }
        store(&farthest.blocks[row * kBlocksAcross], greatest_of_rows(table.data()));
    }

    for (size_t cell = 0; cell < kLanes; ++cell)
        store(&table[cell * kLanes],
              load_square(&farthest.blocks[cell / 4 * 4 * kBlocksAcross + cell % 4 * 4]));
    store(farthest.cells.data(), greatest_of_rows(table.data()));
    farthest.known = true;
    farthest.blocks_in_vain = 0;
}

} // namespace mygpu::device::raster::MYGPU_PATH
