// SPDX-License-Identifier: MIT
#include "mygpu/host/cpu_quota.h"

#include <algorithm>
#include <cstdlib>

#include "mygpu/host/small_file.h"

namespace mygpu::host {
namespace {

/// Version 2 keeps both numbers in one file, version 1 in two. "max" and -1 mean no limit.
uint32_t quota_of_group(const std::string& folder)
{
    std::string text = read_small_file(folder + "/cpu.max");
    if (text.empty())
        text = read_small_file(folder + "/cpu.cfs_quota_us") + read_small_file(folder + "/cpu.cfs_period_us");
    char* rest = nullptr;
    const long long quota = std::strtoll(text.c_str(), &rest, 10);
    const long long period = std::strtoll(rest, nullptr, 10);
    if (quota <= 0 || period <= 0)
        return UINT32_MAX;
    return static_cast<uint32_t>(std::min<long long>((quota - 1) / period + 1, UINT32_MAX));
}

/// Every ancestor limits a group. A container often sees its own group as the root, so that is tried too.
uint32_t quota_of_path(const std::string& mount, std::string group)
{
    uint32_t cpus = quota_of_group(mount);
    for (; group.size() > 1 && group.front() == '/'; group.resize(group.rfind('/')))
        cpus = std::min(cpus, quota_of_group(mount + group));
    return cpus;
}

} // namespace

std::optional<uint32_t> cpu_quota(const std::string& root)
{
    const std::string groups = read_small_file(root + "/proc/self/cgroup");
    uint32_t cpus = UINT32_MAX;
    // Each line is "number:controllers:path".
    for (size_t start = 0, end = 0; (end = groups.find('\n', start)) != std::string::npos; start = end + 1) {
        const std::string line = groups.substr(start, end - start);
        const size_t first = line.find(':');
        const size_t second = line.find(':', first + 1);
        if (second == std::string::npos)
            continue;
        const std::string controllers = line.substr(first + 1, second - first - 1);
        if (controllers.empty())
            cpus = std::min(cpus, quota_of_path(root + "/sys/fs/cgroup", line.substr(second + 1)));
        else if (("," + controllers + ",").find(",cpu,") != std::string::npos)
            cpus = std::min(cpus, quota_of_path(root + "/sys/fs/cgroup/cpu", line.substr(second + 1)));
    }
    return cpus == UINT32_MAX ? std::nullopt : std::optional(cpus);
}

} // namespace mygpu::host
