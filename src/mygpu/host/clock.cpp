// SPDX-License-Identifier: MIT
#include "mygpu/host/clock.h"

#include <ctime>

namespace mygpu::host {

int64_t monotonic_ns()
{
    timespec now{};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * kSecond_ns + now.tv_nsec;
}

} // namespace mygpu::host
