// SPDX-License-Identifier: MIT
// Turns a capture of a real program into inputs for every target.
#pragma once

#include <map>
#include <set>

#include "mygpu/fuzz/targets.h"

namespace mygpu::fuzz {

/// By the target's name.
using Seeds = std::map<std::string_view, std::set<Bytes>>;

/// Throws capture::Error.
void add_seeds(const std::string& capture_path, Seeds& seeds);

} // namespace mygpu::fuzz
