// SPDX-License-Identifier: MIT
// Work that several cores can share, such as the tiles of a pass. It comes in parts, which the cores take one
// at a time.
#pragma once

#include <array>
#include <atomic>
#include <bitset>
#include <cstdint>

#include "mygpu/device/device.h"
#include "mygpu/device/tasks/core.h"
#include "mygpu/device/timeline.h"

namespace mygpu::device {

/// The most tasks of one queue that can wait for each other.
inline constexpr uint32_t kMaxTasksAhead = 16;

class Task {
public:
    explicit Task(TaskKind kind) : kind_(kind) {}
    virtual ~Task() = default;
    Task(const Task&) = delete;
    Task& operator=(const Task&) = delete;

    /// Takes a part, if one is left, and runs it. False if there are no more to take. `seat` is less than
    /// `width`, and no other core has that seat meanwhile, so it may index memory that needs no lock.
    virtual bool run_part(Core& core, uint32_t seat) = 0;

    /// Whether all its parts have ended, or its job has stopped and no core is left in it. A task that is
    /// done can be launched again.
    [[nodiscard]] bool done() const { return done_.load(std::memory_order_acquire); }

    uint32_t width = 1; ///< the most cores that it can use
    /// It is expected to take less time than waking a thread. One core starts on it alone, and calls for
    /// others only if it takes longer after all.
    bool small = false;
    uint64_t packet_address = 0; ///< for a fault's report

private:
    friend class WorkerPool;

    [[nodiscard]] uint32_t free_seats() const { return (small ? 1 : width) - members_; }

    const TaskKind kind_;
    JobTag job_;
    uint64_t id_ = 0; ///< in a timeline
    std::atomic<bool> done_{true};

    // The pool's lock guards the rest.
    alignas(64) bool open_ = false; ///< it is ready, and has parts left
    Task* next_open_ = nullptr;
    uint32_t members_ = 0;
    std::bitset<kMaxThreads> seats_;
    uint32_t blockers_ = 0; ///< the tasks that it still waits for
    uint32_t successor_count_ = 0;
    std::array<Task*, kMaxTasksAhead> successors_{};
};

} // namespace mygpu::device
