// SPDX-License-Identifier: MIT
// The level of detail, and the line of taps that anisotropic filtering takes.
#pragma once

#include <optional>

#include "mygpu/device/texture/cube.h"
#include "mygpu/device/texture/image.h"

namespace mygpu::device::texture {

/// Levels of detail count 256ths of a level.
struct Detail {
    vir::Int biased; ///< before any clamp
    vir::Mask minified;
    vir::Int level; ///< from 0 to the last level

    /// Valid only where filtering is anisotropic.
    vir::Float tap_count;
    std::array<vir::Float, 2> major_axis; ///< the length of the line, in coordinates
};

/// Sampling takes logarithms that are up to 0.043 of a level too low, as they are ready much sooner.
enum class Logarithm : uint8_t { Quick, Precise };

Detail find_detail(const Image& image, const SamplerState& sampler, vir::Scalar bound_sampler,
                   const SampleOperands& operands, const std::optional<CubeProjection>& cube,
                   Logarithm logarithm);

} // namespace mygpu::device::texture
