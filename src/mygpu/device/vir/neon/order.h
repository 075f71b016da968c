// SPDX-License-Identifier: MIT
// Chooses the order in which the four quads of a warp do their work.
//
// A NEON register holds one quad, so a warp's value takes four of the 32. If each instruction were done for
// all quads before the next, eight live values would fill them. But most instructions keep to their own quad.
// So a *run* of such instructions is done from start to end for some quads, and then again for the others:
//
//     t = a * b         t0 = a0 * b0;  t1 = a1 * b1;  u0 = t0 + c0;  u1 = t1 + c1;
//     u = t + c         t2 = a2 * b2;  t3 = a3 * b3;  u2 = t2 + c2;  u3 = t3 + c3;
//
// As many quads go together as the run's values leave room for, since the CPU can overlap their work. A run
// ends at control flow, where a quad needs another's result, and where the new order would change what memory
// holds.
#pragma once

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir::neon {

inline constexpr uint32_t kQuads = kLanes / 4;

/// What has no lanes, or the same value in all of them, has only a step for quad 0.
struct Step {
    Id id = 0;
    uint32_t quad = 0;
};

/// Whether the instruction has a step for each quad.
bool is_done_by_quads(const Instruction& instruction);

std::vector<Step> order_steps(const Program& program);

} // namespace mygpu::device::vir::neon
