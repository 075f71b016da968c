// SPDX-License-Identifier: MIT
#include "mygpu/device/surface.h"

#include "mygpu/device/fault.h"
#include "mygpu/layout/miptree.h"
#include "mygpu/layout/wide_fields.h"

namespace mygpu::device {
namespace {

static_assert(spec::kPage_B == kSparsePage_B);

std::byte* bind_range(const MemoryMap& memory, uint64_t address, uint64_t size_B, bool for_writing)
{
    return for_writing ? memory.writable(address, size_B).data()
                       : const_cast<std::byte*>(memory.readable(address, size_B).data());
}

void require(bool condition, const char* what, const spec::Surface& surface)
{
    if (!condition)
        raise_fault(FaultKind::BadDescriptor, what, surface.address);
}

} // namespace

BoundSurface bind_surface(const MemoryMap& memory, const spec::Surface& surface, bool for_writing)
{
    if (surface.address == 0)
        return {};

    BoundSurface bound = layout::map_surface(surface, nullptr, nullptr);
    const spec::WideLevel strides = layout::strides_of(surface);
    const auto in_range = [](uint32_t size) { return size >= 1 && size <= spec::kMaxImageSize_px; };
    require(in_range(bound.width) && in_range(bound.height) && in_range(bound.layers) &&
                bound.samples <= spec::kMaxSamples &&
                std::max(strides.layer_stride_B, strides.sample_stride_B) <= spec::kMaxImage_B,
            "a surface's size is out of range", surface);
    require(surface.tiling == spec::Tiling::Linear ? bound.element_B != 0
                                                   : std::has_single_bit(bound.element_B),
            "a surface cannot have this format", surface);
    require(surface.tiling == spec::Tiling::Tiled || surface.metadata == 0,
            "a linear or paged surface has metadata", surface);

    const layout::Granule granule = layout::granule_of(surface.tiling, bound.element_B);
    const Residency residency = memory.residency(surface.address);
    uint32_t into_page_B = 0;
    if (layout::is_paged(surface.tiling)) {
        into_page_B = surface.address % spec::kPage_B;
        require(into_page_B % granule.slice_B() == 0 &&
                    (strides.row_stride_B | strides.layer_stride_B | strides.sample_stride_B) %
                            spec::kPage_B ==
                        0,
                "a paged surface is not aligned", surface);
        bound.first_slice = into_page_B / granule.slice_B();
        bound.resident_pages = residency.pages;
    } else {
        require(!for_writing || !residency, "only a paged surface can be written in sparse memory", surface);
    }
    const layout::LevelSize size{bound.width, bound.height, bound.first_slice + bound.layers, bound.samples};
    bound.data = bind_range(memory, surface.address, layout::extent_B(granule, size, strides) - into_page_B,
                            for_writing);
    if (surface.metadata != 0) {
        const uint64_t tiles =
            uint64_t{layout::tiles_across(bound.width)} * layout::tiles_across(bound.height) * bound.layers;
        bound.metadata =
            bind_range(memory, surface.metadata, tiles * spec::TileMetadata::kSize_B, for_writing);
    }
    return bound;
}

} // namespace mygpu::device
