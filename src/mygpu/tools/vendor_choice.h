// SPDX-License-Identifier: MIT
// What `mygpu enable` has done to the system.
#pragma once

namespace mygpu::tools {

bool is_enabled();

} // namespace mygpu::tools
