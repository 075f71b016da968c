// SPDX-License-Identifier: MIT
// Runs programs on the GL driver of this process.
#pragma once

#include <memory>
#include <string>

#include "tests/compare/program/step.h"

namespace mygpu::compare {

class Executor {
public:
    Executor();
    ~Executor();

    std::string renderer() const;
    /// Throws std::runtime_error for a GL error, after which the executor is of no more use.
    Readings run(const Program& program);

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace mygpu::compare
