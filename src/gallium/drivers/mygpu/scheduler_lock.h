// SPDX-License-Identifier: MIT
// Lets one context submit the batches of another, from its own thread.
//
// A context that is about to use some storage first submits the batches of other contexts that write it.
// Without that, such a write would arrive after the storage had been expanded, or copied to its successor,
// and be lost. So every call into a context holds this lock, and the other context takes it between two such
// calls.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>

namespace mygpu::driver {

class Scheduler;

/// Storage refers to it, so it can outlive its scheduler.
struct SchedulerLock {
    explicit SchedulerLock(Scheduler& owner) : scheduler(&owner) {}

    /// Locks another context's mutex, from within a call to this one. The result is not locked if that would
    /// deadlock, or takes over a second: the other context's work then runs when that context flushes.
    std::unique_lock<std::recursive_timed_mutex> acquire(SchedulerLock& other);

    std::recursive_timed_mutex mutex;
    Scheduler* scheduler; ///< null once it has been destroyed

private:
    std::atomic<bool> acquiring_{false};
};

} // namespace mygpu::driver
