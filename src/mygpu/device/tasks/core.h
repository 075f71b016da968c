// SPDX-License-Identifier: MIT
// One of the device's cores: a host thread, and what belongs to it alone.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <memory>
#include <span>

#include "mygpu/device/arena.h"
#include "mygpu/device/tasks/crew.h"
#include "mygpu/device/vir/routine.h"
#include "mygpu/spec/state.h"

namespace mygpu::device {

/// Where a counter is being added up.
struct CounterSink {
    spec::Counter counter{};
    uint64_t* total = nullptr;
};

class alignas(64) Core {
public:
    Core(uint32_t index, std::chrono::nanoseconds warp_timeout)
        : index_(index), warp_timeout_ns_(warp_timeout.count())
    {
    }

    /// The core of the calling thread.
    static Core& current();
    void make_current();

    /// Tells cores apart in a timeline.
    [[nodiscard]] uint32_t index() const { return index_; }

    /// This core's own T, which is made from the arguments when it is first wanted.
    template <typename T, typename... Arguments>
    T& local(const Arguments&... arguments)
    {
        static const uint32_t slot = new_local_slot();
        if (!locals_[slot])
            locals_[slot] = std::make_shared<T>(arguments...);
        return *static_cast<T*>(locals_[slot].get());
    }

    /// Runs a routine that does not yield, in this core's frame, then check().
    void run(const vir::Routine& routine, const void* argument)
    {
        routine.run(argument, frame_.get(routine.frame_size_B()));
        check();
    }

    /// Raises what stop() recorded, or Cancelled if the job is over. Long host loops call it too.
    void check() const
    {
        if (job.stopped())
            raise_stop();
    }
    /// Ends the job from where nothing may be thrown.
    void stop(Fault fault) const noexcept;

    /// A shader calls this every so many loop iterations of a warp, saying whether it is the first time,
    /// and returns if the result is not zero.
    static uint64_t watchdog(uint64_t is_first, uint64_t shader_address, uint64_t, uint64_t) noexcept;

    void count(spec::Counter counter, uint64_t amount)
    {
        counters_[static_cast<size_t>(counter)] += amount;
        if (counter == spec::Counter::BytesMoved)
            traffic_B += amount;
    }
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

    /// What the core is working on, and the packet that a fault there is laid to, if that is known yet.
    JobTag job;
    uint64_t packet_address = 0;
    /// For timelines: all the bytes of attachments, bins and transfers that it has moved.
    uint64_t traffic_B = 0;

private:
    static constexpr uint32_t kLocals = 16;

    static uint32_t new_local_slot();
    [[noreturn]] void raise_stop() const;
    void zero_counters(std::span<const CounterSink> sinks);
    void add_counters(std::span<const CounterSink> sinks, spec::Counter clock);

    uint32_t index_;
    uint64_t warp_timeout_ns_;
    uint64_t warp_time_ns_ = 0;
    uint64_t last_report_ns_ = 0;
    uint64_t counting_start_ns_ = 0;
    ScratchBuffer frame_;
    std::array<uint64_t, spec::kCounterCount> counters_{};
    std::array<std::shared_ptr<void>, kLocals> locals_;
};

} // namespace mygpu::device
