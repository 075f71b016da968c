// SPDX-License-Identifier: MIT
#include "mygpu/host/cpu_count.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>

#include "mygpu/host/cpu_quota.h"
#include "mygpu/host/node_share.h"

namespace mygpu::host {
namespace {

/// What a process's affinity and our control group's quota allow. Process 0 is this one.
uint32_t cpus_of(pid_t process)
{
    cpu_set_t set;
    const long cpus =
        sched_getaffinity(process, sizeof set, &set) == 0 ? CPU_COUNT(&set) : sysconf(_SC_NPROCESSORS_ONLN);
    return std::min(static_cast<uint32_t>(std::max<long>(cpus, 1)), cpu_quota("").value_or(UINT32_MAX));
}

} // namespace

uint32_t usable_cpus()
{
    const uint32_t own = cpus_of(0);
    const uint32_t ranks = ranks_on_node();
    const uint32_t share = ranks > 1 ? std::max(own, cpus_of(rank_launcher().value_or(0))) / ranks : own;
    return std::clamp(share, 1U, own);
}

} // namespace mygpu::host
