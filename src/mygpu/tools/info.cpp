// SPDX-License-Identifier: MIT
// `mygpu info`. It asks EGL what a program would get, and loads EGL only for that.
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <dlfcn.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "gallium/winsys/mygpu/transport.h"
#include "gallium/winsys/mygpu/winsys.h"
#include "mygpu/tools/commands.h"

namespace mygpu::tools {
namespace {

constexpr unsigned kGlRenderer = 0x1f01;
constexpr unsigned kGlVersion = 0x1f02;

void print(const char* name, const std::string& value)
{
    std::printf("%-22s%s\n", name, value.c_str());
}

void print_device()
{
    const int node = winsys::Transport::find_render_node();
    auto device = node < 0 ? nullptr : winsys::Winsys::open_drm(node);
    if (node >= 0)
        close(node);
    print("render node:", device     ? "yes"
                          : node < 0 ? "none that this user can open"
                                     : "yes, but mygpud is not serving it");
    if (!device)
        device = winsys::Winsys::open_embedded();
    if (!device)
        throw Error("there is no memory for a device");
    const winsys::DeviceInfo& info = device->info();
    print("transport:", info.transport);
    print("revision:", std::to_string(info.revision));
    print("vector path:", info.vector_path);
    print("threads:", std::to_string(info.cores));
}

class Egl {
public:
    Egl()
    {
        if (void* library = dlopen("libEGL.so.1", RTLD_NOW))
            get_proc_address_ =
                reinterpret_cast<PFNEGLGETPROCADDRESSPROC>(dlsym(library, "eglGetProcAddress"));
    }

    [[nodiscard]] bool loaded() const { return get_proc_address_ != nullptr; }

    /// Prints each API's version. Returns the renderer's name, or nothing if no context can be made.
    [[nodiscard]] std::string print_versions() const
    {
        EGLDisplay display = find<PFNEGLGETPLATFORMDISPLAYPROC>("eglGetPlatformDisplay")(
            EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
        if (!find<PFNEGLINITIALIZEPROC>("eglInitialize")(display, nullptr, nullptr))
            return "";
        const struct {
            const char* name;
            EGLenum api;
            EGLint attributes[5];
        } apis[] = {
            {"OpenGL core:",
             EGL_OPENGL_API,
             {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 2, EGL_NONE}},
            {"OpenGL compatibility:", EGL_OPENGL_API, {EGL_NONE}},
            {"OpenGL ES:", EGL_OPENGL_ES_API, {EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE}},
        };
        const auto make_current = find<PFNEGLMAKECURRENTPROC>("eglMakeCurrent");
        const auto get_string = find<const char* (*)(unsigned)>("glGetString");
        std::string renderer;
        for (const auto& [name, api, attributes] : apis) {
            find<PFNEGLBINDAPIPROC>("eglBindAPI")(api);
            EGLContext context =
                find<PFNEGLCREATECONTEXTPROC>("eglCreateContext")(display, nullptr, nullptr, attributes);
            const bool made = context && make_current(display, nullptr, nullptr, context);
            print(name, made ? get_string(kGlVersion) : "not offered");
            if (made)
                renderer = get_string(kGlRenderer);
            make_current(display, nullptr, nullptr, nullptr);
        }
        find<PFNEGLTERMINATEPROC>("eglTerminate")(display);
        return renderer;
    }

private:
    template <typename Function>
    Function find(const char* name) const
    {
        return reinterpret_cast<Function>(get_proc_address_(name));
    }

    PFNEGLGETPROCADDRESSPROC get_proc_address_ = nullptr;
};

std::string why_not_used(const Egl& egl)
{
    if (!egl.loaded())
        return "libEGL.so.1, from libglvnd, is not installed";
    for (const std::string name : {"GALLIUM_DRIVER", "MESA_LOADER_DRIVER_OVERRIDE"}) {
        if (const char* value = std::getenv(name.c_str());
            value && *value && std::string_view(value) != "mygpu")
            return name + "=" + value + " asks for another driver";
    }
    if (dlopen("libEGL_mygpu.so.0", RTLD_NOW | RTLD_NOLOAD))
        return "its EGL library was loaded, but failed to start or was not chosen; try EGL_LOG_LEVEL=debug";
    if (!dlopen("libEGL_mygpu.so.0", RTLD_NOW))
        return std::string("its EGL library cannot be loaded: ") + dlerror();
    if (const char* files = std::getenv("__EGL_VENDOR_LIBRARY_FILENAMES"))
        return std::string("__EGL_VENDOR_LIBRARY_FILENAMES=") + files + " does not lead to it";
    return "it is not among libglvnd's EGL vendors";
}

} // namespace

ExitStatus run_info(const Arguments&)
{
    print_device();
    const Egl egl;
    const std::string renderer = egl.loaded() ? egl.print_versions() : "";
    print("renderer:", renderer.empty() ? "none" : renderer);
    if (renderer.starts_with("mygpu"))
        return ExitStatus::Success;
    std::printf("\nPrograms started from here would not use mygpu: %s.\n", why_not_used(egl).c_str());
    return ExitStatus::CheckFailed;
}

} // namespace mygpu::tools
