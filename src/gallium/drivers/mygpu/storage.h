// SPDX-License-Identifier: MIT
// The memory behind a resource, with what is known of the jobs that use it.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

#include "gallium/winsys/mygpu/winsys.h"

namespace mygpu::driver {

/// A write includes reading.
enum class Access : uint8_t { Read, Write };

/// The submitted jobs, of every context, that may still use some memory.
class JobHistory {
public:
    /// Appends the unfinished jobs of other queues that an access from `queue` must follow.
    void collect_conflicts(uint64_t queue, Access access, std::vector<winsys::FenceRef>& fences);
    void record(uint64_t queue, Access access, const winsys::FenceRef& fence);
    /// Waits for the jobs that conflict with an access by the CPU. False if time ran out.
    bool wait(Access access, uint64_t timeout_ns);

private:
    /// A queue runs its jobs in order, so its last ones stand for all.
    struct LastJobs {
        uint64_t queue = 0;
        winsys::FenceRef use;
        winsys::FenceRef write;

        [[nodiscard]] const winsys::FenceRef& conflicting(Access access) const
        {
            return access == Access::Write ? use : write;
        }
    };

    winsys::FenceRef find_unfinished(Access access);

    std::mutex mutex_;
    std::vector<LastJobs> queues_;
};

struct Storage {
    winsys::BufferRef buffer;
    bool shared = false; ///< exported or imported, so jobs take part in implicit synchronisation

    [[nodiscard]] std::byte* bytes() const { return buffer->bytes().data(); }

    JobHistory jobs;
    /// The batch that last noted a use, and how: it lets repeated uses skip all bookkeeping.
    std::atomic<uint64_t> stamp{0};

    static constexpr uint64_t kNoQueue = 0;
    static constexpr uint64_t kManyQueues = UINT64_MAX;
    /// The queue of every batch that has used it.
    std::atomic<uint64_t> user{kNoQueue};
};
using StorageRef = std::shared_ptr<Storage>;

/// A resource's storage, which one context may replace while another, on another thread, is using it. Whoever
/// looks gets a reference of their own, and must keep it for as long as they touch the bytes.
class StorageSlot {
public:
    [[nodiscard]] StorageRef get() const
    {
        const std::lock_guard lock(mutex_);
        return storage_;
    }
    StorageRef operator->() const { return get(); }
    [[nodiscard]] uint64_t address() const { return address_.load(std::memory_order_relaxed); }

    void set(StorageRef storage)
    {
        const std::lock_guard lock(mutex_);
        address_.store(storage->buffer->address(), std::memory_order_relaxed);
        storage_.swap(storage);
    }

private:
    mutable std::mutex mutex_;
    StorageRef storage_;
    std::atomic<uint64_t> address_{0};
};

/// Throws std::bad_alloc.
StorageRef create_storage(winsys::Winsys& winsys, uint64_t size_B, winsys::BufferOptions options = {});

} // namespace mygpu::driver
