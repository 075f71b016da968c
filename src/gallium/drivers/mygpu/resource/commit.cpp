// SPDX-License-Identifier: MIT
// Turns the parts of resources into the pages of their storage.
#include "gallium/drivers/mygpu/resource/commit.h"

#include <cassert>

#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/sparse_image.h"

namespace mygpu::driver {

using winsys::kSparsePage_B;

void commit_pages(Context& context, Resource& resource, uint64_t offset_B, uint64_t size_B, bool commit)
{
    const StorageRef storage = resource.storage.get();
    assert(storage->buffer->is_sparse() && (offset_B | size_B) % kSparsePage_B == 0 &&
           offset_B + size_B <= storage->buffer->bytes().size());
    if (size_B != 0)
        context.batches.bind_pages(storage, {storage->buffer->address() + offset_B, size_B, commit});
}

bool commit_resource(pipe_context* pipe, pipe_resource* resource, unsigned level, pipe_box* box, bool commit)
{
    if (resource->target != PIPE_BUFFER)
        return commit_image(context_of(pipe), image_of(resource), level, *box, commit);
    // The last page may reach past the end of the buffer.
    const uint64_t pages = (static_cast<uint32_t>(box->width) + kSparsePage_B - 1) / kSparsePage_B;
    commit_pages(context_of(pipe), resource_of(resource), static_cast<uint32_t>(box->x),
                 pages * kSparsePage_B, commit);
    return true;
}

} // namespace mygpu::driver
