// SPDX-License-Identifier: MIT
// A draw in selection or feedback mode: where its shaded vertices keep what, and the state for the rest of
// its way.
#pragma once

#include <array>
#include <cstdint>

#include "gallium/drivers/mygpu/frontend_hooks.h"

namespace mygpu::driver {

using Float4 = float __attribute__((vector_size(16)));

/// A recorded vertex is some Float4s, with the position first. These are their indices, or 0 for what it
/// lacks.
struct VertexSlots {
    uint8_t count = 1;
    uint8_t distances = 0; ///< the first of those that hold the clip distances, and then the cull distances
    uint8_t special = 0;   ///< has the edge flag
    uint8_t color = 0;
    uint8_t back_color = 0;
    uint8_t texcoord = 0;
    uint8_t clip_distances = 0;
    uint8_t cull_distances = 0;
};

struct RecordedDraw {
    mesa_prim topology = MESA_PRIM_POINTS;
    VertexSlots slots;
    decltype(mygpu_primitive_sink::take) take = nullptr;
    void* user = nullptr;
    pipe_rasterizer_state rasterizer{};
    pipe_viewport_state viewport{};
    uint32_t flipped_height_px = 0;
    bool only_depth_range = false;
    bool flat_colors = false;
    bool two_sided_colors = false;
    Float4 color{};
    Float4 texcoord{};
};

} // namespace mygpu::driver
