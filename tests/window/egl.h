// SPDX-License-Identifier: MIT
// EGL's displays, configs and surfaces, on any platform. Failures throw std::runtime_error.
#pragma once

#include "tests/window/scene.h"

#include <EGL/eglext.h>

namespace mygpu::harness {

class EglDisplay {
public:
    EglDisplay(EGLenum platform, void* native);
    ~EglDisplay() { eglTerminate(handle_); }
    EglDisplay(const EglDisplay&) = delete;
    EglDisplay& operator=(const EglDisplay&) = delete;

    /// For a platform that needs no more than the tests' X server: surfaceless, device or X11.
    explicit EglDisplay(EGLenum platform);

    EGLDisplay handle() const { return handle_; }
    /// Those for desktop GL that name this kind of surface.
    std::vector<EGLConfig> configs(EGLint surface_bit) const;
    /// The first with these buffers.
    EGLConfig config(EGLint surface_bit, const Buffers& wanted) const;
    EGLint attribute(EGLConfig config, EGLint name) const;
    Buffers buffers(EGLConfig config) const;

private:
    EGLDisplay handle_;
};

/// A surface, with a context of the same config that starts current.
class EglSurface {
public:
    /// `native` is the window or the pixmap. `attributes` has no EGL_NONE at its end.
    EglSurface(const EglDisplay& display, EGLConfig config, EGLint surface_bit, uintptr_t native = 0,
               std::vector<EGLint> attributes = {});
    ~EglSurface();
    EglSurface(const EglSurface&) = delete;
    EglSurface& operator=(const EglSurface&) = delete;

    EGLSurface handle() const { return surface_; }
    void swap(const std::vector<Rectangle>& damage = {}) const;

private:
    EGLDisplay display_;
    EGLSurface surface_;
    EGLContext context_;
};

} // namespace mygpu::harness
