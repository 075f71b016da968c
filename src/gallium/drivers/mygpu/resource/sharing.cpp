// SPDX-License-Identifier: MIT
// A shared image is one plane. Its stride counts bytes for each row of pixels, even where blocks hold four.
#include "gallium/drivers/mygpu/resource/sharing.h"

#include <algorithm>

#include <unistd.h>
#include <xf86drm.h>

#include "drm-uapi/drm_fourcc.h"
#include "frontend/winsys_handle.h"
#include "util/format/u_format.h"

#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/image.h"
#include "mygpu/debug/flags.h"

namespace mygpu::driver {
namespace {

using layout::Arrangement;

/// The best comes first.
std::span<const Arrangement> shared_arrangements(pipe_format format)
{
    static constexpr std::array kAll{Arrangement::Compressed, Arrangement::Tiled, Arrangement::Linear};
    // The frontend samples YUV through a plain format for each plane.
    if (debug::enabled(debug::Flag::Linear) || util_format_is_yuv(format) ||
        util_format_is_compressed(format))
        return std::span(kAll).last(1);
    return std::span(kAll).last(debug::enabled(debug::Flag::NoCompress) ? 2 : 3);
}

uint32_t rows_per_stride(Arrangement arrangement)
{
    return arrangement == Arrangement::Linear ? 1 : 4;
}

/// The render node's handle for a dma-buf, whose descriptor this closes.
bool to_gem_handle(int render_node, int dma_buf, uint32_t& handle)
{
    const bool found = drmPrimeFDToHandle(render_node, dma_buf, &handle) == 0;
    close(dma_buf);
    return found;
}

} // namespace

void query_modifiers(pipe_screen*, pipe_format format, int max, uint64_t* modifiers, unsigned* external_only,
                     int* count)
{
    const std::span<const Arrangement> all = shared_arrangements(format);
    *count = max == 0 ? all.size() : std::min<int>(max, all.size());
    for (int i = 0; i < std::min(max, *count); i++) {
        if (modifiers != nullptr)
            modifiers[i] = layout::modifier_of(all[i]);
        if (external_only != nullptr)
            external_only[i] = util_format_is_yuv(format);
    }
}

bool is_modifier_supported(pipe_screen*, uint64_t modifier, pipe_format format, bool* external_only)
{
    if (external_only != nullptr)
        *external_only = util_format_is_yuv(format);
    const std::span<const Arrangement> all = shared_arrangements(format);
    return std::find(all.begin(), all.end(), layout::arrangement_of(modifier)) != all.end();
}

pipe_resource* create_image_with_modifiers(pipe_screen* screen, const pipe_resource* description,
                                           const uint64_t* modifiers, int count)
{
    const auto offered = [&](uint64_t modifier) {
        return std::find(modifiers, modifiers + count, modifier) != modifiers + count;
    };
    pipe_resource shared = *description;
    shared.bind |= PIPE_BIND_SHARED;
    const bool only_linear = (shared.bind & (PIPE_BIND_LINEAR | PIPE_BIND_CURSOR)) != 0;
    for (const Arrangement arrangement : shared_arrangements(shared.format)) {
        if (arrangement == Arrangement::Linear
                ? offered(DRM_FORMAT_MOD_LINEAR) || offered(DRM_FORMAT_MOD_INVALID)
                : offered(layout::modifier_of(arrangement)) && !only_linear)
            return create_image(screen, shared, arrangement).release();
    }
    return nullptr;
}

void prepare_for_export(pipe_context* pipe, pipe_resource* resource)
{
    Context& context = context_of(pipe);
    if (resource->target == PIPE_BUFFER || !context.winsys().info().dma_buf)
        return;
    Image& image = image_of(resource);
    if (image.exportable || !image.can_replace_storage())
        return;
    // The importer sees one level, so it would look for the metadata in the wrong place.
    end_compression(context, image);
    context.batches.submit_passes_to(image);
    const StorageRef old = image.storage.get();
    allocate_storage(image, {.shareable = true});
    context.rebind(image);

    Batch& batch = context.batches.transfers();
    batch.use(old, Access::Read);
    batch.writes(image);
    batch.emit(spec::CopyBuffer{image.address(), old->buffer->address(), image.size_B});
}

bool export_image(pipe_screen* screen, pipe_context* pipe, pipe_resource* resource, winsys_handle* handle,
                  unsigned)
{
    if (resource->target == PIPE_BUFFER ||
        (handle->type != WINSYS_HANDLE_TYPE_FD && handle->type != WINSYS_HANDLE_TYPE_KMS))
        return false;
    Image& image = image_of(resource);
    if (pipe != nullptr && !image.exportable) {
        prepare_for_export(pipe, resource);
        context_of(pipe).batches.submit_conflicts(*image.storage.get(), Access::Read);
    }
    if (!image.exportable || image.plane_count != 1)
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
    handle->modifier = layout::modifier_of(arrangement);
    handle->stride = plane.tree.levels[0].row_stride_B / rows_per_stride(arrangement);
    handle->offset = plane.offset_B + handle->layer * plane.tree.levels[0].layer_stride_B;
    handle->size = image.size_B;

    const int dma_buf = image.storage->buffer->export_dma_buf();
    if (dma_buf < 0)
        return false;
    if (handle->type == WINSYS_HANDLE_TYPE_KMS)
        return to_gem_handle(screen_of(screen).fd(), dma_buf, handle->handle);
    handle->handle = dma_buf;
    return true;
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
