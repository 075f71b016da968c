// SPDX-License-Identifier: MIT
// The guest's DRM devices, and GL on one of them through GBM.
#pragma once

#include "harness/context.h"

#include <gbm.h>

#include <string>

namespace mygpu::harness {

/// These return a new descriptor, or throw std::runtime_error.
int open_display();
int open_render_node();
/// Loads the module first. vgem has dumb buffers and dma-bufs on every kernel, and no screen.
int open_vgem();

/// A GBM device and a current OpenGL ES context on it.
class GbmContext {
public:
    /// Takes over `fd`. `transport` is "DRM" or "embedded". Throws std::runtime_error if GL is not on that
    /// one.
    GbmContext(int fd, const std::string& transport);
    ~GbmContext();
    GbmContext(const GbmContext&) = delete;
    GbmContext& operator=(const GbmContext&) = delete;

    const int fd;
    gbm_device* device = nullptr;
    EGLDisplay display = EGL_NO_DISPLAY;
    EGLContext context = EGL_NO_CONTEXT;
};

} // namespace mygpu::harness
