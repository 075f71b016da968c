// SPDX-License-Identifier: MIT
// The level of detail, and the line of taps that anisotropic filtering takes.
#pragma once

#include <optional>

#include "mygpu/device/texture/cube.h"
#include "mygpu/device/texture/image.h"

namespace mygpu::device::texture {

struct Detail {
    vir::Float biased; ///< before any clamp
    vir::Mask minified;
    vir::Float level; ///< from 0 to the last level

    /// Valid only where filtering is anisotropic.
    vir::Float tap_count;
    std::array<vir::Float, 2> major_axis; ///< the length of the line, in coordinates
};

Detail find_detail(const Image& image, const SamplerState& sampler, vir::Scalar bound_sampler,
                   const SampleOperands& operands, const std::optional<CubeProjection>& cube);

} // namespace mygpu::device::texture
