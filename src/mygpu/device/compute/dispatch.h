// SPDX-License-Identifier: MIT
// Runs a compute shader's workgroups on all cores.
#pragma once

#include <span>

#include "mygpu/device/job_context.h"
#include "mygpu/device/shader/bindings.h"
#include "mygpu/device/state.h"

namespace mygpu::device::compute {

void dispatch(const JobContext& job, State& state, shader::Binder& binder, const spec::Dispatch& packet,
              std::span<const CounterSink> counters);

} // namespace mygpu::device::compute
