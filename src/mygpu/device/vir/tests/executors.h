// SPDX-License-Identifier: MIT
// Runs routines in tests, on every vector path that the host has.
#pragma once

#include <vector>

#include "mygpu/device/vir/builder.h"
#include "mygpu/device/vir/float_mode.h"

namespace mygpu::device::vir {

inline std::vector<VectorPath> host_paths()
{
    std::vector paths = {VectorPath::Portable};
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2"))
        paths.push_back(VectorPath::Avx2);
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        paths.push_back(VectorPath::Avx512);
#endif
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
