// SPDX-License-Identifier: MIT
// What passes between coverage, the fragment queue and the generated fragment routines.
#pragma once

#include <array>
#include <cstdint>

#include "mygpu/device/raster/primitive.h"

namespace mygpu::device {
namespace shader {
struct Bindings;
}

namespace raster {

struct DepthStencilTests;
struct Viewport;

/// The pixels of one primitive in one 4x4 block, or in one 2x2 quad.
struct Fragments {
    const Primitive* primitive;
    uint16_t x, y;   ///< of its first pixel
    uint16_t mask;   ///< a bit for each pixel with any sample
    uint8_t element; ///< as for TileImage::at
    uint8_t row;

    [[nodiscard]] uint32_t block() const { return (uint32_t{row} << 8 | element) >> 4; }
};
static_assert(sizeof(Fragments) == 16);

enum class WarpShape : uint8_t {
    Block, ///< one Fragments, whose primitive's values are the same in all lanes
    Quads, ///< four, from anywhere in the tile
};

constexpr uint32_t entries_in_warp(WarpShape shape)
{
    return shape == WarpShape::Block ? 1 : 4;
}

/// The argument of a fragment routine.
struct FragmentArguments {
    /// At least one warp, and then an entry with no primitive.
    const Fragments* warps = nullptr;
    /// If the pass is multisampled, for each warp a mask of its lanes for each sample.
    const uint16_t* sample_masks = nullptr;
    const DepthStencilTests* late_tests = nullptr;
    const Viewport* viewports = nullptr;
    const shader::Bindings* bindings = nullptr;
    const float* blend_color = nullptr;
    std::array<TileImage, spec::kAttachments> images;
    /// Pixels from the centre.
    std::array<float, spec::kMaxSamples> sample_x{}, sample_y{};
    uint32_t view = 0;
    uint64_t samples_passed = 0; ///< counted by the late tests
};

} // namespace raster
} // namespace mygpu::device
