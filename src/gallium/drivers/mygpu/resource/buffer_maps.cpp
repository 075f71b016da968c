// SPDX-License-Identifier: MIT
// Maps buffers. A write to a busy one goes to new storage, or by way of staging memory and a device copy.
#include <cstring>

#include "util/u_inlines.h"

#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/maps.h"
#include "mygpu/host/host_memory.h"

namespace mygpu::driver {
namespace {

/// Copying this much to new storage costs less than ending the pass that reads the old.
constexpr uint32_t kMaxShadowSize_B = 128 << 10;
/// Where the pass can go on anyway, only this much is worth copying.
constexpr uint32_t kMaxShadowSizeInPass_B = 4 << 10;
/// Copying this much costs less than waiting for a frame that has been submitted.
constexpr uint32_t kMaxShadowSizeForMap_B = 4 << 20;
/// Copying this much costs less than running the draws so far, and waiting for them.
constexpr uint32_t kMaxShadowSizeForMapInPass_B = 32 << 10;
/// Maps are aligned as their offsets are, up to this.
constexpr uint32_t kMapAlignment_B = 64;

/// A box's fields are signed, so from 2 GiB on they look negative.
uint32_t offset_of(const pipe_box& box)
{
    return static_cast<uint32_t>(box.x);
}

uint32_t size_of(const pipe_box& box)
{
    return static_cast<uint32_t>(box.width);
}

/// The current pass, if a copy to the range can go between its draws.
Batch* pass_that_can_copy(Context& context, const Resource& buffer, uint32_t offset_B, uint32_t size_B)
{
    Batch* const pass = context.batches.current_pass();
    return pass != nullptr && pass->can_overwrite(*buffer.storage.get(), offset_B, size_B) ? pass : nullptr;
}

/// A batch for a CopyBuffer to the range.
Batch& batch_for_copy(Context& context, const Resource& buffer, uint32_t offset_B, uint32_t size_B)
{
    Batch* const pass = pass_that_can_copy(context, buffer, offset_B, size_B);
    return pass != nullptr ? *pass : context.batches.transfers();
}

/// Moves a buffer that the device only reads to new storage, but for a range that is about to be overwritten.
bool shadow(Context& context, Resource& buffer, uint32_t offset_B, uint32_t skipped_B)
{
    const uint32_t kept_B = buffer.width0 - skipped_B;
    const bool in_pass = pass_that_can_copy(context, buffer, offset_B, skipped_B) != nullptr;
    // A program that maps a large buffer between two draws is likely to do so again before the next.
    const bool between_draws = context.batches.is_pending(*buffer.storage.get(), Access::Write);
    const uint32_t worthwhile_B =
        skipped_B == 0 ? (between_draws ? kMaxShadowSizeForMapInPass_B : kMaxShadowSizeForMap_B)
                       : std::max(in_pass ? kMaxShadowSizeInPass_B : kMaxShadowSize_B, skipped_B);
    if (!buffer.can_replace_storage() || kept_B > worthwhile_B)
        return false;
    {
        // A write by another context must land before the copy, or in the new storage.
        const StorageSlot::Held held = buffer.storage.hold();
        Storage& old = *held.storage;
        if (!context.batches.is_only_user(old) || (kept_B != 0 && context.batches.is_busy(old, Access::Read)))
            return false;
        StorageRef storage = create_storage(context.winsys(), std::max(buffer.width0, 1U), {.zeroed = false});
        const uint32_t end_B = offset_B + skipped_B;
        std::memcpy(storage->bytes(), old.bytes(), offset_B);
        std::memcpy(storage->bytes() + end_B, old.bytes() + end_B, buffer.width0 - end_B);
        buffer.storage.set(held, std::move(storage));
    }
    context.rebind(buffer);
    return true;
}

/// Whether the CPU may write a range at once, perhaps after a change of storage.
bool make_writable(Context& context, Resource& buffer, unsigned usage, uint32_t offset_B, uint32_t size_B)
{
    // Only the device keeps out of uncommitted pages.
    if (buffer.is_sparse())
        return false;
    if ((usage & PIPE_MAP_UNSYNCHRONIZED) != 0 || !buffer.written.overlaps(offset_B, size_B) ||
        !context.batches.is_busy(*buffer.storage.get(), Access::Write))
        return true;
    // The caller has another map of this storage open.
    if ((usage & PIPE_MAP_DIRECTLY) != 0)
        return false;
    return shadow(context, buffer, offset_B, (usage & PIPE_MAP_DISCARD_RANGE) != 0 ? size_B : 0);
}

void copy_from_staging(Context& context, Transfer& transfer, uint32_t offset_B, uint32_t size_B)
{
    const Resource& buffer = resource_of(transfer.resource);
    Batch& batch = batch_for_copy(context, buffer, transfer.box.x + offset_B, size_B);
    batch.use(transfer.memory, Access::Read);
    batch.emit(spec::CopyBuffer{
        batch.use(buffer, Access::Write, {}) + offset_of(transfer.box) + offset_B,
        transfer.memory->buffer->address() + transfer.box.x % kMapAlignment_B + offset_B, size_B});
}

/// A program cannot map a sparse buffer, but Mesa does, and often all of it. The copy takes memory only for
/// the committed pages.
void* map_sparse_buffer(Context& context, Resource& buffer, unsigned usage, const pipe_box& box,
                        pipe_transfer** out)
{
    const uint32_t offset_B = box.x;
    const uint32_t size_B = box.width;
    const uint32_t skew_B = offset_B % kMapAlignment_B;
    auto transfer = std::make_unique<Transfer>(&buffer, 0, usage, box);
    transfer->memory = create_storage(context.winsys(), uint64_t{skew_B} + size_B);
    transfer->staged = (usage & PIPE_MAP_WRITE) != 0;
    std::byte* const bytes = transfer->memory->bytes() + skew_B;
    if ((usage & PIPE_MAP_READ) != 0 || (usage & PIPE_MAP_DISCARD_RANGE) == 0) {
        const StorageRef storage = buffer.storage.get();
        context.batches.wait_until_idle(*storage, Access::Read, "a map of a sparse buffer");
        storage->buffer->read_committed(offset_B, {bytes, size_B});
    }
    *out = transfer.release();
    return bytes;
}

} // namespace

Transfer::Transfer(pipe_resource* mapped, unsigned mapped_level, unsigned flags, const pipe_box& mapped_box)
    : pipe_transfer{}
{
    pipe_resource_reference(&resource, mapped);
    level = mapped_level;
    usage = static_cast<pipe_map_flags>(flags);
    box = mapped_box;
    if ((usage & PIPE_MAP_PERSISTENT) != 0)
        resource_of(resource).persistent_maps++;
}

Transfer::~Transfer()
{
    if ((usage & PIPE_MAP_PERSISTENT) != 0)
        resource_of(resource).persistent_maps--;
    pipe_resource_reference(&resource, nullptr);
}

bool discard_buffer(Context& context, Resource& buffer)
{
    if (!buffer.can_replace_storage())
        return !context.batches.is_busy(*buffer.storage.get(), Access::Write);
    // Another context's batches may have yet to read the old contents.
    const StorageRef old = buffer.storage.get();
    if (!context.batches.is_only_user(*old) || context.batches.is_busy(*old, Access::Write))
        buffer.storage.set(create_storage(context.winsys(), std::max(buffer.width0, 1U)));
    context.rebind(buffer); // even with the same storage, so that bindings that write it say so again
    buffer.written.clear();
    return true;
}

void* map_buffer(pipe_context* pipe, pipe_resource* resource, unsigned level, unsigned usage,
                 const pipe_box* box, pipe_transfer** out)
{
    Context& context = context_of(pipe);
    Resource& buffer = resource_of(resource);
    if (buffer.is_sparse())
        return map_sparse_buffer(context, buffer, usage, *box, out);
    const bool writes = (usage & PIPE_MAP_WRITE) != 0;

    if ((usage & PIPE_MAP_DISCARD_WHOLE_RESOURCE) != 0 && (usage & PIPE_MAP_UNSYNCHRONIZED) == 0) {
        discard_buffer(context, buffer);
        usage |= PIPE_MAP_DISCARD_RANGE;
    }
    if ((usage & PIPE_MAP_READ) != 0)
        usage &= ~PIPE_MAP_DISCARD_RANGE;
    const uint64_t old_address = buffer.address();
    const bool ready = writes ? make_writable(context, buffer, usage, box->x, box->width)
                              : (usage & PIPE_MAP_UNSYNCHRONIZED) != 0 ||
                                    !context.batches.is_busy(*buffer.storage.get(), Access::Read);
    auto transfer = std::make_unique<Transfer>(resource, level, usage, *box);
    transfer->staged =
        !ready && (usage & (PIPE_MAP_DISCARD_RANGE | PIPE_MAP_PERSISTENT | PIPE_MAP_DIRECTLY)) ==
                      PIPE_MAP_DISCARD_RANGE;

    uint32_t offset_B = box->x;
    if (transfer->staged) {
        offset_B %= kMapAlignment_B;
        transfer->memory = create_storage(context.winsys(), uint64_t{offset_B} + size_of(*box));
    } else {
        if (!ready && (usage & PIPE_MAP_DONTBLOCK) != 0)
            return nullptr;
        // A read must also hear of a job that has been lost already.
        if (!ready || (!writes && (usage & PIPE_MAP_UNSYNCHRONIZED) == 0))
            context.batches.wait_until_idle(*buffer.storage.get(), writes ? Access::Write : Access::Read,
                                            "a buffer map");
        transfer->memory = buffer.storage.get();
        // The caller may leave some of the range unwritten, and must not find another buffer's bytes there.
        if ((usage & PIPE_MAP_DISCARD_RANGE) != 0 && buffer.address() != old_address)
            std::memset(transfer->memory->bytes() + offset_of(*box), 0, size_of(*box));
    }
    if (writes && ((usage & PIPE_MAP_FLUSH_EXPLICIT) == 0 || (usage & PIPE_MAP_PERSISTENT) != 0))
        buffer.mark_written(box->x, box->width);

    std::byte* const bytes = transfer->memory->buffer->bytes().data() + offset_B;
    *out = transfer.release();
    return bytes;
}

void flush_mapped_range(pipe_context* pipe, pipe_transfer* mapped, const pipe_box* box)
{
    // An image's map is written back whole.
    if (mapped->resource->target != PIPE_BUFFER)
        return;
    auto& transfer = *static_cast<Transfer*>(mapped);
    resource_of(transfer.resource).mark_written(offset_of(transfer.box) + offset_of(*box), box->width);
    if (transfer.staged)
        copy_from_staging(context_of(pipe), transfer, box->x, box->width);
}

void unmap_buffer(pipe_context* pipe, pipe_transfer* mapped)
{
    const std::unique_ptr<Transfer> transfer(static_cast<Transfer*>(mapped));
    if (transfer->staged && (transfer->usage & PIPE_MAP_FLUSH_EXPLICIT) == 0)
        copy_from_staging(context_of(pipe), *transfer, 0, transfer->box.width);
}

void write_buffer(pipe_context* pipe, pipe_resource* resource, unsigned usage, unsigned offset_B,
                  unsigned size_B, const void* data)
{
    Context& context = context_of(pipe);
    Resource& buffer = resource_of(resource);
    if (size_B == 0)
        return;
    if ((usage & PIPE_MAP_DISCARD_WHOLE_RESOURCE) != 0 && size_B != buffer.width0)
        discard_buffer(context, buffer);

    if (make_writable(context, buffer, usage | PIPE_MAP_DISCARD_RANGE, offset_B, size_B)) {
        const StorageSlot::Held held = buffer.storage.hold();
        host::expect_to_fill(held.storage->buffer->bytes(), offset_B, size_B);
        std::memcpy(held.storage->bytes() + offset_B, data, size_B);
    } else if ((usage & PIPE_MAP_DIRECTLY) != 0 && !buffer.is_sparse()) {
        context.batches.wait_until_idle(*buffer.storage.get(), Access::Write, "a write to a mapped buffer");
        std::memcpy(buffer.storage->bytes() + offset_B, data, size_B);
    } else {
        Batch& batch = batch_for_copy(context, buffer, offset_B, size_B);
        const uint64_t address = batch.use(buffer, Access::Write, {});
        batch.emit(spec::CopyBuffer{address + offset_B, batch.upload(data, size_B), size_B});
    }
    buffer.mark_written(offset_B, size_B);
}

} // namespace mygpu::driver
