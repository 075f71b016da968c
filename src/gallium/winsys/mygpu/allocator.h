// SPDX-License-Identifier: MIT
// Decides where each buffer's memory comes from: a slab, the cache, or a new object.
#pragma once

#include <mutex>
#include <unordered_map>

#include "gallium/winsys/mygpu/object_cache.h"
#include "gallium/winsys/mygpu/slabs.h"
#include "gallium/winsys/mygpu/winsys.h"
#include "mygpu/decode/memory.h"
#include "mygpu/host/fork_hook.h"

namespace mygpu::winsys {

/// Buffers keep it alive. Any thread may call it.
class Allocator : public std::enable_shared_from_this<Allocator> {
public:
    /// Without `recycle`, each buffer is a new object at an address that was never used before.
    Allocator(std::shared_ptr<Transport> transport, uint64_t address_start, uint64_t address_end,
              bool recycle);

    BufferRef create(uint64_t size_B, BufferOptions options);
    BufferRef import_dma_buf(int fd);
    BufferRef import_mapping(int fd, uint64_t offset_B, uint64_t size_B);
    BufferRef import_user_memory(std::span<std::byte> bytes);
    /// The GEM handle behind one of this allocator's buffers.
    static uint32_t handle_of(const Buffer& buffer);

    /// Lets go of cached memory that has aged.
    void expire();
    /// All that is bound now. User memory is off limits unless it is `in_use`.
    decode::Memory snapshot(std::span<const BufferRef> in_use);

private:
    class Allocation;
    struct Acquired {
        GemObject* object;
        bool zero;
    };

    BufferRef create_sparse(uint64_t size_B);
    GemObject* create_object(uint64_t size_B, GemObject::Kind kind);
    bool share(Allocation& buffer, uint32_t handle, uint64_t size_B);
    Acquired acquire(uint64_t size_B, bool from_cache);
    std::optional<Slabs::Slot> acquire_slot(uint64_t size_B);
    void release(const Allocation& allocation);

    const std::shared_ptr<Transport> transport_;
    const bool recycle_;

    std::mutex mutex_;
    AddressSpace address_space_;
    ObjectCache cache_;
    Slabs slabs_;
    struct Shared {
        GemObject* object = nullptr;
        uint32_t users = 0;
    };
    /// By handle: importing a buffer that the file already has gives the same handle again.
    std::unordered_map<uint32_t, Shared> shared_;
    host::ForkHook fork_hook_{mutex_};
};

} // namespace mygpu::winsys
