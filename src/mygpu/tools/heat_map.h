// SPDX-License-Identifier: MIT
// Where a pass's fragments fall, and what they cost.
#pragma once

#include "mygpu/device/device.h"
#include "mygpu/tools/checkpoint.h"
#include "mygpu/tools/picture.h"
#include "mygpu/tools/stream_index.h"

namespace mygpu::tools {

struct HeatMap {
    Picture picture;
    double white = 0; ///< what the top of the scale stands for; black is zero
    double peak = 0;
    double mean = 0;
    double sum = 0;
};

// Both run the stream from `start` to the pass's end, which changes memory. Nothing if that faults.

/// The fragments a pixel that pass the depth and stencil tests, as if none were discarded.
std::optional<HeatMap> measure_overdraw(device::Device& device, const Checkpoint& start,
                                        const StreamIndex& index, const StreamIndex::Pass& pass);
/// The microseconds that a core takes to load, rasterise, shade and store each tile.
std::optional<HeatMap> measure_tile_cost(device::Device& device, const Checkpoint& start,
                                         const StreamIndex& index, const StreamIndex::Pass& pass);

} // namespace mygpu::tools
