// SPDX-License-Identifier: MIT
// Finds devices by their drivers' names, as their numbers depend on the screen.
#include "tests/guest/devices.h"

#include <EGL/eglext.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <xf86drm.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <stdexcept>

namespace mygpu::harness {
namespace {

int open_node(std::string_view kind, std::initializer_list<std::string_view> drivers)
{
    for (const auto& node : std::filesystem::directory_iterator("/dev/dri")) {
        if (!node.path().filename().string().starts_with(kind))
            continue;
        const int fd = open(node.path().c_str(), O_RDWR | O_CLOEXEC);
        drmVersion* const version = drmGetVersion(fd);
        const bool wanted = version != nullptr && std::ranges::count(drivers, version->name) != 0;
        drmFreeVersion(version);
        if (wanted)
            return fd;
        close(fd);
    }
    throw std::runtime_error("the guest has no device of " + std::string(*drivers.begin()));
}

} // namespace

int open_display()
{
    return open_node("card", {"bochs-drm", "virtio_gpu"});
}

int open_render_node()
{
    return open_node("render", {"mygpu"});
}

int open_vgem()
{
    const int module = open("/run/vgem.ko", O_RDONLY);
    syscall(SYS_finit_module, module, "", 0);
    close(module);
    return open_node("card", {"vgem"});
}

GbmContext::GbmContext(int fd, const std::string& transport) : fd(fd)
{
    setenv("GBM_ALWAYS_SOFTWARE", transport == "embedded" ? "1" : "0", 1);
    device = gbm_create_device(fd);
    unsetenv("GBM_ALWAYS_SOFTWARE");
    display =
        device != nullptr ? eglGetPlatformDisplay(EGL_PLATFORM_GBM_KHR, device, nullptr) : EGL_NO_DISPLAY;
    if (!eglInitialize(display, nullptr, nullptr))
        throw std::runtime_error("EGL has no display on this device");
    eglBindAPI(EGL_OPENGL_ES_API);
    const EGLint attributes[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
    context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, attributes);
    if (!eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context))
        throw std::runtime_error("the driver has no context on this device");
    if (!renderer().starts_with("mygpu (" + transport))
        throw std::runtime_error("the renderer is " + std::string(renderer()));
}

GbmContext::~GbmContext()
{
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglDestroyContext(display, context);
    eglTerminate(display);
    gbm_device_destroy(device);
    close(fd);
}

} // namespace mygpu::harness
