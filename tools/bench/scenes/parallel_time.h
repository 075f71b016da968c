// SPDX-License-Identifier: MIT
// The time that mygpu's device spends on work that all its cores share, from AMD_performance_monitor.
#pragma once

#include "harness/context.h"

namespace mygpu::bench {

/// Counts from its construction. Throws std::runtime_error on a driver without the counters.
class ParallelTime {
public:
    ParallelTime();
    /// Summed over the cores.
    double stop_ms() const;

private:
    GLuint monitor_ = 0;
};

} // namespace mygpu::bench
