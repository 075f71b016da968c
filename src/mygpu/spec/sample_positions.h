// SPDX-License-Identifier: MIT
// The standard sample positions, as Vulkan and Direct3D define them.
#pragma once

#include <array>
#include <cstdint>

namespace mygpu::spec {

/// In sixteenths of a pixel: x in the low four bits, y in the high.
constexpr uint32_t standard_sample_location(uint32_t samples, uint32_t index)
{
    // The pattern for n samples starts at entry n - 1.
    constexpr std::array<uint8_t, 31> kPatterns = {
        0x88,                                           //
        0xcc, 0x44,                                     //
        0x26, 0x6e, 0xa2, 0xea,                         //
        0x59, 0xb7, 0x9d, 0x35, 0xd3, 0x71, 0xfb, 0x1f, //
        0x99, 0x57, 0xa5, 0x7c, 0x63, 0xda, 0xbd, 0x3b, 0xe6, 0x18, 0x24, 0xc2, 0x80, 0x4f, 0xfe, 0x01,
    };
    return kPatterns[samples - 1 + index];
}

} // namespace mygpu::spec
