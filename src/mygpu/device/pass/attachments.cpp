// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/attachments.h"

#include <unistd.h>

#include <algorithm>
#include <bit>

#include "mygpu/device/format/element.h"
#include "mygpu/device/pass/resolve.h"
#include "mygpu/spec/sample_positions.h"

namespace mygpu::device::pass {
namespace {

void require(bool condition, const char* what)
{
    if (!condition)
        raise_fault(FaultKind::BadDescriptor, what);
}

bool suits(uint32_t index, const spec::Format& format)
{
    using spec::DataLayout;
    if (index == spec::kStencilAttachment)
        return format.layout == DataLayout::X8;
    if (index == spec::kDepthAttachment)
        return format.layout == DataLayout::X16 || format.layout == DataLayout::X24 ||
               format.layout == DataLayout::X32;
    return format::is_plain(format) && std::has_single_bit(spec::shape_of(format.layout).size_B);
}

Attachment bind_attachment(const JobContext& job, const spec::Attachment& descriptor, uint32_t index,
                           const raster::Target& target)
{
    Attachment result = {.surface = bind_surface(job.memory, descriptor.surface, true),
                         .resolve = bind_surface(job.memory, descriptor.resolve, true),
                         .element_B = spec::shape_of(descriptor.surface.format.layout).size_B,
                         .clear_value = descriptor.clear_value,
                         .load = descriptor.load,
                         .store = descriptor.store};
    const auto covers_pass = [&](const BoundSurface& surface) {
        return static_cast<int32_t>(surface.width) > target.area.max_x &&
               static_cast<int32_t>(surface.height) > target.area.max_y;
    };
    require(suits(index, result.surface.format), "an attachment cannot have this format");
    require(covers_pass(result.surface), "an attachment is smaller than its pass");
    if (result.surface.samples != target.samples) {
        require(result.surface.samples == 1 && result.resolve.data == nullptr,
                "an attachment's sample count does not suit its pass");
        result.resolve = std::exchange(result.surface, {});
        result.transient = true;
    }
    if (result.resolve.data != nullptr) {
        require(result.resolve.samples == 1 && result.resolve.element_B == result.element_B &&
                    covers_pass(result.resolve),
                "a resolve surface does not suit its attachment");
        if (index < spec::kColorAttachments && target.samples > 1 &&
            !format::is_integer(descriptor.surface.format))
            result.average = &average_routine(job.routines, descriptor.surface.format, target.samples);
    }
    return result;
}

/// Depth is seldom read again, so it gives way as soon as the pass as a whole is too large.
void choose_uncached(Attachments& attachments)
{
    // A third, as we share the cache.
    static const size_t cache_B = std::max<long>(sysconf(_SC_LEVEL3_CACHE_SIZE), 8 << 20) / 3;
    const raster::Target& target = attachments.target;
    const size_t samples =
        size_t{target.samples} * target.layers * (target.area.max_x + 1) * (target.area.max_y + 1);
    size_t total_B = 0;
    for (uint32_t i = 0; i < spec::kAttachments; ++i) {
        Attachment& attachment = attachments.each[i];
        const BoundSurface& surface = attachment.surface;
        const size_t addresses = reinterpret_cast<uintptr_t>(surface.data) | surface.row_stride_B |
                                 surface.layer_stride_B | surface.sample_stride_B;
        total_B += samples * attachment.element_B;
        attachment.uncached = total_B > cache_B && attachment.element_B >= 4 && addresses % 64 == 0;
    }
}

} // namespace

bool Attachments::act_on_every_tile(Round round) const
{
    return std::any_of(each.begin(), each.end(), [round](const Attachment& attachment) {
        if (round.first && (attachment.transient || attachment.load == spec::LoadOp::Clear))
            return true;
        if (round.end == Round::End::Partial)
            return false;
        const bool resolves =
            attachment.resolve.data != nullptr && (round.end == Round::End::Pass || attachment.transient);
        const bool expands =
            round.end == Round::End::Barrier || attachment.store == spec::StoreOp::StoreExpanded;
        return resolves || (expands && attachment.surface.metadata != nullptr && !round.follows_barrier);
    });
}

void Attachments::spill_transients()
{
    // Such memory costs nothing until it is touched, however large the pass is.
    const auto allocate = [this](size_t size_B) {
        if (!spilled.emplace_back(host::HostMemory::allocate(size_B)))
            raise_fault(FaultKind::OutOfMemory, "a pass's samples are too many to keep between rounds");
        return spilled.back()->bytes().data();
    };
    const uint32_t width = target.area.max_x + 1;
    const uint32_t height = target.area.max_y + 1;
    const size_t tiles = size_t{(width - 1) / raster::kTile_px + 1} * ((height - 1) / raster::kTile_px + 1);
    for (Attachment& attachment : each) {
        if (!attachment.transient || attachment.surface.data != nullptr)
            continue;
        BoundSurface surface = {.tiling = spec::Tiling::Tiled,
                                .element_B = attachment.element_B,
                                .samples = target.samples,
                                .width = width,
                                .height = height,
                                .layers = target.layers};
        surface.row_stride_B = size_t{(width + 3) / 4} * kLanes * attachment.element_B;
        surface.sample_stride_B = surface.row_stride_B * ((height + 3) / 4);
        surface.layer_stride_B = surface.sample_stride_B * target.samples;
        surface.data = allocate(surface.layer_stride_B * target.layers);
        surface.metadata = allocate(tiles * target.layers * spec::TileMetadata::kSize_B);
        attachment.surface = surface;
    }
}

Attachments bind_attachments(const JobContext& job, const spec::Pass& pass)
{
    require(pass.width >= 1 && pass.width <= spec::kMaxImageSize_px && pass.height >= 1 &&
                pass.height <= spec::kMaxImageSize_px && pass.layers <= spec::kMaxLayers &&
                1U << pass.samples_log2 <= spec::kMaxSamples,
            "a pass's size is out of range");
    Attachments result;
    raster::Target& target = result.target;
    target.area = raster::box_of({0, 0, pass.width, pass.height});
    target.layers = std::max(pass.layers, 1U);
    target.samples = 1U << pass.samples_log2;
    for (uint32_t s = 0; s < target.samples; ++s)
        target.sample_locations[s] = pass.custom_locations
                                         ? pass.sample_locations[s]
                                         : spec::standard_sample_location(target.samples, s);
    for (uint32_t i = 0; i < spec::kAttachments; ++i) {
        if (pass.attachments[i].surface.address == 0)
            continue;
        result.each[i] = bind_attachment(job, pass.attachments[i], i, target);
        target.formats[i] = pass.attachments[i].surface.format;
    }
    choose_uncached(result);
    return result;
}

} // namespace mygpu::device::pass
