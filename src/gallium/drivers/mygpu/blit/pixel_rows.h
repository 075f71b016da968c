// SPDX-License-Identifier: MIT
// Moves pixels straight between an image and rows in client memory or in a buffer, in the commonest formats.
#pragma once

#include "gallium/drivers/mygpu/frontend_hooks.h"

namespace mygpu::driver {

void init_pixel_hooks(mygpu_hooks& hooks);

} // namespace mygpu::driver
