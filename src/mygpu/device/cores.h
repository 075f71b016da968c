// SPDX-License-Identifier: MIT
// The device's cores: one host thread each.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "mygpu/device/arena.h"
#include "mygpu/device/device.h"
#include "mygpu/device/function_ref.h"
#include "mygpu/device/vir/routine.h"
#include "mygpu/spec/state.h"

namespace mygpu::device {

/// Where a counter is being added up.
struct CounterSink {
    spec::Counter counter{};
    uint64_t* total = nullptr;
};

/// What belongs to one thread.
class alignas(64) Core {
public:
    /// The core of the calling thread, for host functions that generated code calls.
    static Core& current();

    [[nodiscard]] uint32_t index() const { return index_; }

    /// Runs a routine that does not yield, in this core's frame, then check().
    void run(const vir::Routine& routine, const void* argument)
    {
        routine.run(argument, frame_.get(routine.frame_size_B()));
        check();
    }

    /// Raises what stop() recorded, or Cancelled if the job is over. Long host loops call it too.
    void check()
    {
        if (stopping_->load(std::memory_order_relaxed) || cancel_->load(std::memory_order_relaxed))
            raise_stop();
    }
    /// Ends the job from where nothing may be thrown.
    void stop(Fault fault) noexcept;

    /// A shader calls this every so many loop iterations of a warp, saying whether it is the first time,
    /// and returns if the result is not zero.
    static uint64_t watchdog(uint64_t is_first, uint64_t shader_address, uint64_t, uint64_t) noexcept;

    void count(spec::Counter counter, uint64_t amount) { counters_[static_cast<size_t>(counter)] += amount; }
    /// Bracket work that these sinks count. The time between the two goes to the counter `clock`.
    void begin_counting(std::span<const CounterSink> sinks)
    {
        if (!sinks.empty())
            zero_counters(sinks);
    }
    void end_counting(std::span<const CounterSink> sinks, spec::Counter clock = spec::Counter::ComputeTime)
    {
        if (!sinks.empty())
            add_counters(sinks, clock);
    }

private:
    friend class Cores;
    [[noreturn]] void raise_stop();
    void zero_counters(std::span<const CounterSink> sinks);
    void add_counters(std::span<const CounterSink> sinks, spec::Counter clock);

    class Cores* cores_ = nullptr;
    uint32_t index_ = 0;
    const std::atomic<bool>* stopping_ = nullptr;
    const std::atomic<bool>* cancel_ = nullptr;
    uint64_t warp_time_ns_ = 0;
    uint64_t last_report_ns_ = 0;
    uint64_t counting_start_ns_ = 0;
    ScratchBuffer frame_;
    std::array<uint64_t, spec::kCounterCount> counters_{};
};

class Cores {
public:
    explicit Cores(const Config& config);
    ~Cores();

    [[nodiscard]] uint32_t size() const;
    /// Makes the calling thread core 0 of a new job.
    void begin_job(const std::atomic<bool>* cancel);
    Core& first();

    /// Calls `work` on core 0, and on as many of the next `width - 1` cores as wake before that call ends.
    /// Each call takes items from a shared counter until there are none. Returns when all have, and raises
    /// the first fault.
    void run(uint32_t width, FunctionRef<void(Core&)> work);
    /// Calls `work` for each index below `count`, starting them in order.
    void for_each(uint64_t count, FunctionRef<void(Core&, uint64_t)> work);

private:
    friend class Core;
    struct Shared;
    std::unique_ptr<Shared> shared_;
};

} // namespace mygpu::device
