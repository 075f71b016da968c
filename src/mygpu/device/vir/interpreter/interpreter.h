// SPDX-License-Identifier: MIT
// Runs the vector IR on any CPU.
#pragma once

#include <memory>

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir {

std::unique_ptr<Routine> make_interpreted_routine(const Program& program);

} // namespace mygpu::device::vir
