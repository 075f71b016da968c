// SPDX-License-Identifier: MIT
// The GPU, as a transport sees it: give it memory and a stream, and it runs the stream.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "mygpu/device/fault.h"
#include "mygpu/device/memory_map.h"
#include "mygpu/device/vector_path.h"
#include "mygpu/host/clock.h"

namespace mygpu::device {

struct Config {
    VectorPath path = VectorPath::Portable;
    uint32_t threads = 1; ///< with the one that calls execute()
    /// How long one warp or workgroup may run before its job is stopped.
    std::chrono::milliseconds warp_timeout{10'000};
};

/// The best path and thread count for this host, as MYGPU_SIMD, MYGPU_THREADS and MYGPU_TIMEOUT override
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

    /// Runs a job to its end. The caller is the command processor and one of the cores; one job runs at a
    /// time.
    std::optional<Fault> execute(const Job& job);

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
