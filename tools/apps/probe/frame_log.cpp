// SPDX-License-Identifier: MIT
// Writes the log, which all of a program's processes share, and counts frames.
#include "apps/probe/frame_log.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <ctime>

namespace mygpu::probe {
namespace {

// A program may overwrite its environment to change its title.
const char* const log_variable = std::getenv("PROBE_LOG");
const std::string log_path = log_variable ? log_variable : "";
const char* const hold_variable = std::getenv("PROBE_HOLD");
const long held_frame = hold_variable ? std::atol(hold_variable) : 0;

std::atomic<long> frames = 0;

long now_ns(clockid_t clock)
{
    timespec time = {};
    clock_gettime(clock, &time);
    return time.tv_sec * 1'000'000'000 + time.tv_nsec;
}

} // namespace

void log_event(const char* event, const std::string& detail)
{
    static const int log = open(log_path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
    dprintf(log, "%s %ld %ld %s\n", event, now_ns(CLOCK_MONOTONIC), now_ns(CLOCK_PROCESS_CPUTIME_ID),
            detail.c_str());
}

void end_frame(uintptr_t window)
{
    log_event("frame", std::to_string(window));
    if (++frames != held_frame)
        return;
    while (access(log_path.c_str(), F_OK) == 0)
        poll(nullptr, 0, 20);
}

long frames_ended()
{
    return frames;
}

} // namespace mygpu::probe
