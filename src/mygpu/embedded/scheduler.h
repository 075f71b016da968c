// SPDX-License-Identifier: MIT
// Runs each queue's jobs in order, and different queues side by side.
//
// A queue with work gets an engine of the device, and a thread that *drives* it: the thread starts the
// queue's jobs as they come, and works on them in between. That is one of the scheduler's threads, or one
// that would otherwise sleep until a job had ended. The second saves two wake-ups a frame, and keeps the host
// to as many busy threads as the device has cores.
#pragma once

#include <pthread.h>

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>

#include "drm-uapi/mygpu_drm.h"
#include "mygpu/device/device.h"
#include "mygpu/embedded/fence.h"
#include "mygpu/host/event.h"
#include "mygpu/host/host_memory.h"

namespace mygpu::embedded {

struct QueuedJob {
    std::shared_ptr<const device::MemoryMap> memory;
    uint64_t stream_address = 0; ///< with binds, zero stands for no stream
    std::vector<drm_mygpu_page_bind> binds;
    Fence after;
};

class Queue {
public:
    /// The fence of the job that is added next.
    [[nodiscard]] Fence next_fence() const { return Fence({ended_, added_ + 1}); }

    std::shared_ptr<host::HostMemory> progress; ///< may be null
    std::atomic<bool> faulted{false};
    drm_mygpu_fault fault{}; ///< set once, before `faulted`

private:
    friend class JobScheduler;

    const std::shared_ptr<EndedJobs> ended_ = std::make_shared<EndedJobs>(0);
    uint64_t added_ = 0;
    std::deque<QueuedJob> waiting_;
    uint32_t under_way_ = 0;
    bool driven_ = false;
    std::unique_ptr<device::Engine> engine_; ///< while it is driven, or has jobs under way
    std::atomic<bool> look_again_{false};    ///< asks the thread that drives it
};

class JobScheduler {
public:
    explicit JobScheduler(const device::Config& config) : config_(config) {}
    /// Cancels the jobs that have not ended.
    ~JobScheduler();

    [[nodiscard]] const device::Config& config() const { return config_; }

    /// One thread at a time may call this, and must follow it with start() or finish().
    void add(const std::shared_ptr<Queue>& queue, QueuedJob job);
    /// Has the scheduler's threads run the jobs; if the host allows no thread, runs them here.
    void start();
    /// Returns once a fence is signalled, driving the queues that it waits for unless other threads do.
    void finish(const Fence& fence);

    /// Notified as each job ends.
    host::Event& progress() { return progress_; }
    /// How long a thread that waits for `progress` stays awake.
    static constexpr int64_t kWaiterSpin_ns = 20'000;

    /// With no add() under way or to come until the fork is over: leaves the device idle.
    void before_fork();
    /// The child has none of the threads, and starts its own when it needs them.
    void after_fork_in_child();

private:
    using Lock = std::unique_lock<std::mutex>;

    void serve();
    void finish(const Fence::Mark& mark);
    void end_job(Queue& queue, const std::optional<device::Fault>& fault) noexcept;

    // These are called with the lock held.
    static bool can_start(const Queue& queue);
    static bool needs_driver(const std::shared_ptr<Queue>& queue);
    static void nudge(Queue& queue);
    /// Unlocks, and wakes a thread for each queue that needs one. If there is no thread at all for them, it
    /// is false and keeps the lock.
    bool call_threads(Lock& lock) noexcept;
    bool drive_any(Lock& lock);
    /// Until the job `last` has ended, or the queue has nothing that can run.
    void drive(std::shared_ptr<Queue> queue, uint64_t last, Lock& lock);
    /// Works on the jobs that are under way, until something about the queue changes.
    static void work_on(Queue& queue, Lock& lock);
    void start_next(Queue& queue, Lock& lock);
    /// False if the host has no memory to.
    bool begin_job(Queue& queue, QueuedJob job, Lock& lock) noexcept;
    void take_engine(Queue& queue);

    const device::Config config_;
    std::atomic<bool> closing_{false};
    host::Event work_;
    host::Event progress_;

    std::mutex mutex_; ///< for the rest, and for the private parts of the queues
    std::unique_ptr<device::Device> device_;
    std::vector<std::unique_ptr<device::Engine>> spare_engines_; ///< the last was used last
    size_t engines_ = 0;
    std::vector<std::shared_ptr<Queue>> busy_queues_; ///< those that have jobs, or a driver
    std::vector<pthread_t> threads_;
    size_t idle_threads_ = 0;
};

} // namespace mygpu::embedded
