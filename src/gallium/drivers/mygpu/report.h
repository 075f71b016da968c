// SPDX-License-Identifier: MIT
// What the driver tells the user on stderr.
#pragma once

#include <exception>

namespace mygpu::driver {

/// Reports a stall or a slow path under MESA_DEBUG=perf.
[[gnu::format(printf, 1, 2)]] void report_slow_path(const char* format, ...);

/// Says, the first few times, that a call was dropped.
void report_dropped_call(const std::exception& cause) noexcept;

} // namespace mygpu::driver
