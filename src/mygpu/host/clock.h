// SPDX-License-Identifier: MIT
// The one clock of deadlines, timestamps and measurements: CLOCK_MONOTONIC, as in the syncobj ioctls.
#pragma once

#include <cstdint>

namespace mygpu::host {

inline constexpr int64_t kSecond_ns = 1'000'000'000;
inline constexpr int64_t kNoDeadline = INT64_MAX;

int64_t monotonic_ns();

} // namespace mygpu::host
