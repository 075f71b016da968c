// SPDX-License-Identifier: MIT
// An event count on a futex.
#include "mygpu/host/event.h"

#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <climits>
#include <ctime>

namespace mygpu::host {

void Event::notify()
{
    count_.fetch_add(1);
    if (sleepers_.load() != 0)
        syscall(SYS_futex, &count_, FUTEX_WAKE_PRIVATE, INT_MAX);
}

bool Event::wait(uint32_t seen, int64_t deadline_ns, int64_t spin_ns)
{
    const int64_t start_ns = monotonic_ns();
    for (int64_t now_ns = start_ns; count() == seen; now_ns = monotonic_ns()) {
        if (now_ns >= deadline_ns)
            return false;
        if (now_ns - start_ns < spin_ns) {
            sched_yield();
            continue;
        }
        const timespec deadline{deadline_ns / kSecond_ns, deadline_ns % kSecond_ns};
        sleepers_.fetch_add(1);
        syscall(SYS_futex, &count_, FUTEX_WAIT_BITSET_PRIVATE, seen,
                deadline_ns == kNoDeadline ? nullptr : &deadline, nullptr, FUTEX_BITSET_MATCH_ANY);
        sleepers_.fetch_sub(1);
    }
    return true;
}

} // namespace mygpu::host
