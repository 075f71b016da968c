// SPDX-License-Identifier: MIT
// Runs a piece of GLSL for each of a list of points, and returns what it gives. It needs OpenGL 4.5.
#pragma once

#include <array>

#include "tests/render/fixture.h"

namespace mygpu::harness {

using Vec4 = std::array<float, 4>;
using Vec4s = std::vector<Vec4>;

/// `statements` read the point as `vec4 p` or `ivec4 i`, and may set `vec4 result`, which starts as zero. Up
/// to 16 points share a warp. It uses storage buffer 0.
Vec4s evaluate(const std::string& declarations, const std::string& statements, const Vec4s& points);

/// The first components alone.
std::vector<float> reds(const Vec4s& values);

/// Creates a texture with no storage yet, and binds it to unit 0.
GLuint create_texture(GLenum target);

} // namespace mygpu::harness
