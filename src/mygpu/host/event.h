// SPDX-License-Identifier: MIT
// Lets threads sleep until something has changed.
#pragma once

#include <atomic>
#include <cstdint>

#include "mygpu/host/clock.h"

namespace mygpu::host {

/// A waiter calls count(), tests its condition, and passes the count to wait(); no change is then missed.
/// Unlike a condition variable, it stays usable in a child of fork() whatever the parent's threads were
/// doing.
class Event {
public:
    [[nodiscard]] uint32_t count() const { return count_.load(); }
    /// Makes no system call unless a thread is asleep.
    void notify();
    /// Yields for up to `spin_ns` before it sleeps. False if the deadline came first.
    bool wait(uint32_t seen, int64_t deadline_ns, int64_t spin_ns);

private:
    std::atomic<uint32_t> count_{0};
    std::atomic<uint32_t> sleepers_{0};
};

} // namespace mygpu::host
