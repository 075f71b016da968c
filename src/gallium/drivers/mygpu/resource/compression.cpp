// SPDX-License-Identifier: MIT
// Keeps compressed tiles away from shaders, which cannot read them.
//
// Another thread may be recording a clear of the same image while this one ends its compression. Each side
// first says what it is doing, and then looks at the other: here `mode` is set before `maybe_compressed` is
// read, and the scheduler sets `maybe_compressed` after it has submitted such a clear, and then reads `mode`.
// So at least one of them submits an expansion that runs after the clear.
#include "gallium/drivers/mygpu/blit/blit.h"
#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/image.h"

namespace mygpu::driver {
namespace {

using Mode = Compression::Mode;

/// The caller holds the expansion mutex.
void expand(Context& context, const StorageRef& storage)
{
    context.batches.submit_conflicts(*storage, Access::Read);
    storage->compression->maybe_compressed = false;
    try {
        context.batches.expand(storage);
    } catch (...) {
        storage->compression->maybe_compressed = true;
        throw;
    }
}

/// Call before taking the expansion mutex, which the other contexts may be waiting for.
StorageRef take_over(Context& context, const Image& image)
{
    StorageRef storage = context.batches.claim(image);
    context.batches.submit_writes_of_others(*storage);
    return storage;
}

} // namespace

spec::StoreOp choose_store_op(const pipe_surface& surface)
{
    return image_of(surface.texture).compression->mode == Mode::On ? spec::StoreOp::Store
                                                                   : spec::StoreOp::StoreExpanded;
}

void end_compression(Context& context, Image& image)
{
    if (!image.uses_metadata())
        return;
    const StorageRef storage = take_over(context, image);
    Compression& compression = *image.compression;
    const std::scoped_lock lock(compression.expansion_mutex);
    if (compression.mode == Mode::Off)
        return;
    compression.mode = Mode::StoreExpanded;
    // Another process may compress a shared image again at any time, except between the draws of a batch.
    if (compression.maybe_compressed ||
        (storage->shared && !context.batches.is_pending(*storage, Access::Write)))
        expand(context, storage);
    if (!storage->shared)
        compression.mode = Mode::Off;
}

void prepare_for_shaders(Context& context, Resource& resource)
{
    if (resource.target == PIPE_BUFFER)
        return;
    Image& image = image_of(&resource);
    if (!image.uses_metadata())
        return;
    if (!is_blitting(context) || image.storage->shared)
        return end_compression(context, image);
    // One blit from a render target does not make it a texture.
    const StorageRef storage = take_over(context, image);
    const std::scoped_lock lock(image.compression->expansion_mutex);
    if (image.compression->maybe_compressed || context.batches.is_pending(*storage, Access::Read))
        expand(context, storage);
}

} // namespace mygpu::driver
