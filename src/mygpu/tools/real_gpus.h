// SPDX-License-Identifier: MIT
// Finds the GPUs that would draw faster than the CPU does.
#pragma once

#include <set>
#include <string>

namespace mygpu::tools {

/// The names of their kernel drivers. /sys and /dev are looked for under `root`.
std::set<std::string> real_gpus(const std::string& root);

} // namespace mygpu::tools
