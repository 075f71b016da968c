// SPDX-License-Identifier: MIT
// Makes a context through EGL, GLX, GBM and OSMesa, and reads its renderer's name.
#include "mygpu/tools/interfaces.h"

#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/osmesa.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <memory>

#include "mygpu/tools/arguments.h"

namespace mygpu::tools {
namespace {

namespace fs = std::filesystem;
using Driver = Answer::Driver;

constexpr unsigned kPatience_s = 30;

class Library {
public:
    Library() = default;
    explicit Library(const std::string& name) : handle_(dlopen(name.c_str(), RTLD_NOW)) {}

    explicit operator bool() const { return handle_ != nullptr; }

    template <typename Result, typename... Arguments>
    Result call(const char* function, Arguments... arguments) const
    {
        return reinterpret_cast<Result (*)(Arguments...)>(dlsym(handle_, function))(arguments...);
    }

    /// One of the current context's strings. `finder` is the library's function that finds those of GL.
    [[nodiscard]] std::string gl_string(const char* finder, GLenum name) const
    {
        const char* text = call<const char* (*)(GLenum)>(finder, "glGetString")(name);
        return text != nullptr ? text : "";
    }

    /// The file that has the function: this library or one that it needs.
    [[nodiscard]] fs::path file_of(const char* function) const
    {
        Dl_info found{};
        return dladdr(dlsym(handle_, function), &found) != 0 ? found.dli_fname : "";
    }

private:
    void* handle_ = nullptr;
};

/// For a library of which mygpu has one by the same name. dlopen() would find ours on this tool's run path,
/// which programs lack, so the loader is asked what it would give the shell. Changes the environment.
Library open_as_programs_do(const std::string& name)
{
    setenv("WANTED", name.c_str(), 1);
    const std::unique_ptr<FILE, int (*)(FILE*)> listing(
        popen("LD_TRACE_LOADED_OBJECTS=1 LD_PRELOAD=$WANTED /bin/sh 2>/dev/null", "r"), pclose);
    const std::string start = "\t" + name + " => ";
    std::array<char, PATH_MAX> text{};
    while (listing && std::fgets(text.data(), text.size(), listing.get())) {
        const std::string line = text.data();
        if (line.starts_with(start))
            return Library(line.substr(start.size(), line.rfind(" (") - start.size()));
    }
    return {};
}

Answer not_installed(const std::string& library)
{
    return {Driver::None, "none: " + library + " is not installed"};
}

/// For an interface that cannot be tried here.
Answer answer_from_file(const fs::path& file, const std::string& obstacle)
{
    std::error_code ignored;
    const bool is_ours =
        std::ranges::any_of(std::array{file, fs::canonical(file, ignored)}, [&](const fs::path& path) {
            return fs::exists(path.parent_path() / "libEGL_mygpu.so.0", ignored);
        });
    return {is_ours ? Driver::Ours : Driver::Another,
            (is_ours ? "mygpu" : file.string()) + "; not tried, as " + obstacle};
}

EglAnswer ask_egl_display(const Library& egl, EGLenum platform, void* native_display)
{
    const struct {
        const char* name;
        EGLenum api;
        EGLint attributes[5];
    } apis[] = {
        {"OpenGL core",
         EGL_OPENGL_API,
         {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 2, EGL_NONE}},
        {"OpenGL compatibility", EGL_OPENGL_API, {EGL_NONE}},
        {"OpenGL ES", EGL_OPENGL_ES_API, {EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE}},
    };
    void* const none = nullptr;
    const auto display = egl.call<EGLDisplay>("eglGetPlatformDisplay", platform, native_display, none);
    EglAnswer answer;
    if (!egl.call<EGLBoolean>("eglInitialize", display, none, none))
        return answer;
    for (const auto& [name, api, attributes] : apis) {
        egl.call<EGLBoolean>("eglBindAPI", api);
        const auto context = egl.call<EGLContext>("eglCreateContext", display, none, none, attributes);
        const bool made = context && egl.call<EGLBoolean>("eglMakeCurrent", display, none, none, context);
        answer.versions.emplace_back(name,
                                     made ? egl.gl_string("eglGetProcAddress", GL_VERSION) : "not offered");
        if (made)
            answer.renderer = egl.gl_string("eglGetProcAddress", GL_RENDERER);
        egl.call<EGLBoolean>("eglMakeCurrent", display, none, none, none);
    }
    egl.call<EGLBoolean>("eglTerminate", display);
    return answer;
}

Answer glx_without_display()
{
    const char* chosen = std::getenv("__GLX_VENDOR_LIBRARY_NAME");
    const std::string name = std::string("libGLX_") + (chosen != nullptr ? chosen : "mesa") + ".so.0";
    const Library vendor = open_as_programs_do(name);
    return vendor ? answer_from_file(vendor.file_of("__glx_Main"), "there is no X display")
                  : not_installed(name);
}

Answer glx()
{
    // From GL/glx.h, which needs X11's headers.
    constexpr int kDrawableType = 0x8010, kPbufferBit = 4, kRgbaType = 0x8014, kHeight = 0x8040,
                  kWidth = 0x8041;
    using Drawable = unsigned long;

    const Library glx("libGLX.so.0");
    if (!glx)
        return not_installed("libGLX.so.0");
    void* const none = nullptr;
    void* const display = glx.call<void*>("XOpenDisplay", none);
    if (display == nullptr)
        return glx_without_display();
    const int wanted[] = {kDrawableType, kPbufferBit, 0};
    int count = 0;
    void** const configs = glx.call<void**>("glXChooseFBConfig", display,
                                            glx.call<int>("XDefaultScreen", display), wanted, &count);
    if (configs == nullptr || count == 0)
        return answer_from_renderer("");
    const int size[] = {kWidth, 1, kHeight, 1, 0};
    const auto surface = glx.call<Drawable>("glXCreatePbuffer", display, configs[0], size);
    void* const context = glx.call<void*>("glXCreateNewContext", display, configs[0], kRgbaType, none, 1);
    const bool made = context && glx.call<int>("glXMakeContextCurrent", display, surface, surface, context);
    return answer_from_renderer(made ? glx.gl_string("glXGetProcAddress", GL_RENDERER) : "");
}

Answer gbm()
{
    const Library gbm = open_as_programs_do("libgbm.so.1");
    const Library egl("libEGL.so.1");
    if (!gbm || !egl)
        return not_installed(gbm ? "libEGL.so.1" : "libgbm.so.1");
    std::error_code ignored;
    bool opened_any = false;
    for (const fs::path& node : fs::directory_iterator("/dev/dri", ignored)) {
        const int fd = open(node.c_str(), O_RDWR | O_CLOEXEC);
        opened_any |= fd >= 0;
        void* const device = fd >= 0 ? gbm.call<void*>("gbm_create_device", fd) : nullptr;
        const std::string renderer =
            device ? ask_egl_display(egl, EGL_PLATFORM_GBM_KHR, device).renderer : "";
        if (!renderer.empty())
            return answer_from_renderer(renderer + ", on " + node.string());
    }
    return opened_any
               ? answer_from_renderer("")
               : answer_from_file(gbm.file_of("gbm_create_device"), "no device in /dev/dri can be opened");
}

Answer osmesa()
{
    for (const char* name : {"libOSMesa.so.8", "libOSMesa.so.6"}) {
        const Library osmesa = open_as_programs_do(name);
        if (!osmesa)
            continue;
        uint32_t pixel = 0;
        const auto context = osmesa.call<OSMesaContext>("OSMesaCreateContext", OSMESA_RGBA, OSMesaContext{});
        const bool made =
            context && osmesa.call<GLboolean>("OSMesaMakeCurrent", context, &pixel, GL_UNSIGNED_BYTE, 1, 1);
        return answer_from_renderer(made ? osmesa.gl_string("OSMesaGetProcAddress", GL_RENDERER) : "");
    }
    return not_installed("libOSMesa.so.8");
}

/// The child sends the driver's letter and the text, in one write.
Answer ask_in_child(Answer (*question)())
{
    std::array<int, 2> ends{};
    const pid_t child = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0)
        throw Error("cannot start a process");
    if (child == 0) {
        alarm(kPatience_s);
        const Answer answer = question();
        const std::string message = static_cast<char>(answer.driver) + answer.text;
        _exit(write(ends[1], message.data(), message.size()) < 0);
    }
    close(ends[1]);
    std::array<char, PIPE_BUF> message{};
    const ssize_t size_B = read(ends[0], message.data(), message.size());
    close(ends[0]);
    waitpid(child, nullptr, 0);
    if (size_B < 1)
        return {Driver::None, "none: its driver crashed or hung"};
    return {static_cast<Driver>(message[0]), std::string(&message[1], size_B - 1)};
}

} // namespace

std::optional<EglAnswer> ask_egl()
{
    const Library egl("libEGL.so.1");
    return egl ? std::optional(ask_egl_display(egl, EGL_PLATFORM_SURFACELESS_MESA, nullptr)) : std::nullopt;
}

Answer ask_glx()
{
    return ask_in_child(glx);
}

Answer ask_gbm()
{
    return ask_in_child(gbm);
}

Answer ask_osmesa()
{
    return ask_in_child(osmesa);
}

Answer answer_from_renderer(const std::string& renderer)
{
    if (renderer.empty())
        return {Driver::None, "none: no context can be made"};
    return {renderer.starts_with("mygpu") ? Driver::Ours : Driver::Another, renderer};
}

} // namespace mygpu::tools
