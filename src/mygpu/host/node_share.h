// SPDX-License-Identifier: MIT
// The ranks of a parallel job that run on one machine each have a device, and must share its CPUs.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <optional>

namespace mygpu::host {

/// How many ranks an MPI launcher or Slurm says that it has started on this machine; 1 outside a job.
uint32_t ranks_on_node();

/// The process that started this rank. A rank may be bound to a few CPUs, but its launcher has all of the
/// job's.
std::optional<pid_t> rank_launcher();

} // namespace mygpu::host
