// SPDX-License-Identifier: MIT
#include "gallium/drivers/mygpu/scheduler_lock.h"

#include <chrono>
#include <functional>

namespace mygpu::driver {

std::unique_lock<std::recursive_timed_mutex> SchedulerLock::acquire(SchedulerLock& other)
{
    constexpr std::chrono::microseconds kAttempt(200);
    constexpr auto kAttempts = std::chrono::seconds(1) / kAttempt;
    // In any ring of contexts that wait for each other, one waits for a lock at a higher address. It gives
    // way.
    const bool gives_way = std::less<>()(this, &other);

    std::unique_lock lock(other.mutex, std::defer_lock);
    acquiring_ = true;
    for (int attempt = 0; attempt < kAttempts; attempt++) {
        // ThreadSanitizer does not see a wait on the steady clock.
        if (lock.try_lock_until(std::chrono::system_clock::now() + kAttempt) ||
            (gives_way && other.acquiring_))
            break;
    }
    acquiring_ = false;
    return lock;
}

} // namespace mygpu::driver
