// SPDX-License-Identifier: MIT
// Host functions that decode compressed blocks for generated code, through a cache in each thread.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "mygpu/device/vector_path.h"
#include "mygpu/spec/formats.h"

namespace mygpu::device::texture {

/// How the functions below are told the format, with what they would otherwise look up on each call.
struct BlockFormat {
    spec::DataLayout layout : 8;
    spec::NumberType number : 8;
    uint8_t size_B;
    uint8_t texels;
};

inline uint32_t block_format_code(const spec::Format& format)
{
    const spec::ElementShape shape = shape_of(format.layout);
    return std::bit_cast<uint32_t>(BlockFormat{format.layout, format.number,
                                               static_cast<uint8_t>(shape.size_B),
                                               static_cast<uint8_t>(shape.width_px * shape.height_px)});
}

/// One texel for each lane.
struct TexelRequest {
    std::array<uint32_t, kLanes> block_offset_B;
    std::array<uint32_t, kLanes> texel; ///< in its block, counted in rows
    std::array<std::array<uint32_t, kLanes>, 2> words;
};

/// Fills in the words of `count` TexelRequests, for blocks at offsets from `base`.
uint64_t decode_texels(uint64_t requests, uint64_t count, uint64_t base, uint64_t format_code) noexcept;

/// Four whole blocks of 4x4 texels, of one word each.
struct WindowRequest {
    std::array<std::array<uint32_t, 16>, 4> texels;
    std::array<uint32_t, 4> block_offset_B;
};

uint64_t decode_window(uint64_t request, uint64_t base, uint64_t format_code, uint64_t) noexcept;

} // namespace mygpu::device::texture
