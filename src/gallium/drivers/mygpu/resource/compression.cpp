// SPDX-License-Identifier: MIT
// Keeps compressed tiles away from shaders, which cannot read them.
#include "gallium/drivers/mygpu/blit/blit.h"
#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/image.h"

namespace mygpu::driver {
namespace {

/// Other contexts will take the expansion as done, whatever becomes of this one.
void expand(Context& context, Image& image)
{
    context.batches.submit_upkeep([&](Batch& batch) {
        batch.writes(image);
        for (const Plane& plane : image.planes()) {
            for (uint32_t level = 0; level <= image.last_level; level++) {
                const spec::Surface surface = image.surface(plane, level, Access::Read);
                if (surface.metadata != 0)
                    batch.emit(spec::ExpandImage{surface});
            }
        }
    });
    image.maybe_compressed = false;
}

} // namespace

spec::StoreOp choose_store_op(const pipe_surface& surface)
{
    Image& image = image_of(surface.texture);
    if (image.compression != Compression::On)
        return spec::StoreOp::StoreExpanded;
    image.maybe_compressed = true;
    return spec::StoreOp::Store;
}

void end_compression(Context& context, Image& image)
{
    const std::scoped_lock lock(image.expansion_mutex);
    if (image.compression == Compression::Off)
        return;
    image.compression = Compression::StoreExpanded;
    // Another process may compress a shared image again at any time, except between the draws of a batch.
    const bool shared = image.storage->shared;
    if (image.maybe_compressed ||
        (shared && !context.batches.is_pending(*image.storage.get(), Access::Write)))
        expand(context, image);
    if (!shared)
        image.compression = Compression::Off;
}

void prepare_for_shaders(Context& context, Resource& resource)
{
    if (resource.target == PIPE_BUFFER)
        return;
    Image& image = image_of(&resource);
    if (image.compression == Compression::Off)
        return;
    if (!is_blitting(context) || image.storage->shared)
        return end_compression(context, image);
    // One blit from a render target does not make it a texture.
    const std::scoped_lock lock(image.expansion_mutex);
    if (image.maybe_compressed)
        expand(context, image);
}

} // namespace mygpu::driver
