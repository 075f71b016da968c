// SPDX-License-Identifier: MIT
// Reads and writes the metadata of a surface's tiles.
#include "mygpu/layout/mapped_surface.h"

#include <cassert>

#include "mygpu/layout/miptree.h"

namespace mygpu::layout {
namespace {

std::byte* entry(const MappedSurface& surface, uint32_t x, uint32_t y, uint32_t layer)
{
    assert(x < surface.width && y < surface.height && layer < surface.layers);
    const size_t row = size_t{layer} * tiles_across(surface.height) + y / spec::kTileSize_px;
    return surface.metadata +
           (row * tiles_across(surface.width) + x / spec::kTileSize_px) * spec::TileMetadata::kSize_B;
}

} // namespace

spec::TileMetadata MappedSurface::tile(uint32_t x, uint32_t y, uint32_t layer) const
{
    if (metadata == nullptr)
        return {};
    return spec::unpack<spec::TileMetadata>(entry(*this, x, y, layer)).value_or(spec::TileMetadata{});
}

void MappedSurface::set_tile(uint32_t x, uint32_t y, uint32_t layer, const spec::TileMetadata& tile) const
{
    if (metadata != nullptr)
        std::memcpy(entry(*this, x, y, layer), spec::pack(tile).data(), spec::TileMetadata::kSize_B);
}

MappedSurface map_surface(const spec::Surface& surface, std::byte* data, std::byte* metadata)
{
    return {
        .data = data,
        .metadata = metadata,
        .format = surface.format,
        .tiling = surface.tiling,
        .element_B = spec::shape_of(surface.format.layout).size_B,
        .samples = 1U << surface.samples_log2,
        .width = surface.width,
        .height = surface.height,
        .layers = surface.layers,
        .row_stride_B = surface.row_stride_B,
        .layer_stride_B = surface.layer_stride_B,
        .sample_stride_B = surface.sample_stride_B,
    };
}

} // namespace mygpu::layout
