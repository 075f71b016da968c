// SPDX-License-Identifier: MIT
// The benchmark's own scenes. Each sets itself up in the bound target and returns what draws one frame.
#pragma once

#include "harness/objects.h"

#include <concepts>
#include <functional>

namespace mygpu::bench {

inline constexpr int kWidthPx = 1280;
inline constexpr int kHeightPx = 720;

struct Frame {
    using Step = std::function<void()>;

    template <std::invocable Draw>
    Frame(Draw draw_step, Step show_step = {}) : draw(std::move(draw_step)), show(std::move(show_step))
    {
    }

    /// Does the same on every call.
    Step draw;
    /// For work whose result is not in the target: puts it there, so that drivers can be compared. It is not
    /// timed, and such a frame ends in a wait instead of a read-back of the target.
    Step show;
};

inline constexpr harness::Api kGl45 = {harness::Profile::Compatibility, 4, 5};

struct Scene {
    std::string name;
    std::function<Frame()> prepare;
    harness::Api api = kGl45;
    int samples = 0;
    /// How many operations or samples a frame has, if anyone counts them.
    double work = 0;
};

/// Smooth waves that tile, so that drivers' permitted differences in filtering hardly show.
harness::Image waves(int width_px, int height_px, int phase, uint8_t alpha = 255);

Frame tiny_triangles();
Frame small_draws();
Frame knots();

Frame heavy_shading();
Frame first_pixel();
Frame matrix_product();
/// The same of any order, without showing each frame.
Frame square_matrix(int order);

Frame trilinear();
Frame anisotropic();
Frame block_compressed();
Frame compositor();
Frame uploads();

/// Passes attribute 0 through, and gives `uv`: 0 to 1 across the viewport.
inline constexpr const char* kFlatVertex = R"(#version 120
attribute vec4 position;
varying vec2 uv;
void main() { gl_Position = position; uv = position.xy * 0.5 + 0.5; }
)";

} // namespace mygpu::bench
