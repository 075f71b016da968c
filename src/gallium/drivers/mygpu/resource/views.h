// SPDX-License-Identifier: MIT
// Sampler views and surfaces. They hold no address, so they outlast a change of storage.
#pragma once

#include "pipe/p_state.h"

namespace mygpu::driver {

pipe_sampler_view* create_sampler_view(pipe_context* pipe, pipe_resource* resource,
                                       const pipe_sampler_view* description);
void destroy_sampler_view(pipe_context* pipe, pipe_sampler_view* view);

pipe_surface* create_surface(pipe_context* pipe, pipe_resource* resource, const pipe_surface* description);
void destroy_surface(pipe_context* pipe, pipe_surface* surface);

} // namespace mygpu::driver
