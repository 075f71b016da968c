// SPDX-License-Identifier: MIT
// What the cores that work on one queue's jobs share.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>

#include "mygpu/device/fault.h"
#include "mygpu/host/event.h"

namespace mygpu::device {

/// Several jobs of a queue may be under way. They are numbered in order, and a fault stops its own job and
/// the later ones, while the earlier ones run to their end.
class Crew {
public:
    [[nodiscard]] bool has_stopped(uint64_t job) const
    {
        return job >= first_stopped_job_.load(std::memory_order_relaxed);
    }
    void stop(uint64_t job, Fault fault) noexcept;
    /// A job's own fault, Cancelled if an earlier job's has stopped it, or nothing.
    [[nodiscard]] std::optional<Fault> fault_of(uint64_t job);
    /// When no job is under way.
    void forget_fault();

    /// Notified when one of the queue's tasks ends, or has room for another core.
    alignas(64) host::Event changed;

private:
    friend class WorkerPool;
    uint32_t workers_ = 0;   ///< how many are in its tasks
    uint64_t last_turn_ = 0; ///< when it last got one

    alignas(64) std::atomic<uint64_t> first_stopped_job_{UINT64_MAX};
    std::mutex fault_mutex_;
    Fault fault_;
};

/// Says which job some work belongs to.
struct JobTag {
    Crew* crew = nullptr;
    uint64_t number = 0;
    const std::atomic<bool>* cancel = nullptr; ///< as in Job, but never null

    [[nodiscard]] bool stopped() const
    {
        return crew->has_stopped(number) || cancel->load(std::memory_order_relaxed);
    }
};

} // namespace mygpu::device
