// SPDX-License-Identifier: MIT
// The floating-point mode in which the device computes.
#pragma once

#include <cstdint>

namespace mygpu::device::vir {

/// While it lives, the thread rounds to nearest even, treats denormals as zero and traps nothing.
class ScopedFloatMode {
public:
    ScopedFloatMode();
    ~ScopedFloatMode();
    ScopedFloatMode(const ScopedFloatMode&) = delete;
    ScopedFloatMode& operator=(const ScopedFloatMode&) = delete;

private:
    uint64_t saved_ = 0;
};

} // namespace mygpu::device::vir
