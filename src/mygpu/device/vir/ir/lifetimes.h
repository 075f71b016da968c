// SPDX-License-Identifier: MIT
// How long each value lives, and where in a frame it can do so.
#pragma once

#include <span>

#include "mygpu/device/vir/ir/regions.h"

namespace mygpu::device::vir {

/// Positions in the program's order. A phi lives from the first edge that sets it; a value that a loop uses
/// but does not make lives to the end of that loop.
struct Lifetime {
    uint32_t begin = 0;
    uint32_t end = 0;
};

/// The position until which a value made at `made` must live, to be used at `used`.
uint32_t needed_until(const Regions& regions, uint32_t made, uint32_t used);

std::vector<Lifetime> find_lifetimes(const Program& program, const Regions& regions);

/// Gives each of `values` a slot, in `slots`, so that no two with overlapping lifetimes share one. Returns
/// the number of slots.
uint32_t assign_slots(std::vector<Id> values, std::span<const Lifetime> lifetimes, std::span<uint32_t> slots);

} // namespace mygpu::device::vir
