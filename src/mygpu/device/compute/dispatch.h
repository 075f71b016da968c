// SPDX-License-Identifier: MIT
// Runs a compute shader's workgroups on all cores.
#pragma once

#include <memory>
#include <span>

#include "mygpu/device/job_context.h"
#include "mygpu/device/shader/bindings.h"
#include "mygpu/device/state.h"
#include "mygpu/device/tasks/scoreboard.h"

namespace mygpu::device::compute {

/// Binds what a dispatch needs, and compiles it. Null if it has no workgroups.
std::shared_ptr<Operation> prepare_dispatch(const JobContext& job, State& state, shader::Binder& binder,
                                            const spec::Dispatch& packet,
                                            std::span<const CounterSink> counters);

} // namespace mygpu::device::compute
