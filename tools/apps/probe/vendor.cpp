// SPDX-License-Identifier: MIT
// A glvnd vendor that passes everything to the one named by PROBE_VENDOR, and logs contexts and swaps.
// Unlike a preloaded library, it sees them however the program has found GL's functions.
#include <dlfcn.h>
#include <glvnd/libeglabi.h>
#include <glvnd/libglxabi.h>

#include <cstdlib>
#include <string>
#include <string_view>

#include "apps/probe/frame_log.h"

namespace mygpu::probe {
namespace {

void* (*find_in_glx)(const GLubyte*) = nullptr;
void* (*find_in_egl)(const char*) = nullptr;

template <typename Function>
Function* real(const char* name)
{
    const bool egl = std::string_view(name).starts_with("egl") || find_in_glx == nullptr;
    return reinterpret_cast<Function*>(egl ? find_in_egl(name)
                                           : find_in_glx(reinterpret_cast<const GLubyte*>(name)));
}

/// Called with a context just made current. Some programs do that many times a frame.
void log_renderer()
{
    thread_local bool logged = false;
    if (logged)
        return;
    if (const GLubyte* const name = real<decltype(glGetString)>("glGetString")(GL_RENDERER)) {
        log_event("renderer", reinterpret_cast<const char*>(name));
        logged = true;
    }
}

Bool glx_make_current(Display* display, GLXDrawable window, GLXContext context)
{
    static auto* const next = real<decltype(glx_make_current)>("glXMakeCurrent");
    const Bool done = next(display, window, context);
    if (done && context != nullptr)
        log_renderer();
    return done;
}

Bool glx_make_context_current(Display* display, GLXDrawable draw, GLXDrawable read, GLXContext context)
{
    static auto* const next = real<decltype(glx_make_context_current)>("glXMakeContextCurrent");
    const Bool done = next(display, draw, read, context);
    if (done && context != nullptr)
        log_renderer();
    return done;
}

void glx_swap(Display* display, GLXDrawable window)
{
    static auto* const next = real<decltype(glx_swap)>("glXSwapBuffers");
    next(display, window);
    end_frame(window);
}

EGLBoolean egl_make_current(EGLDisplay display, EGLSurface draw, EGLSurface read, EGLContext context)
{
    static auto* const next = real<decltype(egl_make_current)>("eglMakeCurrent");
    const EGLBoolean done = next(display, draw, read, context);
    if (done && context != nullptr)
        log_renderer();
    return done;
}

EGLBoolean egl_swap(EGLDisplay display, EGLSurface window)
{
    static auto* const next = real<decltype(egl_swap)>("eglSwapBuffers");
    const EGLBoolean done = next(display, window);
    end_frame(reinterpret_cast<uintptr_t>(window));
    return done;
}

EGLBoolean egl_swap_damage(EGLDisplay display, EGLSurface window, const EGLint* rectangles, EGLint count)
{
    static auto* const next = real<decltype(egl_swap_damage)>("eglSwapBuffersWithDamageKHR");
    const EGLBoolean done = next(display, window, rectangles, count);
    end_frame(reinterpret_cast<uintptr_t>(window));
    return done;
}

EGLBoolean egl_query_surface(EGLDisplay display, EGLSurface window, EGLint attribute, EGLint* value)
{
    static auto* const next = real<decltype(egl_query_surface)>("eglQuerySurface");
    const EGLBoolean done = next(display, window, attribute, value);
    if (done && attribute == EGL_BUFFER_AGE_EXT)
        log_event("age", std::to_string(*value));
    return done;
}

/// Our function for a name, if we have one and the vendor has too; otherwise the vendor's.
void* wrapped(std::string_view name, void* theirs)
{
    const std::pair<std::string_view, void*> ours[] = {
        {"glXMakeCurrent", reinterpret_cast<void*>(glx_make_current)},
        {"glXMakeContextCurrent", reinterpret_cast<void*>(glx_make_context_current)},
        {"glXSwapBuffers", reinterpret_cast<void*>(glx_swap)},
        {"eglMakeCurrent", reinterpret_cast<void*>(egl_make_current)},
        {"eglSwapBuffers", reinterpret_cast<void*>(egl_swap)},
        {"eglSwapBuffersWithDamageEXT", reinterpret_cast<void*>(egl_swap_damage)},
        {"eglSwapBuffersWithDamageKHR", reinterpret_cast<void*>(egl_swap_damage)},
        {"eglQuerySurface", reinterpret_cast<void*>(egl_query_surface)},
    };
    for (const auto& [wanted, function] : ours) {
        if (name == wanted && theirs != nullptr)
            return function;
    }
    return theirs;
}

template <typename Function>
Function* vendor_entry(const std::string& api, const char* symbol)
{
    const char* const vendor = std::getenv("PROBE_VENDOR");
    void* const library =
        vendor ? dlopen(("lib" + api + "_" + vendor + ".so.0").c_str(), RTLD_LAZY) : nullptr;
    return library ? reinterpret_cast<Function*>(dlsym(library, symbol)) : nullptr;
}

} // namespace

extern "C" Bool __glx_Main(uint32_t version, const __GLXapiExports* exports, __GLXvendorInfo* vendor,
                           __GLXapiImports* imports)
{
    auto* const entry = vendor_entry<decltype(__glx_Main)>("GLX", "__glx_Main");
    if (entry == nullptr || !entry(version, exports, vendor, imports))
        return False;
    find_in_glx = imports->getProcAddress;
    imports->getProcAddress = [](const GLubyte* name) {
        return wrapped(reinterpret_cast<const char*>(name), find_in_glx(name));
    };
    return True;
}

extern "C" EGLBoolean __egl_Main(uint32_t version, const __EGLapiExports* exports, __EGLvendorInfo* vendor,
                                 __EGLapiImports* imports)
{
    auto* const entry = vendor_entry<decltype(__egl_Main)>("EGL", "__egl_Main");
    if (entry == nullptr || !entry(version, exports, vendor, imports))
        return EGL_FALSE;
    find_in_egl = imports->getProcAddress;
    imports->getProcAddress = [](const char* name) { return wrapped(name, find_in_egl(name)); };
    return EGL_TRUE;
}

} // namespace mygpu::probe
