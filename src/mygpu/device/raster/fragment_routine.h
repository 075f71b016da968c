// SPDX-License-Identifier: MIT
// The routine that shades a list of warps: interpolation, the shader, late tests and blending, in one loop.
#pragma once

#include "mygpu/device/raster/fragment_state.h"

namespace mygpu::device::raster {

/// Its argument is a FragmentArguments. Any core may ask.
const vir::Routine& fragment_routine(RoutineCache& cache, const FragmentState& state, WarpShape shape);

} // namespace mygpu::device::raster
