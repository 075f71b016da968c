// SPDX-License-Identifier: MIT
// The level of detail, and the line of taps that anisotropic filtering takes.
#pragma once

#include <optional>

#include "mygpu/device/texture/cube.h"
#include "mygpu/device/texture/image.h"

namespace mygpu::device::texture {

/// A pixel's footprint, where it is longer than it is wide. The level of detail then goes by its width.
struct LongFootprint {
    vir::Mask lanes;
    vir::Mask along_x;              ///< on the screen; else along y
    std::array<vir::Float, 2> axis; ///< from end to end, in coordinates
    vir::Float length_texels;       ///< of the first level
    vir::Float tap_share;           ///< the part of the length that one tap covers
    vir::Float max_taps;
};

/// Levels of detail count 256ths of a level.
struct Detail {
    vir::Int biased; ///< before any clamp
    vir::Mask minified;
    vir::Int level; ///< from 0 to the last level

    std::optional<LongFootprint> line; ///< where filtering is anisotropic
};

/// Sampling takes logarithms that are up to 0.043 of a level too low, as they are ready much sooner.
enum class Logarithm : uint8_t { Quick, Precise };

Detail find_detail(const TextureImage& image, const SamplerState& sampler, vir::Scalar bound_sampler,
                   const SampleOperands& operands, const std::optional<CubeProjection>& cube,
                   Logarithm logarithm);

/// Halves round down.
inline vir::Int nearest_level(vir::Int level_256ths)
{
    return (level_256ths + 127U) >> 8U;
}

} // namespace mygpu::device::texture
