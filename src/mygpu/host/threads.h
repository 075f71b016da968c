// SPDX-License-Identifier: MIT
// Starts threads that do not disturb the program whose process they are in.
#pragma once

#include <pthread.h>

#include <cstdint>
#include <functional>
#include <optional>

namespace mygpu::host {

/// As many of the `wanted` threads as would take no more than half of the address space that is left.
uint32_t affordable_threads(uint32_t wanted);

/// Call when a device is opened. Our threads are started later, perhaps by one that the program has pinned to
/// a single CPU since. They get the CPUs of the first thread to call this.
void remember_cpus();

/// The thread blocks all signals, which are for the program's own. Nothing, if the host refuses.
std::optional<pthread_t> start_thread(const char* name, std::function<void()> body) noexcept;

/// In a program that is not C++, a thread's first exception allocates, and aborts if it cannot. Call this
/// while there is memory.
void prepare_to_throw();

} // namespace mygpu::host
