// SPDX-License-Identifier: MIT
// A compiled shader in GPU memory. Any context of the screen may bind it.
#pragma once

#include <array>
#include <cstdint>

#include "gallium/drivers/mygpu/render_pass.h"
#include "gallium/drivers/mygpu/storage.h"

namespace mygpu::driver {

/// What a shader does with the resources that are bound. The frontend leaves bound what a shader has no use
/// for.
struct ResourceUse {
    uint32_t image_tables = 0; ///< one bit for each table through which it reaches images: see render_pass.h
    bool writes_memory = false;
};

struct Shader {
    StorageRef storage; ///< the descriptor, followed by what it points to
    std::array<uint32_t, 4> feedback_stride_B{};
    AttachmentMask fetched_attachments = 0;
    ResourceUse resources;
};

} // namespace mygpu::driver
