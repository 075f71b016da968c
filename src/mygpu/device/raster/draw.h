// SPDX-License-Identifier: MIT
// A draw or a clear, as it waits in a pass.
#pragma once

#include <span>

#include "mygpu/device/geometry/front_end.h"
#include "mygpu/device/raster/fragment_state.h"
#include "mygpu/device/raster/raster_state.h"

namespace mygpu::device::raster {

/// It lives in the job's arena, like all that it points to.
struct Draw {
    const spec::Clear* clear = nullptr; ///< if set, nothing else is
    const geometry::PreparedDraw* geometry = nullptr;
    const RasterState* raster = nullptr;
    const FragmentState* fragment = nullptr;
    shader::Bindings bindings; ///< the fragment shader's
    std::span<const CounterSink> counters;
    uint64_t packet_address = 0;             ///< for a fault in its geometry
    std::span<const double> stipple_origins; ///< for each chunk, if they are known
    bool indivisible = false;                ///< one core must run all its chunks, in order
};

} // namespace mygpu::device::raster
