// SPDX-License-Identifier: MIT
// Maps images: linear ones in place, and the others by way of rows in staging memory.
#include <cstring>

#include "util/format/u_format.h"

#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/interleave.h"
#include "gallium/drivers/mygpu/resource/maps.h"
#include "gallium/drivers/mygpu/resource/staging.h"

namespace mygpu::driver {
namespace {

bool is_everything(const Image& image, const pipe_box& box)
{
    return image.last_level == 0 && image.is_covered_by(0, box);
}

bool is_read_only(const Image& image)
{
    return image.exportable && image.storage->buffer->is_read_only();
}

void note_write(const Image& image)
{
    if (image.exportable)
        image.storage->buffer->note_write();
}

/// Whether the caller can be given the image's own memory.
bool has_plain_rows(const Image& image)
{
    return image.planes()[0].tree.tiling() == spec::Tiling::Linear && !is_interleaved(image.format) &&
           image.nr_samples <= 1;
}

} // namespace

void* map_image(pipe_context* pipe, pipe_resource* resource, unsigned level, unsigned usage,
                const pipe_box* box, pipe_transfer** out)
{
    Context& context = context_of(pipe);
    Image& image = image_of(resource);
    const layout::ElementBox elements = image.elements(*box);
    if (!image.holds(level, elements) || ((usage & PIPE_MAP_WRITE) != 0 && is_read_only(image)))
        return nullptr;
    auto transfer = std::make_unique<Transfer>(resource, level, usage, *box);

    const Access access = (usage & PIPE_MAP_WRITE) != 0 ? Access::Write : Access::Read;
    const bool discards = (usage & (PIPE_MAP_DISCARD_RANGE | PIPE_MAP_DISCARD_WHOLE_RESOURCE)) != 0 &&
                          (usage & PIPE_MAP_READ) == 0;
    const bool synchronized = (usage & PIPE_MAP_UNSYNCHRONIZED) == 0;
    if (discards && synchronized && is_everything(image, *box))
        discard_image(context, image);
    const bool busy = synchronized && context.batches.is_busy(*image.storage.get(), access);
    if (busy && !discards && (usage & PIPE_MAP_DONTBLOCK) != 0)
        return nullptr;

    // Only the device fills such an image, so after a lost job it holds whatever its memory last did.
    if (image.usage == PIPE_USAGE_STAGING && access == Access::Read && synchronized &&
        !context.batches.wait_until_idle(*image.storage.get(), access, "a read of an image"))
        std::memset(image.storage->bytes(), 0, image.size_B);

    // Staging spares a write the wait, unless the device is still making the contents that it keeps.
    const bool must_be_direct = (usage & (PIPE_MAP_DIRECTLY | PIPE_MAP_PERSISTENT)) != 0;
    transfer->staged = !has_plain_rows(image) || (busy && access == Access::Write && !must_be_direct);
    if (transfer->staged && must_be_direct)
        return nullptr;

    HostRows rows;
    if (transfer->staged) {
        rows = allocate_rows(context, elements, util_format_get_blocksize(image.format));
        if (!discards)
            download(context, image, level, elements, rows);
    } else {
        if (busy || (synchronized && access == Access::Read))
            context.batches.wait_until_idle(*image.storage.get(), access, "an image map");
        const StorageRef storage = image.storage.get();
        const layout::MappedSurface surface = image.mapped(*storage, image.planes()[0], level);
        const auto [x, y, layer] = elements.origin;
        rows = {surface.at(x, y, layer), surface.row_stride_B, surface.layer_stride_B, storage};
    }
    transfer->memory = rows.storage;
    transfer->stride = rows.stride_B;
    transfer->layer_stride = rows.layer_stride_B;
    *out = transfer.release();
    return rows.bytes;
}

void unmap_image(pipe_context* pipe, pipe_transfer* mapped)
{
    const std::unique_ptr<Transfer> transfer(static_cast<Transfer*>(mapped));
    if ((transfer->usage & PIPE_MAP_WRITE) == 0)
        return;
    Image& image = image_of(transfer->resource);
    if (transfer->staged) {
        upload(context_of(pipe), image, transfer->level, image.elements(transfer->box),
               {transfer->memory->buffer->bytes().data(), transfer->stride, transfer->layer_stride,
                transfer->memory});
    }
    note_write(image);
}

void write_image(pipe_context* pipe, pipe_resource* resource, unsigned level, unsigned, const pipe_box* box,
                 const void* data, unsigned stride_B, uintptr_t layer_stride_B)
{
    Image& image = image_of(resource);
    const layout::ElementBox elements = image.elements(*box);
    if (!image.holds(level, elements) || is_read_only(image))
        return;
    if (is_everything(image, *box))
        discard_image(context_of(pipe), image);
    upload(context_of(pipe), image, level, elements,
           {static_cast<std::byte*>(const_cast<void*>(data)), stride_B, layer_stride_B});
    note_write(image);
}

} // namespace mygpu::driver
