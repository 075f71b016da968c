// SPDX-License-Identifier: MIT
// Resolves multisampled images as the device stores their tiles.
#pragma once

#include "pipe/p_state.h"

namespace mygpu::driver {

class Context;

/// Does a blit from several samples to one, if it is of a kind that a pass can begin.
bool try_resolve(Context& context, const pipe_blit_info& info);

} // namespace mygpu::driver
