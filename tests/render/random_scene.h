// SPDX-License-Identifier: MIT
// A few draws with random shaders, formats, samplers and pipeline state.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace mygpu::harness {

struct SceneResult {
    std::vector<uint32_t> color, depth, stencil;
    uint32_t samples_passed = 0;
    std::string description;
};

/// Needs a compatibility context of version 4.5, and leaves its state as it was.
SceneResult draw_random_scene(uint32_t seed);

} // namespace mygpu::harness
