// SPDX-License-Identifier: MIT
// Lets many cores set up a long stippled strip.
//
// A chunk must know how far along the pattern its first line begins, which is the length of all the lines
// before it. So all cores first run the draw's chunks only to measure them, and adding up the lengths gives
// each its origin. Lengths are multiples of 1/256 pixel, so the sums are those that one core would have
// reached.
#pragma once

#include <span>

#include "mygpu/device/raster/draw.h"

namespace mygpu::device::pass {

/// For a draw of lines whose geometry has no side effects. Each chunk's origin, in the job's arena; or
/// nothing, if the draw is best left to one core.
std::span<const double> find_stipple_origins(const JobContext& job, const raster::Draw& draw);

} // namespace mygpu::device::pass
