// SPDX-License-Identifier: MIT
// Turns the device's state and a Draw packet into a draw that any core can run later.
#pragma once

#include <span>

#include "mygpu/device/raster/draw.h"
#include "mygpu/device/tasks/accesses.h"

namespace mygpu::device::pass {

/// Draws share whatever has not changed between them.
class DrawBuilder {
public:
    DrawBuilder(geometry::FrontEnd& front_end, shader::Binder& binder)
        : front_end_(front_end), binder_(binder)
    {
    }

    /// Clears state.dirty, and adds what the fragment shader may touch to `tile_accesses`.
    const raster::Draw& build(const JobContext& job, State& state, const raster::Target& target,
                              const spec::Draw& packet, std::span<const CounterSink> counters,
                              AccessSet& tile_accesses);

private:
    geometry::FrontEnd& front_end_;
    shader::Binder& binder_;
    const raster::RasterState* raster_ = nullptr;
    const raster::FragmentState* fragment_ = nullptr;
    raster::FragmentInputs fragment_inputs_;
};

} // namespace mygpu::device::pass
