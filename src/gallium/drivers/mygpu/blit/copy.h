// SPDX-License-Identifier: MIT
// Copies of bits, as transfer packets.
#pragma once

#include "pipe/p_state.h"

namespace mygpu::driver {

class Context;

void copy_region(pipe_context* pipe, pipe_resource* destination, unsigned destination_level, unsigned x,
                 unsigned y, unsigned z, pipe_resource* source, unsigned source_level,
                 const pipe_box* source_box);

/// Does a blit with CopyImage if that gives the same pixels. It may flip rows and swap red with blue.
bool try_blit_as_copy(Context& context, const pipe_blit_info& info);

} // namespace mygpu::driver
