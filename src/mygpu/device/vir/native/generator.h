// SPDX-License-Identifier: MIT
// Turns the vector IR into machine code. The folder of the host's CPU, x86/ or neon/, defines this.
#pragma once

#include <memory>

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir {

/// Returns null if the host gives no executable memory.
std::unique_ptr<Routine> make_native_routine(const Program& program, VectorPath path, const char* name);

} // namespace mygpu::device::vir
