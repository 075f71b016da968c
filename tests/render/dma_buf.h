// SPDX-License-Identifier: MIT
// Textures to and from dma-bufs, through the current EGL display, for an OpenGL ES context.
#pragma once

#include "tests/render/fixture.h"

#include <EGL/eglext.h>
#include <drm_fourcc.h>

#define EGL_FUNCTION(name, type) reinterpret_cast<type>(eglGetProcAddress(#name))

namespace mygpu::harness {

/// The width and height of every image here.
inline constexpr int kSide_px = 64;
inline constexpr GLenum kTextureExternal = 0x8d65;

struct DmaBuf {
    int fd = -1;
    int fourcc = 0;
    EGLint stride_B = 0;
    EGLint offset_B = 0;
    EGLuint64KHR modifier = DRM_FORMAT_MOD_LINEAR;
};

/// Binds a new texture to it. Zero if the driver refuses.
GLuint import(const DmaBuf& buffer, GLenum target, std::vector<EGLAttrib> more = {});
DmaBuf export_texture(GLuint texture);

/// Fills the viewport with a GLSL expression, which may use `uv`.
void draw_with(const std::string& declarations, const std::string& color);
/// The colour that draw_gradient() gives each pixel.
Color gradient(int x, int y);
void draw_gradient();
Image sample(GLuint texture, GLenum target = GL_TEXTURE_2D);
/// The pixels of a linear buffer in DRM_FORMAT_ABGR8888, as the CPU sees them.
Image read_mapped(const DmaBuf& buffer);

} // namespace mygpu::harness
