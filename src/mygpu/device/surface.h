// SPDX-License-Identifier: MIT
// A Surface descriptor, checked and turned into host addresses.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "mygpu/device/memory_map.h"
#include "mygpu/spec/images.h"

namespace mygpu::device {

/// One element, in as many of the bytes as it has.
using Element = std::array<uint32_t, 4>;

struct BoundSurface {
    std::byte* data = nullptr; ///< null for no surface
    std::byte* metadata = nullptr;
    spec::Format format;
    spec::Tiling tiling{};
    uint32_t element_B = 0, samples = 0, width = 0, height = 0, layers = 0;
    size_t row_stride_B = 0, layer_stride_B = 0, sample_stride_B = 0;

    /// If the surface is tiled, x and y are multiples of 4.
    [[nodiscard]] std::byte* at(uint32_t x, uint32_t y, uint32_t layer, uint32_t sample = 0) const
    {
        const bool tiled = tiling == spec::Tiling::Tiled;
        return data + layer * layer_stride_B + sample * sample_stride_B + (tiled ? y / 4 : y) * row_stride_B +
               size_t{tiled ? x * 4 : x} * element_B;
    }

    /// The metadata of the tile that holds an element. Plain if there is none, or it makes no sense.
    [[nodiscard]] spec::TileMetadata tile(uint32_t x, uint32_t y, uint32_t layer) const;
    void set_tile(uint32_t x, uint32_t y, uint32_t layer, const spec::TileMetadata& tile) const;
};

/// Faults unless every element, with a tiled surface's padding, and all metadata lie in mapped memory.
BoundSurface bind_surface(const MemoryMap& memory, const spec::Surface& surface, bool for_writing);

} // namespace mygpu::device
