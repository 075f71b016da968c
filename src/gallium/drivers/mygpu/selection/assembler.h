// SPDX-License-Identifier: MIT
// Joins recorded vertices into points, lines and triangles, and hands those that may be visible to the
// clipper.
#pragma once

#include <span>

#include "gallium/drivers/mygpu/selection/clipper.h"

namespace mygpu::driver {

/// The vertices are one strip, fan, loop, polygon or list. `outcodes` is scratch memory, with one for each.
void assemble_primitives(const RecordedDraw& draw, const Float4* vertices, std::span<Outcode> outcodes);

} // namespace mygpu::driver
