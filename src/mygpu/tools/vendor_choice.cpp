// SPDX-License-Identifier: MIT
// `mygpu run`, `enable` and `disable`: make glvnd choose the installed driver, for a program or the system.
#include "mygpu/tools/commands.h"
#include "mygpu/tools/files.h"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <filesystem>

namespace mygpu::tools {
namespace {

namespace fs = std::filesystem;

// All that `enable` writes. The package's prerm script calls `disable`.
constexpr const char* kEglChoice = "/etc/glvnd/egl_vendor.d/10_mygpu.json";
constexpr const char* kGlxChoice = "/etc/ld.so.conf.d/00-mygpu.conf";

/// An installed folder. It is found from this program's own, so that an installation can be moved.
std::string installed(const char* relative_to_program)
{
    return (fs::read_symlink("/proc/self/exe").parent_path() / relative_to_program).lexically_normal();
}

std::string library_folder()
{
    std::string folder = installed(MYGPU_RELATIVE_LIBDIR);
    if (!fs::exists(folder + "/libEGL_mygpu.so.0"))
        throw Error("the driver is not installed in " + folder + "; in a checkout, use ./dev run");
    // These would end the path in LD_LIBRARY_PATH, ld.so.conf or JSON.
    if (folder.find_first_of(":;#=\"\\\n") != std::string::npos)
        throw Error("the loader cannot be given a folder called " + folder);
    return folder;
}

void require_root()
{
    if (geteuid() != 0)
        throw Error("only root can choose the system's driver; `mygpu run PROGRAM` needs no privilege");
}

ExitStatus execute(std::vector<std::string> words)
{
    std::vector<char*> pointers(words.size() + 1);
    std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
    execvp(pointers[0], pointers.data());
    throw Error("cannot run " + words[0] + ": " + std::strerror(errno));
}

} // namespace

ExitStatus run_program(const Arguments& arguments)
{
    std::string search_path = library_folder();
    setenv("GBM_BACKENDS_PATH", (search_path + "/gbm").c_str(), 1);
    if (const char* others = std::getenv("LD_LIBRARY_PATH"); others && *others)
        search_path.append(":").append(others);
    setenv("LD_LIBRARY_PATH", search_path.c_str(), 1);
    setenv("__EGL_VENDOR_LIBRARY_FILENAMES",
           installed(MYGPU_RELATIVE_DATADIR "/glvnd/egl_vendor.d/50_mygpu.json").c_str(), 1);
    setenv("__GLX_VENDOR_LIBRARY_NAME", "mygpu", 1);
    unsetenv("GALLIUM_DRIVER");
    unsetenv("MESA_LOADER_DRIVER_OVERRIDE");
    return execute(arguments.operands());
}

// EGL tries its vendors in the order of their files' names. GLX has no such list: it loads the vendor that
// the X server names, which is "mesa", so a library of that name that leads to ours is put first.
ExitStatus run_enable(const Arguments&)
{
    const std::string folder = library_folder();
    require_root();
    fs::create_directories(fs::path(kEglChoice).parent_path());
    write_file(kEglChoice, R"({"file_format_version": "1.0.0", "ICD": {"library_path": ")" + folder +
                               "/libEGL_mygpu.so.0\"}}\n");
    write_file(kGlxChoice, folder + "/default-glx\n");
    for (const char* file : {kEglChoice, kGlxChoice})
        fs::permissions(file, fs::perms(0644));
    return execute({"/sbin/ldconfig"});
}

ExitStatus run_disable(const Arguments&)
{
    require_root();
    fs::remove(kEglChoice);
    fs::remove(kGlxChoice);
    return execute({"/sbin/ldconfig"});
}

} // namespace mygpu::tools
