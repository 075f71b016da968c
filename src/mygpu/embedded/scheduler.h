// SPDX-License-Identifier: MIT
// Runs jobs on the device, one at a time, in the order of submission.
#pragma once

#include <pthread.h>

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "drm-uapi/mygpu_drm.h"
#include "mygpu/device/device.h"
#include "mygpu/host/event.h"
#include "mygpu/host/host_memory.h"

namespace mygpu::embedded {

/// A job's place in the order of submission, from 1. A job can only wait for earlier ones, so this one order
/// meets every dependency, and a fence is just a Sequence. Zero is a fence that has always been signalled.
using Sequence = uint64_t;

struct Queue {
    std::shared_ptr<host::HostMemory> progress; ///< may be null
    uint64_t jobs_ended = 0;
    std::atomic<bool> faulted{false};
    drm_mygpu_fault fault{}; ///< set once, before `faulted`
};

struct QueuedJob {
    std::shared_ptr<Queue> queue;
    std::shared_ptr<const device::MemoryMap> memory;
    uint64_t stream_address = 0; ///< with binds, zero stands for no stream
    std::vector<drm_mygpu_page_bind> binds;
};

/// A job runs on the scheduler's thread, or on a thread that would otherwise sleep until it had ended. The
/// second saves two wake-ups a frame, and keeps the host to as many busy threads as the device has cores.
class JobScheduler {
public:
    explicit JobScheduler(const device::Config& config) : config_(config) {}
    /// Cancels the jobs that have not ended.
    ~JobScheduler();

    [[nodiscard]] const device::Config& config() const { return config_; }
    [[nodiscard]] Sequence ended() const { return ended_.load(); }

    /// The caller must follow this with start() or finish().
    Sequence add(QueuedJob job);
    /// Has the scheduler's thread run the jobs; if the host allows no thread, runs them here.
    void start();
    /// Returns once a job has ended, running it and those before it here unless another thread does.
    void finish(Sequence sequence);

    /// Notified as each job ends.
    host::Event& progress() { return progress_; }
    /// How long a thread that waits for `progress` stays awake.
    static constexpr int64_t kWaiterSpin_ns = 20'000;

    /// With no add() under way or to come until the fork is over: leaves the device idle.
    void before_fork();
    /// The child has none of the threads, and starts its own when it needs them.
    void after_fork_in_child();

private:
    bool create_thread();
    void serve();
    bool run_next();
    void run(const QueuedJob& job);

    const device::Config config_;
    std::unique_ptr<device::Device> device_; ///< belongs to the thread that set `running_`
    std::atomic<bool> closing_{false};
    std::atomic<Sequence> ended_{0};
    host::Event work_;
    host::Event progress_;

    std::mutex mutex_; ///< for the rest
    std::deque<QueuedJob> jobs_;
    Sequence added_ = 0;
    bool running_ = false;
    std::optional<pthread_t> thread_;
};

} // namespace mygpu::embedded
