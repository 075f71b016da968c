// SPDX-License-Identifier: MIT
// Reads and writes the metadata of a surface's tiles.
#include "mygpu/layout/mapped_surface.h"

#include <cassert>

#include "mygpu/layout/miptree.h"
#include "mygpu/layout/wide_fields.h"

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

MappedSurface MappedSurface::page_around(uint32_t x, uint32_t y, uint32_t layer, uint32_t sample) const
{
    assert(is_paged(tiling));
    const Granule page = granule_of(tiling, element_B);
    const size_t from_first_page_B = page.layer_offset_B(first_slice + layer, layer_stride_B) +
                                     sample * sample_stride_B + y / page.height_el * row_stride_B +
                                     size_t{x / page.width_el} * spec::kPage_B;
    const bool resident =
        resident_pages == nullptr || (resident_pages[from_first_page_B / spec::kPage_B] & 1) != 0;
    return {.data = resident ? data + (from_first_page_B - size_t{first_slice} * page.slice_B()) : nullptr,
            .format = format,
            .tiling = spec::Tiling::Tiled,
            .element_B = element_B,
            .samples = 1,
            .width = page.width_el,
            .height = page.height_el,
            .layers = 1,
            .row_stride_B = size_t{page.width_el} * 4 * element_B};
}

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
    const spec::WideLevel strides = strides_of(surface);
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
        .row_stride_B = strides.row_stride_B,
        .layer_stride_B = strides.layer_stride_B,
        .sample_stride_B = strides.sample_stride_B,
    };
}

} // namespace mygpu::layout
