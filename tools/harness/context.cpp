// SPDX-License-Identifier: MIT
// Creates contexts on EGL's surfaceless platform.
#include "harness/context.h"

#include <EGL/eglext.h>

#include <stdexcept>
#include <string>
#include <vector>

namespace mygpu::harness {

Context::Context(Api api, const Context* shared)
    : display_(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, nullptr))
{
    if (!eglInitialize(display_, nullptr, nullptr))
        throw std::runtime_error("EGL has no surfaceless display");

    std::vector<EGLint> attributes = {EGL_CONTEXT_MAJOR_VERSION, api.major, EGL_CONTEXT_MINOR_VERSION,
                                      api.minor};
    if (api.profile == Profile::Compatibility)
        attributes.insert(attributes.end(),
                          {EGL_CONTEXT_OPENGL_PROFILE_MASK, EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT});
    attributes.push_back(EGL_NONE);

    eglBindAPI(api.profile == Profile::Es ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
    context_ = eglCreateContext(display_, EGL_NO_CONFIG_KHR, shared ? shared->context_ : EGL_NO_CONTEXT,
                                attributes.data());
    if (context_ == EGL_NO_CONTEXT)
        throw std::runtime_error("the driver has no context of version " + std::to_string(api.major) + "." +
                                 std::to_string(api.minor));
    make_current();
}

Context::~Context()
{
    if (eglGetCurrentContext() == context_)
        eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglDestroyContext(display_, context_);
}

void Context::make_current() const
{
    if (!eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, context_))
        throw std::runtime_error("the context cannot be made current");
}

std::string_view renderer()
{
    return reinterpret_cast<const char*>(glGetString(GL_RENDERER));
}

} // namespace mygpu::harness
