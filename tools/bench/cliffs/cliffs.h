// SPDX-License-Identifier: MIT
// Small, ordinary work whose cost can follow the size of what it belongs to, and not of what it touches. A
// user remembers the slowest thing that they do, so each case is judged alone, by its CPU time.
#pragma once

#include "bench/frames/parts.h"

namespace mygpu::bench {

std::vector<Scene> cliffs();

std::vector<Scene> picking_cliffs();
std::vector<Scene> transfer_cliffs();
std::vector<Scene> fixed_function_cliffs();
std::vector<Scene> buffer_cliffs();
std::vector<Scene> pass_cliffs();
std::vector<Scene> shader_cliffs();

/// A frame that draws in the target, and is not charged for clearing it or reading it back.
Frame in_place(Frame::Step draw);

/// Draws the `number`th of many squares of 8 pixels, which lie all over a target of the usual size.
void draw_dot(int number);

/// Shows numbers from 0 to 1 as stripes.
void show_values(const std::vector<float>& values);

} // namespace mygpu::bench
