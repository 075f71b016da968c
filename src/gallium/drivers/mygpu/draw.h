// SPDX-License-Identifier: MIT
// Turns a draw with the bound state into packets.
#pragma once

#include <span>

#include "gallium/drivers/mygpu/state/bound_state.h"

namespace mygpu::driver {

/// Something is missing only if it could not be created.
inline bool can_draw(const BoundState& state)
{
    return state.stages[PIPE_SHADER_VERTEX].shader != nullptr && state.rasterizer != nullptr &&
           state.blend != nullptr && state.depth_stencil != nullptr;
}

void record_draw(Context& context, const pipe_draw_info& info, uint32_t first_draw_id,
                 const pipe_draw_indirect_info* indirect, std::span<const pipe_draw_start_count_bias> ranges);

} // namespace mygpu::driver
