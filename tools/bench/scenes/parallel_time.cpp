// SPDX-License-Identifier: MIT
#include "bench/scenes/parallel_time.h"

#include <array>
#include <cstdint>
#include <stdexcept>

#define MYGPU_GL(name) reinterpret_cast<decltype(&(name))>(eglGetProcAddress(#name))

namespace mygpu::bench {

ParallelTime::ParallelTime()
{
    GLuint group = 0;
    GLint count = 0;
    std::array<GLuint, 64> counters{};
    MYGPU_GL(glGetPerfMonitorGroupsAMD)(nullptr, 1, &group);
    MYGPU_GL(glGetPerfMonitorCountersAMD)(group, &count, nullptr, counters.size(), counters.data());
    if (count <= 0)
        throw std::runtime_error("the driver has no counters");

    MYGPU_GL(glGenPerfMonitorsAMD)(1, &monitor_);
    for (GLint i = 0; i < count; ++i) {
        std::array<char, 64> name{};
        MYGPU_GL(glGetPerfMonitorCounterStringAMD)
        (group, counters.at(i), name.size() - 1, nullptr, name.data());
        if (std::string_view(name.data()).ends_with("-time-ns"))
            MYGPU_GL(glSelectPerfMonitorCountersAMD)(monitor_, GL_TRUE, group, 1, &counters.at(i));
    }
    MYGPU_GL(glBeginPerfMonitorAMD)(monitor_);
}

double ParallelTime::stop_ms() const
{
    MYGPU_GL(glEndPerfMonitorAMD)(monitor_);
    glFinish();
    // Each result is a group, a counter and 64 bits.
    std::array<GLuint, 64> words{};
    GLint size_B = 0;
    MYGPU_GL(glGetPerfMonitorCounterDataAMD)
    (monitor_, GL_PERFMON_RESULT_AMD, sizeof words, words.data(), &size_B);
    double total_ns = 0;
    for (size_t i = 0; i < size_B / sizeof(GLuint); i += 4)
        total_ns += double(words[i + 2] | uint64_t{words[i + 3]} << 32);
    return total_ns / 1e6;
}

} // namespace mygpu::bench
