// SPDX-License-Identifier: MIT
// What the driver tells the user on stderr, and the program through glGetError.
#pragma once

#include <exception>

namespace mygpu::driver {

/// Reports a stall or a slow path under MESA_DEBUG=perf.
[[gnu::format(printf, 1, 2)]] void report_slow_path(const char* format, ...);

/// Says, the first few times, that a call was dropped.
void report_dropped_call(const std::exception& cause) noexcept;

/// Raises GL_OUT_OF_MEMORY in the calling thread's context, if it has one.
void raise_out_of_memory() noexcept;

} // namespace mygpu::driver
