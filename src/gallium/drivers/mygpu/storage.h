// SPDX-License-Identifier: MIT
// The memory behind a resource, with what is known of the jobs that use it.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

#include "gallium/drivers/mygpu/scheduler_lock.h"
#include "gallium/winsys/mygpu/winsys.h"
#include "mygpu/spec/state.h"

namespace mygpu::driver {

/// A write includes reading.
enum class Access : uint8_t { Read, Write };

/// The jobs, of every context, that may still use some memory.
class JobHistory {
public:
    /// Appends the unfinished jobs of other queues that an access from `queue` must follow.
    void collect_conflicts(uint64_t queue, Access access, std::vector<winsys::FenceRef>& fences);
    void record(uint64_t queue, Access access, const winsys::FenceRef& fence);
    /// Waits for the jobs that conflict with an access by the CPU. False if time ran out.
    bool wait(Access access, uint64_t timeout_ns);

    /// The contexts with a batch that writes the memory, and is not submitted yet.
    void add_pending_writer(const std::shared_ptr<SchedulerLock>& writer);
    void remove_pending_writer(const SchedulerLock& writer);
    [[nodiscard]] std::vector<std::shared_ptr<SchedulerLock>> pending_writers_but(const SchedulerLock& own);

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
    std::vector<std::shared_ptr<SchedulerLock>> pending_writers_;
};

/// Whether an image's tiles may be compressed. Each storage that the image has had shares it.
struct Compression {
    /// Shaders cannot read compressed tiles, so an image that they use only ever moves down this list.
    enum class Mode : uint8_t {
        On,
        StoreExpanded, ///< the metadata still counts, but passes leave it plain
        Off,           ///< descriptors no longer name the metadata
    };

    std::atomic<Mode> mode{Mode::Off};
    /// False while every tile is known to be plain.
    std::atomic<bool> maybe_compressed{false};
    std::mutex expansion_mutex;
};

struct Storage {
    winsys::BufferRef buffer;
    bool shared = false; ///< exported or imported, so jobs take part in implicit synchronisation

    [[nodiscard]] std::byte* bytes() const { return buffer->bytes().data(); }
    /// The memory that it keeps from other uses. A sparse one may be far larger than the host's.
    [[nodiscard]] size_t held_B() const
    {
        return buffer->is_sparse() ? winsys::kSparsePage_B : buffer->bytes().size();
    }

    /// Of an image, and its levels that have metadata.
    std::shared_ptr<Compression> compression;
    std::vector<spec::Surface> compressible_levels;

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
    /// While it lasts, no other context replaces the storage or declares a first use of it.
    struct Held {
        std::unique_lock<std::mutex> lock;
        const StorageRef& storage;
    };
    [[nodiscard]] Held hold() const { return {std::unique_lock(mutex_), storage_}; }

    [[nodiscard]] StorageRef get() const { return hold().storage; }
    StorageRef operator->() const { return get(); }
    [[nodiscard]] uint64_t address() const { return address_.load(std::memory_order_relaxed); }

    void set(StorageRef storage) { set(hold(), std::move(storage)); }
    void set(const Held& /*held*/, StorageRef storage)
    {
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
