// SPDX-License-Identifier: MIT
// Creates and destroys resources, and fills in the vtables of everything in resource/ and blit/.
#include "gallium/drivers/mygpu/resource/resource.h"

#include <algorithm>
#include <bit>
#include <cstdio>
#include <cstring>

#include "util/u_inlines.h"

#include "gallium/drivers/mygpu/blit/blit.h"
#include "gallium/drivers/mygpu/blit/clear.h"
#include "gallium/drivers/mygpu/blit/copy.h"
#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/commit.h"
#include "gallium/drivers/mygpu/resource/format.h"
#include "gallium/drivers/mygpu/resource/image.h"
#include "gallium/drivers/mygpu/resource/maps.h"
#include "gallium/drivers/mygpu/resource/sharing.h"
#include "gallium/drivers/mygpu/resource/sparse_image.h"
#include "gallium/drivers/mygpu/resource/views.h"
#include "mygpu/debug/flags.h"

namespace mygpu::driver {
namespace {

bool can_create_resource(pipe_screen* screen, const pipe_resource* description)
{
    if (description->target == PIPE_BUFFER)
        return true;
    // Mesa asks before it rounds the samples up to a count that exists, and guesses at the levels.
    // It asks about ordinary textures with one sample.
    pipe_resource image = *description;
    if (image.nr_samples > 1) {
        image.nr_samples = std::bit_ceil(image.nr_samples);
        image.last_level = 0;
    }
    return lay_out_image(screen, image, choose_arrangement(image)) != nullptr;
}

pipe_resource* create_resource(pipe_screen* screen, const pipe_resource* description)
{
    if (description->target != PIPE_BUFFER &&
        (description->bind & (PIPE_BIND_SHARED | PIPE_BIND_SCANOUT)) != 0)
        return create_shared_image(screen, *description, layout::Arrangement::Linear);
    if (description->target != PIPE_BUFFER)
        return create_image(screen, *description, choose_arrangement(*description)).release();
    auto buffer = std::make_unique<Resource>();
    adopt_description(*buffer, screen, *description);
    buffer->storage.set(create_storage(screen_of(screen).winsys(), std::max(description->width0, 1U),
                                       {.sparse = buffer->is_sparse()}));
    buffer->pinned = buffer->is_sparse();
    if (debug::enabled(debug::Flag::Layout))
        std::fprintf(stderr, "mygpu: buffer of %u bytes\n", description->width0);
    return buffer.release();
}

/// The frontend tries a texture again before it reports a failure, but says nothing of a renderbuffer or of
/// most buffers of its own.
pipe_resource* create_resource_or_report(pipe_screen* screen, const pipe_resource* description)
{
    pipe_resource* resource = guarded<create_resource>(screen, description);
    if (resource == nullptr && (description->bind & PIPE_BIND_SAMPLER_VIEW) == 0)
        raise_out_of_memory();
    return resource;
}

pipe_resource* create_from_user_memory(pipe_screen* screen, const pipe_resource* description, void* memory)
{
    // The device writes storage buffers in aligned words.
    if (description->target != PIPE_BUFFER || memory == nullptr ||
        reinterpret_cast<uintptr_t>(memory) % 4 != 0 || !can_create_resource(screen, description))
        return nullptr;
    const auto storage = std::make_shared<Storage>();
    storage->buffer =
        screen_of(screen).winsys().import_user_memory({static_cast<std::byte*>(memory), description->width0});
    if (!storage->buffer)
        return nullptr;
    auto buffer = std::make_unique<Resource>();
    adopt_description(*buffer, screen, *description);
    buffer->storage.set(storage);
    buffer->pinned = true;
    buffer->mark_written(0, description->width0);
    return buffer.release();
}

void destroy_resource(pipe_screen*, pipe_resource* resource)
{
    if (resource->target == PIPE_BUFFER)
        delete &resource_of(resource);
    else
        delete &image_of(resource);
}

void invalidate_resource(pipe_context* pipe, pipe_resource* resource)
{
    Context& context = context_of(pipe);
    Resource& invalid = resource_of(resource);
    if (resource->target != PIPE_BUFFER)
        return context.batches.invalidate(invalid);
    if (invalid.is_sparse())
        return;
    // This is also how glBufferData orphans a buffer, and unsynchronised maps may follow.
    const uint64_t old_address = invalid.address();
    const WrittenRange::Span old = invalid.written.get();
    if (!discard_buffer(context, invalid))
        context.batches.wait_until_idle(*invalid.storage.get(), Access::Write,
                                        "a buffer that cannot be orphaned");
    // New storage is zero, and what a program reads must not depend on whether the device was busy.
    const uint32_t end_B = std::min(old.end_B, invalid.width0);
    if (invalid.can_replace_storage() && invalid.address() == old_address && old.begin_B < end_B)
        std::memset(invalid.storage->bytes() + old.begin_B, 0, end_B - old.begin_B);
}

} // namespace

void WrittenRange::add(uint32_t offset_B, uint32_t size_B)
{
    const uint32_t end_B = std::min<uint64_t>(uint64_t{offset_B} + size_B, UINT32_MAX);
    Span old = get();
    while ((offset_B < old.begin_B || end_B > old.end_B) &&
           !span_.compare_exchange_weak(old, {std::min(offset_B, old.begin_B), std::max(end_B, old.end_B)},
                                        std::memory_order_relaxed)) {
    }
}

void adopt_description(Resource& resource, pipe_screen* screen, const pipe_resource& description)
{
    static_cast<pipe_resource&>(resource) = description;
    pipe_reference_init(&resource.reference, 1);
    resource.screen = screen;
}

void init_resource_functions(Screen& screen)
{
    screen.is_format_supported = is_format_supported;
    screen.can_create_resource = guarded<can_create_resource>;
    screen.resource_create = create_resource_or_report;
    screen.resource_create_front = guarded<create_front_buffer>;
    screen.resource_from_user_memory = guarded<create_from_user_memory>;
    screen.get_sparse_texture_virtual_page_size = query_page_size;
    screen.resource_destroy = destroy_resource;
    screen.resource_get_handle = guarded<export_image>;
    screen.resource_from_handle = guarded<import_image>;
    screen.flush_frontbuffer = guarded<present>;
    screen.resource_get_param = guarded<query_shared_image>;
    screen.resource_create_with_modifiers = guarded<create_image_with_modifiers>;
    screen.query_dmabuf_modifiers = query_modifiers;
    screen.is_dmabuf_modifier_supported = is_modifier_supported;
}

void init_resource_functions(Context& context)
{
    context.create_sampler_view = guarded<create_sampler_view>;
    context.sampler_view_destroy = destroy_sampler_view;
    context.create_surface = guarded<create_surface>;
    context.surface_destroy = destroy_surface;

    context.buffer_map = guarded<map_buffer>;
    context.buffer_unmap = guarded<unmap_buffer>;
    context.transfer_flush_region = guarded<flush_mapped_range>;
    context.buffer_subdata = guarded<write_buffer>;
    context.texture_map = guarded<map_image>;
    context.texture_unmap = guarded<unmap_image>;
    context.texture_subdata = guarded<write_image>;
    context.invalidate_resource = guarded<invalidate_resource>;
    context.resource_commit = guarded<commit_resource>;
    context.flush_resource = guarded<prepare_for_export>;

    context.resource_copy_region = guarded<copy_region>;
    context.blit = guarded<blit>;
    context.generate_mipmap = guarded<generate_mipmap>;
    context.clear_buffer = guarded<clear_buffer>;
    context.clear_texture = guarded<clear_texture>;
    context.clear_render_target = guarded<clear_render_target>;
    context.clear_depth_stencil = guarded<clear_depth_stencil>;
}

} // namespace mygpu::driver
