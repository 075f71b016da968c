// SPDX-License-Identifier: MIT
// The routine that averages a tile's samples.
#pragma once

#include "mygpu/device/raster/target.h"
#include "mygpu/device/routine_cache.h"

namespace mygpu::device::pass {

struct AverageArguments {
    raster::TileImage from;
    raster::TileImage to;
    uint64_t columns = 0, rows = 0; ///< blocks; at least one of each
};

/// sRGB is averaged as light, not as it is stored.
const vir::Routine& average_routine(RoutineCache& cache, const spec::Format& format, uint32_t samples);

} // namespace mygpu::device::pass
