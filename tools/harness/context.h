// SPDX-License-Identifier: MIT
// A GL context with no window, through surfaceless EGL. GL objects live as long as their context.
#pragma once

#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <GL/gl.h>
#include <GL/glext.h>

#include <string_view>

namespace mygpu::harness {

enum class Profile { Compatibility, Core, Es };

struct Api {
    Profile profile = Profile::Compatibility;
    int major = 2;
    int minor = 1;
};

class Context {
public:
    /// Creates a context and makes it current. Throws std::runtime_error if the driver refuses.
    explicit Context(Api api = {}, const Context* shared = nullptr);
    ~Context();
    Context(const Context&) = delete;
    Context& operator=(const Context&) = delete;

    void make_current() const;

private:
    EGLDisplay display_;
    EGLContext context_;
};

/// The current context's GL_RENDERER.
std::string_view renderer();

} // namespace mygpu::harness
