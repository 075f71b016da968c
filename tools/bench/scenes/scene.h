// SPDX-License-Identifier: MIT
// The benchmark's own scenes. Each sets itself up in the bound target and returns what draws one frame.
#pragma once

#include "harness/objects.h"

#include <functional>

namespace mygpu::bench {

inline constexpr int kWidthPx = 1280;
inline constexpr int kHeightPx = 720;

/// Draws the same picture on every call.
using Frame = std::function<void()>;

Frame tiny_triangles();
Frame small_draws();
Frame knots();

Frame heavy_shading();
Frame first_pixel();
Frame matrix_product();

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
