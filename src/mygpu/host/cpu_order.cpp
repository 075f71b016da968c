// SPDX-License-Identifier: MIT
#include "mygpu/host/cpu_order.h"

#include <sched.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdlib>
#include <filesystem>

#include "mygpu/host/small_file.h"

namespace mygpu::host {
namespace {

/// For each CPU, its place in the line as a fraction of 65,536.
std::array<std::atomic<uint16_t>, CPU_SETSIZE> cpu_places{};

/// The number that a file starts with, or zero. For a list of CPUs, that is a name for the group.
long first_number(const std::string& path)
{
    return std::strtol(read_small_file(path).c_str(), nullptr, 10);
}

/// A CPU's folder has a link that is named after its memory node.
long node_of(const std::string& folder)
{
    std::error_code error;
    for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
        if (const std::string name = entry.path().filename(); name.starts_with("node"))
            return std::strtol(name.c_str() + 4, nullptr, 10);
    }
    return 0;
}

} // namespace

std::vector<int> order_cpus(std::span<const int> cpus, const std::string& sysfs_cpus)
{
    std::vector<std::array<long, 4>> keys;
    for (const int cpu : cpus) {
        const std::string folder = sysfs_cpus + "/cpu" + std::to_string(cpu);
        keys.push_back({node_of(folder), first_number(folder + "/cache/index3/shared_cpu_list"),
                        first_number(folder + "/topology/thread_siblings_list"), cpu});
    }
    std::ranges::sort(keys);
    std::vector<int> ordered;
    ordered.reserve(keys.size());
    for (const auto& key : keys)
        ordered.push_back(static_cast<int>(key.back()));
    return ordered;
}

void learn_cpu_order() noexcept
try {
    static std::atomic<bool> begun{false};
    cpu_set_t allowed;
    if (begun.exchange(true) || sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return;
    std::vector<int> cpus;
    for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
        if (CPU_ISSET(cpu, &allowed))
            cpus.push_back(cpu);
    }
    if (cpus.size() > 2) // two are neighbours in any order
        cpus = order_cpus(cpus, "/sys/devices/system/cpu");
    for (size_t i = 0; i < cpus.size(); ++i)
        cpu_places[cpus[i]].store((2 * i + 1) * 32768 / cpus.size(), std::memory_order_relaxed);
} catch (const std::exception&) {
    return; // the order only helps the caches
}

uint32_t place_of_this_cpu(uint32_t places)
{
    const int cpu = sched_getcpu();
    if (cpu < 0 || cpu >= CPU_SETSIZE)
        return 0;
    return uint64_t{cpu_places[cpu].load(std::memory_order_relaxed)} * places >> 16;
}

} // namespace mygpu::host
