// SPDX-License-Identifier: MIT
// A fragment shader's inputs and outputs, in vector IR.
#pragma once

#include <array>

#include "mygpu/device/raster/fragment_state.h"
#include "mygpu/device/raster/fragment_warp.h"
#include "mygpu/device/shader/translate.h"

namespace mygpu::device::raster {

/// One run of the shader: on a warp's pixels, or on one sample of them.
class FragmentIo final : public shader::StageIo {
public:
    /// `masks` is the address of the warp's mask for each sample, if there are several. `sample` is invalid
    /// unless the shader runs once a sample. The perspective weights at the centres may be given.
    FragmentIo(vir::Builder& b, const FragmentState& state, const FragmentWarp& warp, vir::Scalar masks,
               vir::Scalar sample, const std::array<vir::Float, 2>& centre_weights = {});

    vir::Int system_value(isa::SystemValue value, uint32_t component) override;
    vir::Int load_input(const shader::IoAccess& access) override;
    vir::Int load_output(const shader::IoAccess& access) override;
    void store_output(const shader::IoAccess& access, vir::Int value, vir::Mask lanes) override;
    std::array<vir::Float, 2> barycentric(isa::InterpolateAt at, bool perspective, vir::Int x,
                                          vir::Int y) override;
    vir::Float interpolate(uint32_t location, uint32_t component, vir::Float i, vir::Float j) override;

    /// What the shader has written.
    format::Channels output(uint32_t location);
    /// The primitive's depth at a sample.
    vir::Float z(vir::Scalar sample);
    /// The share of each pixel that a smooth point or line covers; 1 for other primitives.
    vir::Float smooth_coverage();

private:
    /// Pixels from the centre. Invalid values stand for zero.
    struct Offset {
        vir::Float x, y;
    };

    Offset offset_of_sample(vir::Scalar sample);
    Offset offset_of_samples(vir::Int index);
    Offset centroid();
    /// Where the shader as a whole runs.
    Offset own_offset() { return sample_.valid() ? offset_of_sample(sample_) : Offset{}; }
    Offset from_reference(const Offset& offset);
    vir::Float evaluate(size_t plane_offset_B, const Offset& offset);
    vir::Mask is_kind(Kind kind);
    vir::Mask covers(uint32_t sample);
    vir::Int sample_mask();
    vir::Float frag_coord(uint32_t component);
    vir::Float sprite_coord(uint32_t component);
    vir::Float or_sprite_coord(uint32_t location, uint32_t component, vir::Float value);

    vir::Builder& b_;
    const FragmentState& state_;
    const RoutineOptions& options_;
    const FragmentWarp& warp_;
    vir::Scalar masks_;
    vir::Scalar sample_;
    std::array<vir::Float, 2> centre_weights_;
    std::array<std::array<vir::Variable<vir::Int>, 4>, isa::kFragmentOutputCount> outputs_;
};

} // namespace mygpu::device::raster
