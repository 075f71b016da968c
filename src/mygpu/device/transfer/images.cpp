// SPDX-License-Identifier: MIT
// CopyImage, FillImage and ExpandImage: checks them, and shares their bands out among the cores.
#include "mygpu/device/surface.h"
#include "mygpu/device/transfer/transfer.h"
#include "mygpu/layout/boxes.h"

namespace mygpu::device::transfer {
namespace {

using layout::ElementBox;
using layout::MappedSurface;

/// Smaller transfers end before another core would wake.
constexpr uint64_t kParallelSize_B = 512 << 10;

uint64_t size_B(const MappedSurface& surface, const ElementBox& box)
{
    return uint64_t{box.extent[0]} * box.extent[1] * box.extent[2] * surface.samples * surface.element_B;
}

MappedSurface bind_box(const JobContext& job, const spec::Surface& descriptor, const ElementBox& box,
                       bool for_writing)
{
    const MappedSurface surface = bind_surface(job.memory, descriptor, for_writing);
    if (surface.data == nullptr)
        raise_fault(FaultKind::BadDescriptor, "a transfer needs a surface");

    const layout::Coordinates size{surface.width, surface.height, surface.layers};
    for (size_t axis = 0; axis < size.size(); axis++) {
        if (uint64_t{box.origin[axis]} + box.extent[axis] > size[axis])
            raise_fault(FaultKind::BadPacket, "a transfer's box leaves its surface", descriptor.address);
    }
    // Otherwise strides of zero would let a page of memory keep the device busy for hours.
    if (for_writing && size_B(surface, box) != 0 &&
        size_B(surface, box) > job.memory.find(descriptor.address)->bytes.size())
        raise_fault(FaultKind::BadDescriptor, "a destination's elements overlap", descriptor.address);
    return surface;
}

void for_each_band(const JobContext& job, const ElementBox& box, bool parallel,
                   FunctionRef<void(uint32_t)> work)
{
    const auto checked = [&](Core& core, uint64_t index) {
        core.check();
        work(index);
    };
    const uint32_t count = layout::band_count(box);
    if (parallel && count > 1)
        return job.cores.for_each(count, checked);
    for (uint32_t index = 0; index < count; index++)
        checked(Core::current(), index);
}

/// Whether a copy might read a tile while another band expands it.
bool shares_tiles(const layout::BoxCopy& copy)
{
    if (copy.destination.metadata == nullptr || copy.source.metadata == nullptr)
        return false;
    const auto touches = [](const MappedSurface& a, const MappedSurface& b) {
        return a.data >= b.data && a.data <= b.at(0, 0, b.layers - 1);
    };
    return touches(copy.destination, copy.source) || touches(copy.source, copy.destination);
}

} // namespace

uint64_t execute(const JobContext& job, const spec::CopyImage& packet)
{
    const ElementBox box{packet.destination_origin, packet.extent};
    const layout::BoxCopy copy{
        .destination = bind_box(job, packet.destination, box, true),
        .box = box,
        .source = bind_box(job, packet.source, {packet.source_origin, packet.extent}, false),
        .source_origin = packet.source_origin,
        .conversion = {packet.flip_y, packet.swap_red_blue},
    };
    if (copy.source.element_B != copy.destination.element_B ||
        copy.source.samples != copy.destination.samples)
        raise_fault(FaultKind::BadPacket, "a copy's surfaces differ in element size or samples");
    if (packet.swap_red_blue && copy.source.element_B != 4)
        raise_fault(FaultKind::BadPacket, "only 4-byte elements can swap red and blue");

    const uint64_t covered_B = size_B(copy.destination, box);
    for_each_band(job, box, covered_B >= kParallelSize_B && !shares_tiles(copy),
                  [&](uint32_t index) { copy.run_band(index); });
    return covered_B;
}

uint64_t execute(const JobContext& job, const spec::FillImage& packet)
{
    const ElementBox box{packet.origin, packet.extent};
    const MappedSurface surface = bind_box(job, packet.destination, box, true);
    const uint64_t covered_B = size_B(surface, box);
    const bool only_metadata =
        surface.metadata != nullptr && box.extent[0] == surface.width && box.extent[1] == surface.height;
    for_each_band(job, box, covered_B >= kParallelSize_B && !only_metadata,
                  [&](uint32_t index) { layout::fill_box(surface, layout::band(box, index), packet.value); });
    return covered_B;
}

uint64_t execute(const JobContext& job, const spec::ExpandImage& packet)
{
    const ElementBox box{{}, {packet.surface.width, packet.surface.height, packet.surface.layers}};
    const MappedSurface surface = bind_box(job, packet.surface, box, true);
    if (surface.metadata == nullptr)
        return 0;
    for_each_band(job, box, size_B(surface, box) >= kParallelSize_B,
                  [&](uint32_t index) { layout::expand_box(surface, layout::band(box, index)); });
    return size_B(surface, box);
}

} // namespace mygpu::device::transfer
