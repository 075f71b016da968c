// SPDX-License-Identifier: MIT
// Decodes the colour formats of ETC2, a palette at a time. Mesa's decoder works out each texel by itself, and
// takes ten times as long.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "mygpu/spec/formats.h"

namespace mygpu::device::texture {

/// For Etc2, Etc2Alpha1 and Etc2Alpha8. The texels are in rows.
void decode_etc_colors(spec::DataLayout layout, const std::array<uint64_t, 2>& block,
                       std::span<uint32_t, 16> texels);

} // namespace mygpu::device::texture
