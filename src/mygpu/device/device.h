// SPDX-License-Identifier: MIT
// The GPU, as a transport sees it: give it memory and a stream, and it runs the stream.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "mygpu/device/fault.h"
#include "mygpu/device/function_ref.h"
#include "mygpu/device/memory_map.h"
#include "mygpu/device/vector_path.h"
#include "mygpu/host/clock.h"

namespace mygpu::device {

class Timeline;

inline constexpr uint32_t kMaxThreads = 256;

struct Config {
    VectorPath path = VectorPath::Portable;
    uint32_t threads = 1; ///< the workers, and one that reads the jobs
    /// How long one warp or workgroup may run before its job is stopped.
    std::chrono::milliseconds warp_timeout{10'000};
    /// For testing. If not zero, cores choose among the tasks that are ready at random, after every part.
    uint32_t shuffle_seed = 0;
    /// For profilers. It must outlive the device.
    Timeline* timeline = nullptr;
    /// Cuts the work up for `threads` cores, but runs it all on one, task by task. The timeline then has the
    /// graph that a machine with so many would run, and the undisturbed time of each part.
    bool rehearse = false;
};

/// The best path and thread count for this host, as the variables in docs/user/settings.md override
/// them. A bad value gets a message on stderr and is ignored.
Config config_from_environment();

struct Job {
    const MemoryMap* memory = nullptr;
    uint64_t stream_address = 0;
    /// If not null, the job ends promptly, as Cancelled, once this is set.
    const std::atomic<bool>* cancel = nullptr;
    /// For profilers: gets the time that each tile of the job's last pass took, row by row, over all layers.
    std::span<uint64_t> tile_times_ns;
};

class Device {
public:
    /// Starts as many of the worker threads as the host allows, with all signals blocked. They sleep when
    /// idle.
    explicit Device(const Config& config);
    ~Device();

    /// Runs a job to its end, on an engine that is kept for this. One thread may call at a time.
    std::optional<Fault> execute(const Job& job);

private:
    friend class Engine;
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

/// A command processor, which serves one queue at a time. The engines of a device share its workers and its
/// compiled code. An engine has no thread: one that calls it becomes a core, and one may do so at a time.
class Engine {
public:
    /// Called on any core, in the order of the jobs. It must not throw.
    using JobEnded = std::function<void(std::optional<Fault>)>;

    explicit Engine(Device& device);
    /// Finishes the jobs that are under way.
    ~Engine();

    /// Reads a job's stream, and returns while the last of its work may still be to do. Its memory must last
    /// until it has ended. If this throws, the job has not begun.
    ///
    /// A job sees all that the jobs before it write, but what does not depend on them may run beside them.
    /// After a fault, the later jobs end as Cancelled.
    void start(const Job& job, JobEnded ended);
    /// Works on the jobs that are under way, until `enough` is true. It is asked often, and must take no
    /// lock. Jobs need not make progress while no thread is in here.
    void work_until(FunctionRef<bool()> enough);
    /// On any thread: has work_until() ask again. The end of a job does so too.
    void interrupt();
    /// Once every job has ended: lets later ones run again.
    void forget_fault();

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

/// The clock that timestamps are read from.
inline uint64_t timestamp_ns()
{
    return static_cast<uint64_t>(host::monotonic_ns());
}

} // namespace mygpu::device
