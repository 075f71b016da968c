// SPDX-License-Identifier: MIT
// How many threads this process can keep busy.
#pragma once

#include <cstdint>

namespace mygpu::host {

/// The CPUs that affinity and the control group's quota allow, shared among the MPI ranks on this machine.
/// At least 1.
uint32_t usable_cpus();

} // namespace mygpu::host
