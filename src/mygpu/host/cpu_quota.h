// SPDX-License-Identifier: MIT
// The share of the CPUs that this process's control group allows it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace mygpu::host {

/// In whole CPUs, rounded up; nothing if there is no limit. /proc and /sys are looked for under `root`.
std::optional<uint32_t> cpu_quota(const std::string& root);

} // namespace mygpu::host
