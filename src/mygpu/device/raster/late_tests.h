// SPDX-License-Identifier: MIT
// The depth and stencil tests in vector IR, for a fragment routine whose shader has a say in them.
#pragma once

#include "mygpu/device/raster/fragment_state.h"
#include "mygpu/device/raster/fragment_warp.h"
#include "mygpu/device/routine_cache.h"

namespace mygpu::device::raster {

/// One sample of each of a warp's pixels.
struct TestedSamples {
    vir::Float z;
    vir::Int stencil_reference; ///< invalid unless the shader wrote one
    vir::Scalar sample;
    vir::Mask lanes;
};

/// Tests, updates and counts the samples. Returns the lanes that pass.
vir::Mask test_late(vir::Builder& b, const FragmentState& state, const FragmentWarp& warp,
                    const TestedSamples& samples);

/// Whether a routine should ask may_pass() before it runs the shader.
bool looks_ahead(const FragmentState& state);
/// The lanes that pass the depth test as things stand. It changes nothing.
vir::Mask may_pass(vir::Builder& b, const FragmentState& state, const FragmentWarp& warp,
                   const TestedSamples& samples);

/// Adds all that the code of these depends on.
void add_late_tests_to_key(RoutineKey& key, const FragmentState& state);

} // namespace mygpu::device::raster
