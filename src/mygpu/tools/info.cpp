// SPDX-License-Identifier: MIT
// `mygpu info`: the device, the driver that each interface would give a program, and what to do next.
#include <dlfcn.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "mygpu/tools/commands.h"
#include "mygpu/tools/interfaces.h"
#include "mygpu/tools/vendor_choice.h"
#include "mygpu/transport/transport.h"

namespace mygpu::tools {
namespace {

void print(const char* name, const std::string& value)
{
    std::printf("%-22s%s\n", name, value.c_str());
}

void print_device()
{
    using transport::Transport;
    const int node = Transport::find_render_node();
    auto device = node < 0 ? nullptr : Transport::open_drm(node);
    if (node >= 0)
        close(node);
    if (device && !device->has_suitable_device())
        device = nullptr;
    print("render node:", device     ? "yes"
                          : node < 0 ? "none that this user can open"
                                     : "yes, but mygpud is not serving it");
    if (!device)
        device = Transport::open_embedded();
    print("transport:", device->name());
    print("revision:", std::to_string(device->param(DRM_MYGPU_PARAM_REVISION).value_or(0)));
    print("vector path:", device->vector_path_name());
    print("threads:", std::to_string(device->param(DRM_MYGPU_PARAM_CORES).value_or(0)));
}

/// A setting that asks Mesa for another driver, as NAME=VALUE; empty if there is none.
std::string request_for_another_driver()
{
    for (const std::string name : {"GALLIUM_DRIVER", "MESA_LOADER_DRIVER_OVERRIDE"}) {
        if (const char* value = std::getenv(name.c_str());
            value && *value && std::string_view(value) != "mygpu")
            return name + "=" + value;
    }
    return "";
}

std::string why_egl_is_not_ours()
{
    if (dlopen("libEGL_mygpu.so.0", RTLD_NOW | RTLD_NOLOAD)) {
        const std::string request = request_for_another_driver();
        return request.empty() ? "its EGL library was loaded, but failed to start or was not chosen; try "
                                 "EGL_LOG_LEVEL=debug"
                               : request + " asks for another driver";
    }
    if (!dlopen("libEGL_mygpu.so.0", RTLD_NOW))
        return std::string("its EGL library cannot be loaded: ") + dlerror();
    if (const char* files = std::getenv("__EGL_VENDOR_LIBRARY_FILENAMES"))
        return std::string("__EGL_VENDOR_LIBRARY_FILENAMES=") + files + " does not lead to it";
    return "it is not among libglvnd's EGL vendors";
}

/// `strays` names the interfaces that give another driver, though EGL gives ours.
void advise_on_success(const std::string& strays)
{
    if (const std::string request = request_for_another_driver(); !request.empty())
        std::printf("%s has no effect on mygpu.\n", request.c_str());
    if (strays.empty())
        std::puts("Programs started from here use mygpu.\n"
                  "Next: start one. `mygpu bypass PROGRAM` runs it on the distribution's driver.");
    else
        std::printf("Programs started from here use mygpu for EGL, but not for %s.\n"
                    "Next: `mygpu run PROGRAM` chooses mygpu for every interface.\n",
                    strays.c_str());
}

void advise_on_failure(bool has_egl)
{
    if (is_from_archive() && !std::getenv("__EGL_VENDOR_LIBRARY_FILENAMES")) {
        std::puts(
            "Programs started from here would not use mygpu: this copy serves only those that it starts.\n"
            "Next: `mygpu run PROGRAM`.");
        return;
    }
    std::printf("Programs started from here would not use mygpu: %s.\n",
                has_egl ? why_egl_is_not_ours().c_str() : "libEGL.so.1, from libglvnd, is not installed");
    if (!has_egl)
        std::puts("Next: install it (libegl1 on Debian and Ubuntu, libglvnd-egl on Fedora). OSMesa does not "
                  "need it.");
    else if (is_enabled() || is_from_archive())
        std::puts("Next: `mygpu run PROGRAM`, which overrides the variables that choose a driver.");
    else
        std::puts("Next: `mygpu run PROGRAM` for one program, or `sudo mygpu enable` for all of them.");
}

} // namespace

ExitStatus run_info(const Arguments&)
{
    print_device();
    // Their processes start before EGL has loaded any driver into this one.
    std::fflush(stdout);
    const std::pair<std::string, Answer> others[] = {
        {"GLX", ask_glx()}, {"GBM", ask_gbm()}, {"OSMesa", ask_osmesa()}};

    const std::optional<EglAnswer> egl = ask_egl();
    const auto [renderer, versions] = egl.value_or(EglAnswer{});
    for (const auto& [api, version] : versions)
        print((api + ":").c_str(), version);
    print("renderer:", renderer.empty() ? "none" : renderer);

    std::puts("");
    const Answer through_egl = answer_from_renderer(renderer);
    print("EGL:", egl ? through_egl.text : "none: libEGL.so.1 is not installed");
    std::string strays;
    for (const auto& [name, answer] : others) {
        print((name + ":").c_str(), answer.text);
        if (answer.driver == Answer::Driver::Another)
            strays += strays.empty() ? name : " or " + name;
    }

    std::puts("");
    if (through_egl.driver != Answer::Driver::Ours) {
        advise_on_failure(egl.has_value());
        return ExitStatus::CheckFailed;
    }
    advise_on_success(strays);
    return ExitStatus::Success;
}

} // namespace mygpu::tools
