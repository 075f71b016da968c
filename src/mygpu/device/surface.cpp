// SPDX-License-Identifier: MIT
#include "mygpu/device/surface.h"

#include "mygpu/device/fault.h"
#include "mygpu/layout/miptree.h"

namespace mygpu::device {
namespace {

std::byte* bind_range(const MemoryMap& memory, uint64_t address, uint64_t size_B, bool for_writing)
{
    return for_writing ? memory.writable(address, size_B).data()
                       : const_cast<std::byte*>(memory.readable(address, size_B).data());
}

} // namespace

BoundSurface bind_surface(const MemoryMap& memory, const spec::Surface& surface, bool for_writing)
{
    if (surface.address == 0)
        return {};

    BoundSurface bound = layout::map_surface(surface, nullptr, nullptr);
    const bool tiled = surface.tiling == spec::Tiling::Tiled;
    const auto in_range = [](uint32_t size) { return size >= 1 && size <= spec::kMaxImageSize_px; };
    if (!in_range(bound.width) || !in_range(bound.height) || !in_range(bound.layers) ||
        bound.samples > spec::kMaxSamples)
        raise_fault(FaultKind::BadDescriptor, "a surface's size is out of range", surface.address);
    if (bound.element_B == 0 || (tiled && !std::has_single_bit(bound.element_B)))
        raise_fault(FaultKind::BadDescriptor, "a surface cannot have this format", surface.address);
    if (!tiled && surface.metadata != 0)
        raise_fault(FaultKind::BadDescriptor, "a linear surface has metadata", surface.address);

    const uint64_t rows = tiled ? (bound.height + 3) / 4 : bound.height;
    const uint64_t row_B = uint64_t{tiled ? (bound.width + 3) / 4 * 16 : bound.width} * bound.element_B;
    const uint64_t size_B = (bound.layers - 1) * bound.layer_stride_B +
                            (bound.samples - 1) * bound.sample_stride_B + (rows - 1) * bound.row_stride_B +
                            row_B;
    bound.data = bind_range(memory, surface.address, size_B, for_writing);
    if (surface.metadata != 0) {
        const uint64_t tiles =
            uint64_t{layout::tiles_across(bound.width)} * layout::tiles_across(bound.height) * bound.layers;
        bound.metadata =
            bind_range(memory, surface.metadata, tiles * spec::TileMetadata::kSize_B, for_writing);
    }
    return bound;
}

} // namespace mygpu::device
