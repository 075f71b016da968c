// SPDX-License-Identifier: MIT
// A Surface descriptor, checked and turned into host addresses.
#pragma once

#include "mygpu/device/memory_map.h"
#include "mygpu/layout/mapped_surface.h"

namespace mygpu::device {

using BoundSurface = layout::MappedSurface;
using layout::Element;

/// Faults unless every element, with the padding of its tiling, and all metadata lie in mapped memory.
BoundSurface bind_surface(const MemoryMap& memory, const spec::Surface& surface, bool for_writing);

} // namespace mygpu::device
