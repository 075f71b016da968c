// SPDX-License-Identifier: MIT
// Where a pass's fragments fall, and what they cost.
#pragma once

#include "mygpu/device/device.h"
#include "mygpu/tools/picture.h"
#include "mygpu/tools/stream_index.h"

namespace mygpu::tools {

struct HeatMap {
    Picture picture; ///< black for none, to white for the peak
    double peak = 0;
    double mean = 0;
};

struct PassHeat {
    HeatMap overdraw;  ///< fragments a pixel that pass the depth and stencil tests, as if none were discarded
    HeatMap tile_cost; ///< a tile's fragments, times their shaders' lengths in instructions
};

/// Runs the stream to the pass's end with each fragment shader replaced by one that counts, which changes
/// memory. Nothing if that faults.
std::optional<PassHeat> measure_heat(device::Device& device, const device::MemoryMap& memory,
                                     const StreamIndex& index, const StreamIndex::Pass& pass);

} // namespace mygpu::tools
