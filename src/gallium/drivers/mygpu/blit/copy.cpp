// SPDX-License-Identifier: MIT
// Turns copies, and blits that convert nothing, into CopyBuffer and CopyImage.
#include "gallium/drivers/mygpu/blit/copy.h"

#include <algorithm>
#include <cstdlib>

#include "util/format/u_format.h"

#include "gallium/drivers/mygpu/blit/aspects.h"
#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/format.h"
#include "gallium/drivers/mygpu/resource/image.h"

namespace mygpu::driver {
namespace {

struct ImageCopy {
    Image& destination;
    uint32_t destination_level = 0;
    Image& source;
    uint32_t source_level = 0;
    spec::CopyImage packet{}; ///< but for its surfaces

    [[nodiscard]] bool is_in_bounds() const
    {
        return destination.holds(destination_level, {packet.destination_origin, packet.extent}) &&
               source.holds(source_level, {packet.source_origin, packet.extent});
    }

    void emit(Context& context, Aspect aspect)
    {
        packet.destination = destination.surface(destination.plane(aspect), destination_level, Access::Write);
        packet.source = source.surface(source.plane(aspect), source_level, Access::Read);
        // One plane of samples may stand for all.
        if (packet.source.samples_log2 == 0) {
            packet.source.samples_log2 = packet.destination.samples_log2;
            packet.source.sample_stride_B = packet.source.sample_stride_high = 0;
        }
        Batch& batch = context.batches.transfers();
        batch.reads(source);
        batch.writes(destination, packet.destination);
        batch.emit(packet);
    }
};

/// Cuts a blit that does not scale to its scissor. False if nothing is left.
bool place_copy(const pipe_blit_info& info, spec::CopyImage& packet)
{
    const pipe_box& to = info.dst.box;
    const pipe_box& from = info.src.box;
    int left = to.x, top = to.y, right = to.x + to.width, bottom = to.y + to.height;
    if (info.scissor_enable) {
        left = std::max<int>(left, info.scissor.minx);
        top = std::max<int>(top, info.scissor.miny);
        right = std::min<int>(right, info.scissor.maxx);
        bottom = std::min<int>(bottom, info.scissor.maxy);
    }
    // What is negative becomes too large for any image.
    const auto coordinates = [](int x, int y, int z) {
        return layout::Coordinates{static_cast<uint32_t>(x), static_cast<uint32_t>(y),
                                   static_cast<uint32_t>(z)};
    };
    packet.flip_y = from.height < 0;
    packet.destination_origin = coordinates(left, top, to.z);
    packet.source_origin = coordinates(
        from.x + (left - to.x), packet.flip_y ? from.y - (bottom - to.y) : from.y + (top - to.y), from.z);
    packet.extent = coordinates(right - left, bottom - top, to.depth);
    return left < right && top < bottom;
}

} // namespace

void copy_region(pipe_context* pipe, pipe_resource* destination, unsigned destination_level, unsigned x,
                 unsigned y, unsigned z, pipe_resource* source, unsigned source_level,
                 const pipe_box* source_box)
{
    Context& context = context_of(pipe);
    if (destination->target == PIPE_BUFFER) {
        Resource& to = resource_of(destination);
        Batch& batch = context.batches.transfers();
        const uint64_t from = batch.reads(resource_of(source)) + static_cast<uint32_t>(source_box->x);
        to.mark_written(x, source_box->width);
        batch.emit(spec::CopyBuffer{batch.writes(to) + x, from, static_cast<uint32_t>(source_box->width)});
        return;
    }

    ImageCopy copy{image_of(destination), destination_level, image_of(source), source_level};
    const layout::ElementBox from = copy.source.elements(*source_box);
    copy.packet.source_origin = from.origin;
    copy.packet.extent = from.extent;
    copy.packet.destination_origin = {x / util_format_get_blockwidth(destination->format),
                                      y / util_format_get_blockheight(destination->format), z};
    if (!copy.is_in_bounds())
        return;
    for (const AspectPlane& plane : copy.destination.planes()) {
        const layout::ImageShape& a = plane.tree.shape;
        const layout::ImageShape& b = copy.source.plane(plane.aspect).tree.shape;
        if (a.element.size_B == b.element.size_B && a.samples == b.samples)
            copy.emit(context, plane.aspect);
    }
}

bool try_blit_as_copy(Context& context, const pipe_blit_info& info)
{
    const pipe_box& to = info.dst.box;
    const pipe_box& from = info.src.box;
    const uint32_t samples = info.src.resource->nr_samples;
    if (!replaces_pixels(info) || from.width != to.width || std::abs(from.height) != to.height ||
        from.depth != to.depth || (samples > 1 && samples != info.dst.resource->nr_samples))
        return false;

    ImageCopy copy{image_of(info.dst.resource), info.dst.level, image_of(info.src.resource), info.src.level};
    const AspectList aspects = written_aspects(info);
    for (const Aspect aspect : aspects) {
        const Match match = match_formats(info, aspect);
        if (match == Match::None)
            return false;
        copy.packet.swap_red_blue = match == Match::RedBlueSwapped;
    }
    if (!place_copy(info, copy.packet))
        return true;
    if (!copy.is_in_bounds())
        return false;
    for (const Aspect aspect : aspects)
        copy.emit(context, aspect);
    return true;
}

} // namespace mygpu::driver
