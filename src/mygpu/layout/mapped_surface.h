// SPDX-License-Identifier: MIT
// A surface in host memory: what both the device and a driver's maps read and write images through.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "mygpu/layout/granule.h"

namespace mygpu::layout {

/// One element, in as many of the bytes as it has.
using Element = std::array<uint32_t, 4>;

struct MappedSurface {
    std::byte* data = nullptr; ///< null for no surface
    std::byte* metadata = nullptr;
    spec::Format format;
    spec::Tiling tiling{};
    uint32_t element_B = 0, samples = 0, width = 0, height = 0, layers = 0;
    size_t row_stride_B = 0, layer_stride_B = 0, sample_stride_B = 0;

    /// Of a paged volume: which of its page's layers is the surface's first.
    uint32_t first_slice = 0;
    /// Of a paged surface in sparse memory: a byte for each page from its first on, odd if that is resident.
    const uint8_t* resident_pages = nullptr;

    /// If the surface is tiled, x and y are multiples of 4. It must not be paged.
    [[nodiscard]] std::byte* at(uint32_t x, uint32_t y, uint32_t layer, uint32_t sample = 0) const
    {
        const bool tiled = tiling == spec::Tiling::Tiled;
        return data + layer * layer_stride_B + sample * sample_stride_B + (tiled ? y / 4 : y) * row_stride_B +
               size_t{tiled ? x * 4 : x} * element_B;
    }

    /// Of a paged surface: the layer of a page that holds an element, as a tiled surface. It has no data if
    /// the page is not resident.
    [[nodiscard]] MappedSurface page_around(uint32_t x, uint32_t y, uint32_t layer, uint32_t sample) const;

    /// The metadata of the tile that holds an element. Plain if there is none, or it makes no sense.
    [[nodiscard]] spec::TileMetadata tile(uint32_t x, uint32_t y, uint32_t layer) const;
    /// Does nothing if there is no metadata.
    void set_tile(uint32_t x, uint32_t y, uint32_t layer, const spec::TileMetadata& tile) const;
};

/// A descriptor with host addresses in place of its own. Checks nothing.
MappedSurface map_surface(const spec::Surface& surface, std::byte* data, std::byte* metadata);

} // namespace mygpu::layout
