// SPDX-License-Identifier: MIT
// Extension functions come from eglGetProcAddress, as glvnd exports none.
#include "tests/window/egl.h"

#include "tests/window/x11.h"

#include <stdexcept>

namespace mygpu::harness {
namespace {

void check(bool succeeded, const std::string& what)
{
    if (!succeeded)
        throw std::runtime_error(what + " failed, with EGL error " + std::to_string(eglGetError()));
}

void* native_display(EGLenum platform)
{
    if (platform != EGL_PLATFORM_DEVICE_EXT)
        return platform == EGL_PLATFORM_X11_KHR ? x_display() : nullptr;
    // Mesa lists the software device last.
    std::array<EGLDeviceEXT, 64> devices{};
    EGLint count = 0;
    const auto query = reinterpret_cast<PFNEGLQUERYDEVICESEXTPROC>(eglGetProcAddress("eglQueryDevicesEXT"));
    check(query(devices.size(), devices.data(), &count) && count > 0, "eglQueryDevicesEXT");
    return devices[count - 1];
}

} // namespace

EglDisplay::EglDisplay(EGLenum platform, void* native)
    : handle_(eglGetPlatformDisplay(platform, native, nullptr))
{
    check(eglInitialize(handle_, nullptr, nullptr), "eglInitialize");
}

EglDisplay::EglDisplay(EGLenum platform) : EglDisplay(platform, native_display(platform)) {}

std::vector<EGLConfig> EglDisplay::configs(EGLint surface_bit) const
{
    EGLint count = 0;
    eglGetConfigs(handle_, nullptr, 0, &count);
    std::vector<EGLConfig> found(count);
    eglGetConfigs(handle_, found.data(), count, &count);
    std::erase_if(found, [&](EGLConfig config) {
        return (attribute(config, EGL_SURFACE_TYPE) & surface_bit) == 0 ||
               (attribute(config, EGL_RENDERABLE_TYPE) & EGL_OPENGL_BIT) == 0;
    });
    return found;
}

EGLConfig EglDisplay::config(EGLint surface_bit, const Buffers& wanted) const
{
    for (EGLConfig config : configs(surface_bit)) {
        if (buffers(config) == wanted)
            return config;
    }
    throw std::runtime_error("EGL has no config with " + testing::PrintToString(wanted));
}

EGLint EglDisplay::attribute(EGLConfig config, EGLint name) const
{
    EGLint value = 0;
    check(eglGetConfigAttrib(handle_, config, name, &value), "eglGetConfigAttrib");
    return value;
}

Buffers EglDisplay::buffers(EGLConfig config) const
{
    const auto get = [&](EGLint name) { return attribute(config, name); };
    return {get(EGL_RED_SIZE),   get(EGL_GREEN_SIZE),   get(EGL_BLUE_SIZE), get(EGL_ALPHA_SIZE),
            get(EGL_DEPTH_SIZE), get(EGL_STENCIL_SIZE), get(EGL_SAMPLES)};
}

EglSurface::EglSurface(const EglDisplay& display, EGLConfig config, EGLint surface_bit, uintptr_t native,
                       std::vector<EGLint> attributes)
    : display_(display.handle())
{
    if (surface_bit == EGL_PBUFFER_BIT)
        attributes.insert(attributes.end(), {EGL_WIDTH, kWidth, EGL_HEIGHT, kHeight});
    attributes.push_back(EGL_NONE);
    if (surface_bit == EGL_WINDOW_BIT)
        surface_ = eglCreateWindowSurface(display_, config, native, attributes.data());
    else if (surface_bit == EGL_PIXMAP_BIT)
        surface_ = eglCreatePixmapSurface(display_, config, native, attributes.data());
    else
        surface_ = eglCreatePbufferSurface(display_, config, attributes.data());
    check(surface_ != EGL_NO_SURFACE, "making a surface");
    eglBindAPI(EGL_OPENGL_API);
    context_ = eglCreateContext(display_, config, EGL_NO_CONTEXT, nullptr);
    check(eglMakeCurrent(display_, surface_, surface_, context_), "eglMakeCurrent");
}

EglSurface::~EglSurface()
{
    eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglDestroyContext(display_, context_);
    eglDestroySurface(display_, surface_);
}

void EglSurface::swap(const std::vector<Rectangle>& damage) const
{
    std::vector<EGLint> numbers;
    for (const Rectangle& area : damage)
        numbers.insert(numbers.end(), {area.x, area.y, area.width, area.height});
    const auto swap_with_damage = reinterpret_cast<PFNEGLSWAPBUFFERSWITHDAMAGEEXTPROC>(
        eglGetProcAddress("eglSwapBuffersWithDamageEXT"));
    check(swap_with_damage(display_, surface_, numbers.data(), static_cast<EGLint>(damage.size())), "a swap");
}

} // namespace mygpu::harness
