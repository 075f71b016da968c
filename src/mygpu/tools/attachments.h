// SPDX-License-Identifier: MIT
// Reads a pass's attachments as pictures.
#pragma once

#include "mygpu/device/device.h"
#include "mygpu/tools/picture.h"
#include "mygpu/tools/stream_index.h"

namespace mygpu::tools {

/// "color0" to "color7", "depth" or "stencil".
std::string attachment_name(uint32_t attachment);

/// The first layer, the right way up, with its samples averaged. Colour is shown as it is stored, clamped to
/// 0 to 1, or 0 to 255 for integers. Depth and stencil are grey, stretched from their least value to their
/// greatest. Nothing if there is no such attachment, or the device cannot read it.
std::optional<Picture> read_attachment(device::Device& device, const device::MemoryMap& memory,
                                       const StreamIndex::Pass& pass, uint32_t attachment);

} // namespace mygpu::tools
