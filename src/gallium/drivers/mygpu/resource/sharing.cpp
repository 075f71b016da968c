// SPDX-License-Identifier: MIT
// A shared image is one plane. Its stride counts bytes for each row of pixels, even where blocks hold four.
#include "gallium/drivers/mygpu/resource/sharing.h"

#include <algorithm>

#include "drm-uapi/drm_fourcc.h"
#include "frontend/winsys_handle.h"
#include "util/format/u_format.h"
#include "util/u_inlines.h"
extern "C" {
#include "util/u_resource.h"
}

#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/image.h"
#include "mygpu/debug/flags.h"

namespace mygpu::driver {
namespace {

using layout::Arrangement;

/// The best comes first. The embedded device's partners are displays and other drivers, which know only rows.
std::span<const Arrangement> shared_arrangements(pipe_screen* screen, pipe_format format)
{
    static constexpr std::array kAll{Arrangement::Compressed, Arrangement::Tiled, Arrangement::Linear};
    // The frontend samples YUV through a plain format for each plane.
    if (!screen_of(screen).winsys().info().kernel_driver || debug::enabled(debug::Flag::Linear) ||
        util_format_is_yuv(format) || util_format_is_compressed(format))
        return std::span(kAll).last(1);
    return std::span(kAll).last(debug::enabled(debug::Flag::NoCompress) ? 2 : 3);
}

uint32_t rows_per_stride(Arrangement arrangement)
{
    return arrangement == Arrangement::Linear ? 1 : 4;
}

/// Null if there is no display, or the image is not one that it could show.
std::unique_ptr<Image> create_in_display_memory(pipe_screen* screen, const pipe_resource& description)
{
    if (description.last_level != 0 || description.nr_samples > 1 || util_num_layers(&description, 0) != 1)
        return nullptr;
    auto [buffer, stride_B] = screen_of(screen).winsys().create_display_buffer(
        util_format_get_stride(description.format, description.width0),
        util_format_get_nblocksy(description.format, description.height0));
    std::unique_ptr<Image> image =
        buffer ? lay_out_image(screen, description, Arrangement::Linear, stride_B) : nullptr;
    if (!image || image->size_B > buffer->bytes().size())
        return nullptr;
    attach_storage(*image, std::move(buffer));
    image->exportable = true;
    return image;
}

/// From here on, others may use the image. Fills in all of `handle` but the handle itself.
bool share(pipe_context* pipe, pipe_resource* resource, winsys_handle& handle)
{
    if (resource->target == PIPE_BUFFER)
        return false;
    Image& image = image_of(resource);
    if (pipe != nullptr && !image.exportable) {
        prepare_for_export(pipe, resource);
        context_of(pipe).batches.submit_conflicts(*image.storage.get(), Access::Read);
    }
    // A handle has only 32 bits for an offset.
    if (!image.exportable || image.plane_count != 1 || image.size_B > UINT32_MAX)
        return false;
    // Jobs so far have taken no part in implicit synchronisation.
    if (!image.storage->shared)
        image.storage->jobs.wait(Access::Write, winsys::kWaitForever);
    image.storage->shared = true;

    const AspectPlane& plane = image.planes()[0];
    Arrangement arrangement = plane.tree.shape.arrangement;
    if (arrangement == Arrangement::Compressed && !image.uses_metadata() &&
        plane.tree.levels[0].metadata_offset_B != 0)
        arrangement = Arrangement::Tiled;
    handle.modifier = layout::modifier_of(arrangement);
    handle.stride = plane.tree.levels[0].row_stride_B / rows_per_stride(arrangement);
    handle.offset = plane.offset_B + handle.layer * plane.tree.levels[0].layer_stride_B;
    handle.size = image.size_B;
    return true;
}

} // namespace

void query_modifiers(pipe_screen* screen, pipe_format format, int max, uint64_t* modifiers,
                     unsigned* external_only, int* count)
{
    const std::span<const Arrangement> all = shared_arrangements(screen, format);
    *count = max == 0 ? all.size() : std::min<int>(max, all.size());
    for (int i = 0; i < std::min(max, *count); i++) {
        if (modifiers != nullptr)
            modifiers[i] = layout::modifier_of(all[i]);
        if (external_only != nullptr)
            external_only[i] = util_format_is_yuv(format);
    }
}

bool is_modifier_supported(pipe_screen* screen, uint64_t modifier, pipe_format format, bool* external_only)
{
    if (external_only != nullptr)
        *external_only = util_format_is_yuv(format);
    const std::span<const Arrangement> all = shared_arrangements(screen, format);
    return std::find(all.begin(), all.end(), layout::arrangement_of(modifier)) != all.end();
}

pipe_resource* create_shared_image(pipe_screen* screen, const pipe_resource& description,
                                   Arrangement arrangement)
{
    // The embedded device has no better memory to share, whether or not the image is shown.
    const bool wants_display =
        (description.bind & PIPE_BIND_SCANOUT) != 0 || !screen_of(screen).winsys().info().kernel_driver;
    std::unique_ptr<Image> image = wants_display && arrangement == Arrangement::Linear
                                       ? create_in_display_memory(screen, description)
                                       : nullptr;
    return (image ? std::move(image) : create_image(screen, description, arrangement)).release();
}

pipe_resource* create_image_with_modifiers(pipe_screen* screen, const pipe_resource* description,
                                           const uint64_t* modifiers, int count)
{
    const auto offered = [&](uint64_t modifier) {
        return std::find(modifiers, modifiers + count, modifier) != modifiers + count;
    };
    pipe_resource shared = *description;
    shared.bind |= PIPE_BIND_SHARED;
    const bool to_be_shown =
        (shared.bind & PIPE_BIND_SCANOUT) != 0 && screen_of(screen).winsys().info().display;
    const bool only_linear = (shared.bind & (PIPE_BIND_LINEAR | PIPE_BIND_CURSOR)) != 0 ||
                             (to_be_shown && offered(DRM_FORMAT_MOD_LINEAR));
    for (const Arrangement arrangement : shared_arrangements(screen, shared.format)) {
        if (arrangement == Arrangement::Linear
                ? offered(DRM_FORMAT_MOD_LINEAR) || offered(DRM_FORMAT_MOD_INVALID)
                : offered(layout::modifier_of(arrangement)) && !only_linear)
            return create_shared_image(screen, shared, arrangement);
    }
    return nullptr;
}

void prepare_for_export(pipe_context* pipe, pipe_resource* resource)
{
    Context& context = context_of(pipe);
    if (resource->target == PIPE_BUFFER || !context.winsys().info().dma_buf)
        return;
    Image& image = image_of(resource);
    const bool is_in_a_window =
        (image.bind & PIPE_BIND_DISPLAY_TARGET) != 0 && screen_of(image.screen).display() != nullptr;
    if (image.exportable || !image.can_replace_storage() || image.plane_count != 1 || image.nr_samples > 1 ||
        is_in_a_window)
        return;
    // It is not left compressed: the importer sees one level, and would look for the metadata in the wrong
    // place.
    const bool tiled = image.planes()[0].tree.tiling() != spec::Tiling::Linear &&
                       shared_arrangements(image.screen, image.format).size() > 1;
    const std::unique_ptr<Image> moved =
        lay_out_image(image.screen, image, tiled ? Arrangement::Tiled : Arrangement::Linear);
    // Most images that come here are never exported, so to stay is not an error.
    winsys::BufferRef buffer =
        moved ? context.winsys().create_buffer(moved->size_B, {.shareable = true}) : nullptr;
    if (!buffer)
        return;
    attach_storage(*moved, std::move(buffer));

    end_compression(context, image);
    context.batches.submit_passes_to(image);
    Batch& batch = context.batches.transfers();
    batch.reads(image);
    batch.writes(*moved);
    for (uint32_t level = 0; level <= image.last_level; level++) {
        const spec::Surface source = image.surface(image.planes()[0], level, Access::Read);
        batch.emit(spec::CopyImage{.destination = moved->surface(moved->planes()[0], level, Access::Write),
                                   .source = source,
                                   .extent = {source.width, source.height, source.layers}});
    }
    image.plane_slots = moved->plane_slots;
    image.size_B = moved->size_B;
    image.level_table = moved->level_table;
    image.storage.set(moved->storage.get());
    image.exportable = true;
    context.rebind(image);
}

bool export_image(pipe_screen*, pipe_context* pipe, pipe_resource* resource, winsys_handle* handle, unsigned)
{
    if ((handle->type != WINSYS_HANDLE_TYPE_FD && handle->type != WINSYS_HANDLE_TYPE_KMS) ||
        !share(pipe, resource, *handle))
        return false;
    const winsys::BufferRef buffer = resource_of(resource).storage->buffer;
    if (handle->type == WINSYS_HANDLE_TYPE_KMS) {
        handle->handle = buffer->kms_handle().value_or(0);
        return handle->handle != 0;
    }
    const int dma_buf = buffer->export_dma_buf();
    handle->handle = dma_buf;
    return dma_buf >= 0;
}

/// Without this, Mesa would learn an image's layout by asking for a KMS handle, which a display may refuse.
bool query_shared_image(pipe_screen* screen, pipe_context* pipe, pipe_resource* resource, unsigned plane,
                        unsigned layer, unsigned, pipe_resource_param parameter, unsigned usage,
                        uint64_t* value)
{
    if (parameter == PIPE_RESOURCE_PARAM_NPLANES) {
        *value = util_resource_num(resource);
        return true;
    }
    resource = util_resource_at_index(resource, plane);
    winsys_handle handle{.layer = layer};
    if (resource == nullptr || !share(pipe, resource, handle))
        return false;
    switch (parameter) {
    case PIPE_RESOURCE_PARAM_STRIDE:
        *value = handle.stride;
        return true;
    case PIPE_RESOURCE_PARAM_OFFSET:
        *value = handle.offset;
        return true;
    case PIPE_RESOURCE_PARAM_MODIFIER:
        *value = handle.modifier;
        return true;
    case PIPE_RESOURCE_PARAM_HANDLE_TYPE_KMS:
    case PIPE_RESOURCE_PARAM_HANDLE_TYPE_FD: {
        const bool kms = parameter == PIPE_RESOURCE_PARAM_HANDLE_TYPE_KMS;
        handle.type = kms ? WINSYS_HANDLE_TYPE_KMS : WINSYS_HANDLE_TYPE_FD;
        const bool exported = export_image(screen, pipe, resource, &handle, usage);
        *value = handle.handle;
        return exported;
    }
    default:
        return false;
    }
}

pipe_resource* import_image(pipe_screen* screen, const pipe_resource* description, winsys_handle* handle,
                            unsigned)
{
    const std::optional<Arrangement> arrangement = handle->modifier == DRM_FORMAT_MOD_INVALID
                                                       ? Arrangement::Linear
                                                       : layout::arrangement_of(handle->modifier);
    if (handle->type != WINSYS_HANDLE_TYPE_FD || description->target == PIPE_BUFFER || !arrangement ||
        handle->stride == 0 || handle->stride > UINT32_MAX / 4)
        return nullptr;
    std::unique_ptr<Image> image =
        lay_out_image(screen, *description, *arrangement, handle->stride * rows_per_stride(*arrangement));
    if (!image || image->plane_count != 1)
        return nullptr;
    AspectPlane& plane = image->plane_slots[0];
    if (handle->offset % (arrangement == Arrangement::Linear ? plane.tree.shape.element.size_B : 64) != 0)
        return nullptr;
    winsys::BufferRef buffer = screen_of(screen).winsys().import_dma_buf(static_cast<int>(handle->handle));
    if (!buffer || uint64_t{handle->offset} + image->size_B > buffer->bytes().size())
        return nullptr;

    plane.offset_B = handle->offset;
    attach_storage(*image, std::move(buffer));
    image->storage->shared = true;
    image->exportable = true;
    return image.release();
}

} // namespace mygpu::driver
