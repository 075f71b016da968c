// SPDX-License-Identifier: MIT
// Runs routines in tests, on every vector path that the host has.
#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

#include "mygpu/device/vir/builder.h"
#include "mygpu/device/vir/float_mode.h"

namespace mygpu::device::vir {

inline std::vector<VectorPath> host_paths()
{
    std::vector<VectorPath> paths;
    std::ranges::copy_if(host::kVectorPaths, std::back_inserter(paths), host::can_run);
    return paths;
}

/// Runs the routine to its end in a frame full of rubbish, and returns how often it yielded.
inline int run_to_end(const Routine& routine, const void* argument)
{
    struct alignas(64) Line {
        uint64_t rubbish = 0xbadbadbadbadbad;
    };
    std::vector<Line> lines(routine.frame_size_B() / sizeof(Line) + 1);
    auto* frame = reinterpret_cast<std::byte*>(lines.data());
    const ScopedFloatMode mode;
    int yields = 0;
    for (Outcome outcome = routine.run(argument, frame); outcome == Outcome::Yielded;
         outcome = routine.resume(frame))
        ++yields;
    return yields;
}

} // namespace mygpu::device::vir
