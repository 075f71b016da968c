// SPDX-License-Identifier: MIT
// What scenes are made of: shaders with a camera, random numbers, vertex arrays and off-screen images.
#pragma once

#include "bench/scenes/scene.h"

#include <random>

namespace mygpu::bench {

std::vector<Scene> joined(std::initializer_list<std::vector<Scene>> lists);

/// Gives the same numbers on every run.
class Random {
public:
    float between(float low, float high) { return low + (high - low) * float(engine_() >> 8) / (1 << 24); }

private:
    std::mt19937 engine_;
};

/// A shader in GLSL 4.50 that may call `project(point)`, for a camera at `kEye` that looks down on the
/// origin, `daylight(normal)` and `rainbow(value)`.
harness::Shader shader(GLenum stage, const std::string& body);
GLuint use_shaders(const std::string& vertex, const std::string& fragment);
GLuint use_compute(const std::string& body);

/// A program for draw_rectangle(), whose fragment shader is given `uv` and writes `result`.
GLuint use_filter(const std::string& fragment);

/// A vertex shader for a Mesh, which stands each instance on the ground in a square grid. Uniform 0 is the
/// number of columns, and 1 is added to the instance's number. It gives `world`, `facing` and `tint`.
std::string grid_vertex_shader(const std::string& projection = "project");

/// Feeds attribute 0, 1 and so on from interleaved floats in the bound array buffer.
void set_attributes(std::initializer_list<int> sizes, GLuint divisor = 0);

/// An empty texture with linear filtering, clamped to its edges.
GLuint make_image(GLenum format, int width_px, int height_px, int levels = 1);

/// A framebuffer of textures.
struct Canvas {
    Canvas(int width, int height, std::initializer_list<GLenum> color_formats, GLenum depth_format = GL_NONE);

    /// Binds it and sets the viewport to all of it.
    void bind() const;

    int width_px;
    int height_px;
    GLuint framebuffer = 0;
    std::vector<GLuint> colors;
    GLuint depth = 0;
};

/// What binds the present framebuffer and viewport again.
Frame::Step way_back();

/// Shows a texture over the whole viewport, whatever tests and blending were on.
void show_texture(GLuint texture);

} // namespace mygpu::bench
