// SPDX-License-Identifier: MIT
// A compiled shader in GPU memory. Any context of the screen may bind it.
#pragma once

#include <array>
#include <cstdint>

#include "gallium/drivers/mygpu/render_pass.h"
#include "gallium/drivers/mygpu/storage.h"

namespace mygpu::driver {

struct Shader {
    StorageRef storage; ///< the descriptor, followed by what it points to
    std::array<uint32_t, 4> feedback_stride_B{};
    AttachmentMask fetched_attachments = 0;
    ResourceUse resources;
};

} // namespace mygpu::driver
