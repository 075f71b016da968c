// SPDX-License-Identifier: MIT
// The lanes of a warp, and the host's vector units that they run on.
#pragma once

#include <cstdint>

#include "mygpu/host/vector_path.h"
#include "mygpu/spec/constants.h"

namespace mygpu::device {

/// A warp is four 2x2 quads. Lane 4q + 2y + x is pixel (x, y) of quad q.
inline constexpr uint32_t kLanes = spec::kWarpSize;

using host::VectorPath;

} // namespace mygpu::device
