// SPDX-License-Identifier: MIT
// Averages a line of taps over each footprint that is longer than it is wide.
#pragma once

#include "mygpu/device/texture/isotropic.h"
#include "mygpu/device/texture/lod.h"

namespace mygpu::device::texture {

/// Returns the stored channels. `same_in_quad` promises that a quad's lanes differ only in their coordinates.
format::Channels sample_anisotropic(const LevelSampler& sampler, const SamplePoint& point,
                                    const LongFootprint& line, bool same_in_quad);

} // namespace mygpu::device::texture
