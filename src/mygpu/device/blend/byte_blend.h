// SPDX-License-Identifier: MIT
// Blends attachments of unsigned normalised bytes without unpacking them to floats.
#pragma once

#include <optional>

#include "mygpu/device/blend/blend.h"

namespace mygpu::device::blend {

/// The blended element, before the write mask. Nothing if the format or the equations need floats.
std::optional<vir::Int> blend_bytes(vir::Builder& b, const spec::Format& format,
                                    const spec::BlendTarget& target, const Inputs& inputs);

} // namespace mygpu::device::blend
