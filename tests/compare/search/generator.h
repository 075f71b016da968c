// SPDX-License-Identifier: MIT
// Random programs.
#pragma once

#include "tests/compare/program/step.h"

namespace mygpu::compare {

/// Always the same program for a seed. It ends by checking every object that is left.
Program generate(uint64_t seed);

} // namespace mygpu::compare
