// SPDX-License-Identifier: MIT
// Leaves enough address space for the rest of the process.
#pragma once

#include <cstddef>

namespace mygpu::host {

/// Mesa does not check every malloc, and its GLSL compiler needs 20 MiB to start. Under a limit on address
/// space, it must be our allocation that fails first.
inline constexpr size_t kHeadroom_B = size_t{48} << 20;

/// Whether the headroom would be left after taking this much address space.
bool has_room(size_t size_B);

} // namespace mygpu::host
