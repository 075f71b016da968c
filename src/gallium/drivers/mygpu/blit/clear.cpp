// SPDX-License-Identifier: MIT
// Each is a fill packet, which writes only the metadata of tiles that it covers.
#include "gallium/drivers/mygpu/blit/clear.h"

#include <cstring>

#include "util/format/u_format.h"

#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/image.h"
#include "gallium/drivers/mygpu/resource/interleave.h"

namespace mygpu::driver {
namespace {

/// Fills the part of a box that lies within the surface.
void fill(Context& context, pipe_resource* resource, const spec::Surface& surface, layout::ElementBox box,
          const layout::Element& value)
{
    const layout::Coordinates size{surface.width, surface.height, surface.layers};
    for (size_t axis = 0; axis < size.size(); axis++) {
        if (box.origin[axis] >= size[axis] || box.extent[axis] == 0)
            return;
        box.extent[axis] = std::min(box.extent[axis], size[axis] - box.origin[axis]);
    }
    Batch& batch = context.batches.transfers();
    batch.writes(resource_of(resource), surface);
    batch.emit(spec::FillImage{surface, box.origin, box.extent, value});
}

layout::ElementBox in_every_layer(uint32_t x, uint32_t y, uint32_t width, uint32_t height)
{
    return {{x, y, 0}, {width, height, spec::kMaxLayers}};
}

} // namespace

void clear_buffer(pipe_context* pipe, pipe_resource* resource, unsigned offset_B, unsigned size_B,
                  const void* value, int value_B)
{
    Resource& buffer = resource_of(resource);
    Batch& batch = context_of(pipe).batches.transfers();
    spec::FillBuffer packet{
        batch.writes(buffer) + offset_B, size_B, {}, std::min<uint32_t>(value_B, sizeof(packet.pattern))};
    std::memcpy(packet.pattern.data(), value, packet.pattern_size_B);
    buffer.mark_written(offset_B, size_B);
    batch.emit(packet);
}

void clear_texture(pipe_context* pipe, pipe_resource* resource, unsigned level, const pipe_box* box,
                   const void* pixel)
{
    Image& image = image_of(resource);
    if (level > image.last_level)
        return;
    std::array<layout::Element, 2> values{};
    if (is_interleaved(image.format)) {
        deinterleave(image.format, static_cast<const std::byte*>(pixel),
                     reinterpret_cast<std::byte*>(&values[0]), reinterpret_cast<std::byte*>(&values[1]), 1);
    } else {
        std::memcpy(values[0].data(), pixel, util_format_get_blocksize(image.format));
    }
    for (size_t i = 0; i < image.plane_count; i++) {
        fill(context_of(pipe), resource, image.surface(image.planes()[i], level, Access::Write),
             image.elements(*box), values[i]);
    }
}

void clear_render_target(pipe_context* pipe, pipe_surface* surface, const pipe_color_union* color, unsigned x,
                         unsigned y, unsigned width, unsigned height, bool conditional)
{
    Context& context = context_of(pipe);
    if (conditional && !render_condition_passes(context))
        return;
    fill(context, surface->texture, surface_descriptor(*surface, Aspect::Color),
         in_every_layer(x, y, width, height), pack_clear_color(surface->format, *color));
}

void clear_depth_stencil(pipe_context* pipe, pipe_surface* surface, unsigned buffers, double depth,
                         unsigned stencil, unsigned x, unsigned y, unsigned width, unsigned height,
                         bool conditional)
{
    Context& context = context_of(pipe);
    if (conditional && !render_condition_passes(context))
        return;
    const layout::ElementBox box = in_every_layer(x, y, width, height);
    if ((buffers & PIPE_CLEAR_DEPTH) != 0) {
        fill(context, surface->texture, surface_descriptor(*surface, Aspect::Depth), box,
             pack_clear_depth(surface->format, depth));
    }
    if ((buffers & PIPE_CLEAR_STENCIL) != 0)
        fill(context, surface->texture, surface_descriptor(*surface, Aspect::Stencil), box, {stencil & 0xff});
}

} // namespace mygpu::driver
