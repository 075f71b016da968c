// SPDX-License-Identifier: MIT
// Samples one point, in the one or two levels that its level of detail names.
#pragma once

#include "mygpu/device/texture/level_sampler.h"

namespace mygpu::device::texture {

struct SamplePoint {
    Coordinates coordinates;
    vir::Int level_256ths; ///< valid unless the sampler has no mip filter
    vir::Mask lanes;
};

Texel sample_levels(const LevelSampler& sampler, const SamplePoint& point);
/// The same bits from more code, with shortcuts for flat images that are shown at their own size or larger.
Texel sample_point(const LevelSampler& sampler, const SamplePoint& point);

} // namespace mygpu::device::texture
