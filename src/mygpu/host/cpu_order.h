// SPDX-License-Identifier: MIT
// Lines the host's CPUs up so that those which share a core, a cache or a memory node are neighbours.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace mygpu::host {

/// The CPUs in that order, by what `sysfs_cpus` (normally /sys/devices/system/cpu) reports of them. Those of
/// which it says nothing keep their order.
std::vector<int> order_cpus(std::span<const int> cpus, const std::string& sysfs_cpus);

/// Orders the calling thread's CPUs for the function below, unless that has been done. It reads a few files
/// for each, so it is best left to a thread that nobody waits for.
void learn_cpu_order() noexcept;

/// If that line of CPUs is cut into `places` stretches, the one that this thread is now running in. Zero
/// until the order is known.
uint32_t place_of_this_cpu(uint32_t places);

} // namespace mygpu::host
