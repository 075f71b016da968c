// SPDX-License-Identifier: MIT
// Scenes that are shaped like the frames of real programs. Each file here has one kind of program.
#pragma once

#include "bench/scenes/scene.h"

namespace mygpu::bench {

std::vector<Scene> real_frames();

std::vector<Scene> plots();
std::vector<Scene> volumes();
std::vector<Scene> games();
std::vector<Scene> lighting();
std::vector<Scene> interfaces();
std::vector<Scene> computing();

} // namespace mygpu::bench
