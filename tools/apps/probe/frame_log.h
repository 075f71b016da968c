// SPDX-License-Identifier: MIT
// What the probe has seen a program do. Each event is a line in the file named by PROBE_LOG:
// the event, the time and the process's CPU time in nanoseconds, and a detail.
#pragma once

#include <cstdint>
#include <string>

namespace mygpu::probe {

void log_event(const char* event, const std::string& detail);

/// After frame number PROBE_HOLD, this waits for as long as the log exists, so that the frame stays on
/// screen.
void end_frame(uintptr_t window);

long frames_ended();

} // namespace mygpu::probe
