// SPDX-License-Identifier: MIT
// The embedded transport: what an open render node would be, served in the caller's process.
#pragma once

#include <memory>
#include <mutex>
#include <span>

#include "drm-uapi/mygpu_drm.h"
#include "mygpu/embedded/address_space.h"
#include "mygpu/embedded/handle_table.h"
#include "mygpu/embedded/scheduler.h"
#include "mygpu/embedded/sparse.h"
#include "mygpu/embedded/syncobj.h"
#include "mygpu/host/descriptor.h"
#include "mygpu/host/fork_hook.h"

namespace mygpu::embedded {

/// It has a device of its own, and takes no thread or memory for it until the first job. It has no sync
/// files, and puts no fence on a dma-buf. Any thread may call it.
class File {
public:
    explicit File(const device::Config& config);

    /// Zero, or an errno. Unlike a kernel, it must trust pointers that are not null.
    int ioctl(unsigned long request, void* argument);
    /// Maps the buffer that DRM_IOCTL_MYGPU_GEM_MMAP_OFFSET gave `offset` for. Null if that fails.
    std::shared_ptr<std::byte> mmap(uint64_t offset, uint64_t size_B);
    /// A handle for part of a device's file, for memory that its driver cannot make a dma-buf of.
    std::optional<uint32_t> import_mapping(int fd, uint64_t offset_B, uint64_t size_B);

private:
    using Lock = std::unique_lock<std::mutex>;

    void dispatch(unsigned long request, void* argument, Lock& lock);
    template <typename Arguments, typename... Extra>
    void call(void (File::*handler)(Arguments&, Extra&...), unsigned long request, void* argument,
              Extra&... extra);

    void get_cap(drm_get_cap& args);
    void get_param(drm_mygpu_get_param& args);
    void queue_create(drm_mygpu_queue_create& args);
    void queue_destroy(drm_mygpu_queue_destroy& args);
    void queue_status(drm_mygpu_queue_status& args);
    void submit(drm_mygpu_submit& args, Lock& lock);

    // In memory_ioctls.cpp.
    void gem_create(drm_mygpu_gem_create& args);
    void gem_userptr(drm_mygpu_gem_userptr& args);
    void gem_close(drm_gem_close& args);
    void gem_mmap_offset(drm_mygpu_gem_mmap_offset& args);
    void vm_bind(drm_mygpu_vm_bind& args);
    void check_binds(std::span<const drm_mygpu_page_bind> binds);

    // In prime_ioctls.cpp.
    void prime_fd_to_handle(drm_prime_handle& args);
    void prime_handle_to_fd(drm_prime_handle& args);

    // In syncobj_ioctls.cpp.
    void syncobj_create(drm_syncobj_create& args);
    void syncobj_destroy(drm_syncobj_destroy& args);
    void syncobj_reset(drm_syncobj_array& args);
    void syncobj_signal(drm_syncobj_array& args);
    void syncobj_timeline_signal(drm_syncobj_timeline_array& args);
    void syncobj_query(drm_syncobj_timeline_array& args);
    void syncobj_transfer(drm_syncobj_transfer& args);
    void syncobj_wait(drm_syncobj_wait& args, Lock& lock);
    void syncobj_timeline_wait(drm_syncobj_timeline_wait& args, Lock& lock);
    [[nodiscard]] std::vector<std::shared_ptr<Syncobj>> find_syncobjs(uint64_t handles, uint32_t count) const;
    void set_fence(Syncobj& syncobj, uint64_t point, Fence fence);

    struct Import {
        host::Descriptor dma_buf;
        dev_t device;
        ino_t inode;
    };

    /// The jobs that have listed a buffer, for those that list it later.
    struct BufferUsers {
        Fence writers, all;
    };

    std::mutex mutex_;
    HandleTable<host::HostMemory> buffers_;
    std::unordered_map<uint32_t, Import> imports_;          ///< by the buffer's handle
    std::unordered_map<uint32_t, uint64_t> sparse_sizes_B_; ///< the same
    std::unordered_map<uint32_t, BufferUsers> users_;       ///< the same
    HandleTable<Syncobj> syncobjs_;
    HandleTable<Queue> queues_;
    AddressSpace address_space_;
    JobScheduler scheduler_;
    host::ForkHook fork_hook_;
};

} // namespace mygpu::embedded
