// SPDX-License-Identifier: MIT
// Runs the warps of a workgroup, or of a patch, as coroutines on one core. A barrier is a yield.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "mygpu/device/cores.h"

namespace mygpu::device::shader {

/// Runs `routine` once for each of up to 64 arguments. No warp passes a yield until all have reached one, or
/// finished.
template <typename Argument>
void run_workgroup(Core& core, const vir::Routine& routine, std::span<const Argument> warps,
                   ScratchBuffer& frames)
{
    // An odd number of cache lines, so that the frames do not compete for the same sets.
    const size_t frame_B = ((routine.frame_size_B() + 63) / 64 | 1) * 64;
    std::byte* const first = frames.get(frame_B * warps.size());
    uint64_t waiting = 0;
    for (size_t warp = 0; warp < warps.size(); ++warp) {
        if (routine.run(&warps[warp], first + warp * frame_B) == vir::Outcome::Yielded)
            waiting |= uint64_t{1} << warp;
        core.check();
    }
    while (waiting != 0) {
        for (uint64_t rest = waiting; rest != 0; rest &= rest - 1) {
            const size_t warp = std::countr_zero(rest);
            if (routine.resume(first + warp * frame_B) == vir::Outcome::Finished) {
                waiting &= ~(uint64_t{1} << warp);
                core.check();
            }
        }
    }
}

} // namespace mygpu::device::shader
