// SPDX-License-Identifier: MIT
// Makes a failing program short and plain.
#pragma once

#include <functional>

#include "tests/compare/program/step.h"

namespace mygpu::compare {

/// Removes steps and resets fields for as long as the program still fails. `fails` is given only programs
/// that are valid and free of races.
Program shrink(Program program, const std::function<bool(const Program&)>& fails);

} // namespace mygpu::compare
