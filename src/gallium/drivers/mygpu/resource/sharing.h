// SPDX-License-Identifier: MIT
// Shares images with other processes as dma-bufs, whose format modifiers name their arrangement.
#pragma once

#include <cstdint>

#include "pipe/p_state.h"

#include "mygpu/layout/miptree.h"

struct winsys_handle;

namespace mygpu::driver {

void query_modifiers(pipe_screen* screen, pipe_format format, int max, uint64_t* modifiers,
                     unsigned* external_only, int* count);
bool is_modifier_supported(pipe_screen* screen, uint64_t modifier, pipe_format format, bool* external_only);
/// In the display's memory, if it is to be shown.
pipe_resource* create_shared_image(pipe_screen* screen, const pipe_resource& description,
                                   layout::Arrangement arrangement);
pipe_resource* create_image_with_modifiers(pipe_screen* screen, const pipe_resource* description,
                                           const uint64_t* modifiers, int count);

/// Moves an image to memory that can be exported, if the transport has any.
void prepare_for_export(pipe_context* pipe, pipe_resource* resource);
bool export_image(pipe_screen* screen, pipe_context* pipe, pipe_resource* resource, winsys_handle* handle,
                  unsigned usage);
bool query_shared_image(pipe_screen* screen, pipe_context* pipe, pipe_resource* resource, unsigned plane,
                        unsigned layer, unsigned level, pipe_resource_param parameter, unsigned usage,
                        uint64_t* value);
pipe_resource* import_image(pipe_screen* screen, const pipe_resource* description, winsys_handle* handle,
                            unsigned usage);

} // namespace mygpu::driver
