// SPDX-License-Identifier: MIT
// The memory behind a resource, with what is known of the jobs that use it.
#pragma once

#include <cstdint>

#include "gallium/winsys/mygpu/winsys.h"

namespace mygpu::driver {

enum class Access : uint8_t { Read, Write };

struct Storage {
    winsys::BufferRef buffer;
    bool shared = false; ///< exported or imported, so jobs take part in implicit synchronisation
};

} // namespace mygpu::driver
