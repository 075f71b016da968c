// SPDX-License-Identifier: MIT
// Scenes that do a known amount of one kind of work, for `./dev bench --rates`.
#pragma once

#include "bench/scenes/scene.h"

namespace mygpu::bench {

/// The work of `matrix` is in floating-point operations. That of the others is in texture samples, and
/// `sample-nothing` does all that they do but to take them.
std::vector<Scene> rates();

} // namespace mygpu::bench
