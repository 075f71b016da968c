// SPDX-License-Identifier: MIT
// Holds what a driver did against what the model expects.
#pragma once

#include <optional>
#include <string>

#include "tests/compare/model/model.h"

namespace mygpu::compare {

struct Outcome {
    std::string failure; ///< a crash, a hang or a GL error; empty if the program ran to its end
    Readings readings;
    double cpu_ms = 0; ///< of all the driver's threads
};

/// What the driver did wrong, in a line; nothing if every defined byte is within its slack.
std::optional<std::string> find_fault(const Program& program, const std::vector<Expectation>& expectations,
                                      const Outcome& outcome);

} // namespace mygpu::compare
