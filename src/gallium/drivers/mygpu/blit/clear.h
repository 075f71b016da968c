// SPDX-License-Identifier: MIT
// Clears of anything but the bound framebuffer.
#pragma once

#include "pipe/p_state.h"

namespace mygpu::driver {

void clear_buffer(pipe_context* pipe, pipe_resource* resource, unsigned offset_B, unsigned size_B,
                  const void* value, int value_B);
void clear_texture(pipe_context* pipe, pipe_resource* resource, unsigned level, const pipe_box* box,
                   const void* pixel);
void clear_render_target(pipe_context* pipe, pipe_surface* surface, const pipe_color_union* color, unsigned x,
                         unsigned y, unsigned width, unsigned height, bool conditional);
void clear_depth_stencil(pipe_context* pipe, pipe_surface* surface, unsigned buffers, double depth,
                         unsigned stencil, unsigned x, unsigned y, unsigned width, unsigned height,
                         bool conditional);

} // namespace mygpu::driver
