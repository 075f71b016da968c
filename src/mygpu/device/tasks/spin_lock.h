// SPDX-License-Identifier: MIT
// A lock for a few dozen instructions. A mutex would put a thread that meets it to sleep, which takes a
// thousand times as long as the wait.
#pragma once

#include <sched.h>

#include <atomic>

namespace mygpu::device {

class SpinLock {
public:
    void lock()
    {
        while (held_.exchange(true, std::memory_order_acquire)) {
            for (int tries = 0; held_.load(std::memory_order_relaxed); ++tries) {
                if (tries >= kTriesBeforeYield)
                    sched_yield(); // the holder may have lost its CPU
            }
        }
    }
    void unlock() { held_.store(false, std::memory_order_release); }

private:
    static constexpr int kTriesBeforeYield = 2000;
    std::atomic<bool> held_{false};
};

} // namespace mygpu::device
