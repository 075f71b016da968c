// SPDX-License-Identifier: MIT
// The one screen that all of a process's OSMesa contexts share.
#pragma once

#include <cstdint>

#include "frontend/api.h"

namespace mygpu::osmesa {

struct Screen : pipe_frontend_screen {
    /// What driconf says for this program.
    st_config_options options;
};

/// Null if the driver cannot start. It is never destroyed, as programs use contexts in their exit handlers.
Screen* shared_screen();
/// Does not start the driver.
bool is_shared_screen(const pipe_frontend_screen* candidate);

} // namespace mygpu::osmesa
