// SPDX-License-Identifier: MIT
// Blits, by the cheapest means that is exact: a copy, a resolve, or a draw.
#pragma once

#include "pipe/p_state.h"

namespace mygpu::driver {

class Context;

void blit(pipe_context* pipe, const pipe_blit_info* info);
bool generate_mipmap(pipe_context* pipe, pipe_resource* resource, pipe_format format, unsigned base_level,
                     unsigned last_level, unsigned first_layer, unsigned last_layer);

/// Whether the draws that arrive now are a blit's.
bool is_blitting(const Context& context);

} // namespace mygpu::driver
