// SPDX-License-Identifier: MIT
// Shorthand for the GL objects that every small program needs. Failures throw std::runtime_error.
#pragma once

#include "harness/context.h"
#include "harness/image.h"

#include <initializer_list>
#include <string>

namespace mygpu::harness {

struct Shader {
    GLenum stage;
    std::string source;
};

/// Links a program and uses it. Attributes `position`, `normal` and `color` get locations 0, 1 and 2.
GLuint use_program(std::initializer_list<Shader> shaders);
GLuint use_program(const std::string& vertex, const std::string& fragment);

/// A uniform's location in the program in use.
GLint uniform(const char* name);

/// Creates and binds a buffer.
GLuint make_buffer(GLenum target, const void* data, size_t size_B, GLenum usage = GL_STATIC_DRAW);

template <typename Element>
GLuint make_buffer(GLenum target, const std::vector<Element>& elements)
{
    return make_buffer(target, elements.data(), elements.size() * sizeof(Element));
}

/// Creates and binds a 2D texture, with mipmaps if the filter reads them.
GLuint make_texture(const Image& image, GLenum min_filter = GL_NEAREST, GLenum format = GL_RGBA);

/// Draws a rectangle, given in clip space, through attribute 0. A core context needs a vertex array bound.
void draw_rectangle(float left = -1, float bottom = -1, float right = 1, float top = 1, float z = 0);

/// A framebuffer with RGBA8 colour, 24-bit depth and stencil. It starts bound and cleared to opaque black.
class Target {
public:
    Target(int width_px, int height_px, int samples = 0);

    /// Binds it and sets the viewport to all of it.
    void bind() const;

    /// Reads the colours back, resolving samples if there are several.
    Image read() const;

    GLuint framebuffer() const { return framebuffer_; }

    /// The colour attachment; 0 for a multisampled target.
    GLuint texture() const { return texture_; }

private:
    int width_px_;
    int height_px_;
    GLuint framebuffer_ = 0;
    GLuint texture_ = 0;
    GLuint resolved_ = 0;
};

} // namespace mygpu::harness
