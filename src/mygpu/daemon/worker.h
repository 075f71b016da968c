// SPDX-License-Identifier: MIT
// The device, for one client's address space.
#pragma once

#include "mygpu/device/device.h"

namespace mygpu::daemon {

/// Obeys a ring's commands until the kernel revokes it. Throws if the host fails it.
void serve_ring(int ring, const device::Config& config);

} // namespace mygpu::daemon
