// SPDX-License-Identifier: MIT
// Works out on the CPU what GL says that a program reads back, and which of those bytes it leaves open.
#pragma once

#include "tests/compare/model/texel.h"

namespace mygpu::compare {

struct Expectation {
    size_t step; ///< the check's index in the program
    std::vector<Cell> cells;
};

/// One expectation for each check. The program must be one that ProgramBuilder would build.
std::vector<Expectation> predict(const Program& program);

} // namespace mygpu::compare
