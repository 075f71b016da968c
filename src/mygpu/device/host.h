// SPDX-License-Identifier: MIT
// Takes threads and address space from the host, and leaves enough for the rest of the process.
#pragma once

#include <pthread.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>

namespace mygpu::device {

/// Mesa does not check every malloc, and its GLSL compiler needs 20 MiB to start. Under a limit on address
/// space, it must be our allocation that fails first.
inline constexpr size_t kHeadroom_B = size_t{48} << 20;

/// Whether the headroom would be left after taking this much address space.
bool host_has_room(size_t size_B);

/// As many of the `wanted` threads as would take no more than half of the address space that is left.
uint32_t affordable_threads(uint32_t wanted);

/// The thread blocks all signals, which are for the program's own. Nothing, if the host refuses.
std::optional<pthread_t> start_thread(const char* name, std::function<void()> body) noexcept;

/// In a program that is not C++, a thread's first exception allocates, and aborts if it cannot. Call this
/// while there is memory.
void prepare_to_throw();

} // namespace mygpu::device
