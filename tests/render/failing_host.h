// SPDX-License-Identifier: MIT
// Makes operator new and mmap fail, for every thread and library of the process.
#pragma once

namespace mygpu::harness {

/// Lets `successes` more calls through; the next `failures` fail.
void fail_allocations(long successes, long failures);

/// Ends the failures, and returns whether there were any.
bool stop_failing();

} // namespace mygpu::harness
