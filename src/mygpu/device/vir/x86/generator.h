// SPDX-License-Identifier: MIT
// Turns the vector IR into x86-64 machine code.
#pragma once

#include <memory>

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir::x86 {

/// Returns null if the host gives no executable memory.
std::unique_ptr<Routine> make_native_routine(const Program& program, VectorPath path, const char* name);

} // namespace mygpu::device::vir::x86
