// SPDX-License-Identifier: MIT
// The state that testing and shading read, and the decisions that follow from it.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "mygpu/device/geometry/front_end.h"
#include "mygpu/device/raster/depth_stencil_tests.h"
#include "mygpu/device/raster/fragments.h"
#include "mygpu/device/raster/raster_state.h"

namespace mygpu::device::raster {

/// When the tests that count, and that write, are made.
enum class TestTime : uint8_t {
    Coverage,     ///< as primitives are covered, long before they are shaded
    BeforeShader, ///< in the routine, since the shader needs to see the coverage from before them
    AfterShader,
};

/// All that a fragment routine's code depends on, besides the program, the formats and the blend state.
struct RoutineOptions {
    uint64_t locations = 0; ///< the vertices' layout
    uint64_t sprite_locations = 0;
    uint16_t colors_written = 0;   ///< one bit an attachment
    uint16_t attachments_read = 0; ///< by the shader
    uint8_t samples = 1;
    TestTime test_time = TestTime::Coverage;
    bool multisample = false;
    bool per_sample = false;
    bool interpolate_at_sample = false;
    bool alpha_to_coverage = false;
    bool alpha_to_one = false;
    bool points = false; ///< some may be drawn
    bool smooth_points = false;
    bool smooth_lines = false;
    bool vertex_primitive_id = false;
    bool dither_coverage = false;
};

struct FragmentState {
    const shader::Program* program = nullptr;
    const shader::Resources* resources = nullptr;
    const Target* target = nullptr;
    RoutineOptions options;
    std::array<spec::BlendTarget, spec::kColorAttachments> blend;
    std::array<float, 4> blend_color{};

    DepthStencilTests coverage_tests;
    DepthStencilTests late_tests;

    bool vertex_viewport = false; ///< primitives may differ in their range of depth
    bool shades = false;          ///< else coverage is all there is to do
    bool hides = false;           ///< what it draws replaces every colour beneath
    bool can_be_hidden = false;   ///< its fragments do nothing but write colour
    bool reads_pixels = false;    ///< two fragments of one pixel cannot share a warp

    /// In a multisampled pass: it gives all of a pixel's samples one colour, and never asks which are
    /// covered.
    bool treats_samples_alike = false;

    /// For each WarpShape, built by the first core that needs it.
    mutable std::array<std::atomic<const vir::Routine*>, 2> routines{};
};

inline constexpr uint32_t kFragmentStateDirty =
    kDirtyPrograms | kDirtyRasterizer | kDirtyDepthStencil | kDirtyBlend | kDirtyCounters;

/// What else a FragmentState depends on.
struct FragmentInputs {
    const shader::Resources* resources = nullptr;
    uint64_t locations = 0;
    uint32_t corners = 0; ///< of the primitives that reach setup
    bool counts_samples = false;

    bool operator==(const FragmentInputs&) const = default;
};

const FragmentState& make_fragment_state(Arena& arena, const State& state, const Target& target,
                                         const RasterState& raster, const FragmentInputs& inputs);

} // namespace mygpu::device::raster
