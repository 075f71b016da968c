// SPDX-License-Identifier: MIT
// `mygpu run`, `bypass`, `enable` and `disable`: choose the driver, for a program or for the system.
//
// Only EGL has a list of drivers. GLX loads the one that the X server names, which is "mesa", and GBM and
// OSMesa are plain libraries. So the folder of "stand-ins" holds libraries with the names of the
// distribution's, which lead to ours, and choosing mygpu puts that folder first in the loader's search. The
// loader passes over it for a 32-bit program, which thus keeps the distribution's driver.
#include "mygpu/tools/vendor_choice.h"

#include <dlfcn.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <set>
#include <sstream>

#include "mygpu/tools/commands.h"
#include "mygpu/tools/files.h"
#include "mygpu/tools/real_gpus.h"

namespace mygpu::tools {
namespace {

namespace fs = std::filesystem;

// All that `enable` writes. The package's prerm script calls `disable`.
constexpr const char* kEglChoice = "/etc/glvnd/egl_vendor.d/10_mygpu.json";
constexpr const char* kLoaderChoice = "/etc/ld.so.conf.d/00-mygpu.conf";
/// Links to the distribution's libraries that the stand-ins hide, for `bypass`.
constexpr const char* kHiddenLibraries = "/var/lib/mygpu-bypass";

constexpr const char* kStandIns = "stand-ins";
constexpr const char* kEglLibrary = "libEGL_mygpu.so.0";
constexpr const char* kEglManifests = "__EGL_VENDOR_LIBRARY_FILENAMES";
/// Where distributions keep the GBM back ends of 32-bit programs.
constexpr const char* kGbmFolders32 = "/usr/lib/i386-linux-gnu/gbm:/usr/lib32/gbm:/usr/lib/gbm";

/// An installed folder. It is found from this program's own, so that an installation can be moved.
std::string installed(const char* relative_to_program)
{
    return (fs::read_symlink("/proc/self/exe").parent_path() / relative_to_program).lexically_normal();
}

bool holds_driver(const fs::path& folder)
{
    std::error_code ignored;
    return fs::exists(folder / kEglLibrary, ignored);
}

/// `separators` would end the path where it is going to be written.
std::string library_folder(const char* separators)
{
    std::string folder = installed(MYGPU_RELATIVE_LIBDIR);
    if (!holds_driver(folder))
        throw Error("the driver is not installed in " + folder + "; in a checkout, use ./dev run");
    if (folder.find_first_of(separators) != std::string::npos)
        throw Error("the loader cannot be given a folder called " + folder);
    return folder;
}

std::string variable(const char* name)
{
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
}

/// An empty value removes the variable.
void set_variable(const char* name, const std::string& value)
{
    if (value.empty())
        unsetenv(name);
    else
        setenv(name, value.c_str(), 1);
}

std::string join_paths(const std::string& first, const std::string& second)
{
    return first.empty() || second.empty() ? first + second : first + ":" + second;
}

std::string search_path_without_driver()
{
    std::istringstream entries(variable("LD_LIBRARY_PATH"));
    std::string kept;
    for (std::string entry; std::getline(entries, entry, ':');) {
        const fs::path folder = entry;
        if (!holds_driver(folder.filename() == kStandIns ? folder.parent_path() : folder))
            kept = join_paths(kept, entry);
    }
    return kept;
}

/// The EGL drivers that glvnd would try, in its order, but for ours.
std::string other_egl_manifests()
{
    std::string manifests;
    for (const char* folder : {"/etc/glvnd/egl_vendor.d", "/usr/share/glvnd/egl_vendor.d"}) {
        std::error_code ignored;
        for (const fs::path& file : std::set<fs::path>(fs::directory_iterator(folder, ignored), {})) {
            if (file.extension() == ".json" && file != kEglChoice)
                manifests = join_paths(manifests, file);
        }
    }
    return manifests;
}

/// The distribution keeps its GL libraries beside its C library. A link may wait for one to be installed.
void link_hidden_libraries(const fs::path& stand_ins)
{
    Dl_info c_library{};
    dladdr(dlsym(RTLD_DEFAULT, "gnu_get_libc_version"), &c_library);
    const fs::path system_folder = fs::canonical(c_library.dli_fname).parent_path();
    fs::remove_all(kHiddenLibraries);
    fs::create_directories(kHiddenLibraries);
    fs::permissions(kHiddenLibraries, fs::perms(0755));
    for (const fs::path& name : fs::directory_iterator(stand_ins))
        fs::create_symlink(system_folder / name.filename(), kHiddenLibraries / name.filename());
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

bool is_enabled()
{
    return access(kLoaderChoice, F_OK) == 0;
}

bool is_from_archive()
{
    return fs::exists(installed(MYGPU_RELATIVE_LIBDIR "/spares"));
}

ExitStatus run_program(const Arguments& arguments)
{
    const std::string folder = library_folder(":;");
    const std::string manifests = installed(MYGPU_RELATIVE_DATADIR "/glvnd/egl_vendor.d");
    set_variable("LD_LIBRARY_PATH",
                 join_paths(folder + ":" + folder + "/" + kStandIns, variable("LD_LIBRARY_PATH")));
    set_variable("GBM_BACKENDS_PATH", folder + "/gbm:" + kGbmFolders32);
    set_variable(kEglManifests, manifests + "/50_mygpu.json:" + manifests + "/60_mesa.json");
    set_variable("__GLX_VENDOR_LIBRARY_NAME", "mygpu");
    unsetenv("GALLIUM_DRIVER");
    unsetenv("MESA_LOADER_DRIVER_OVERRIDE");
    return execute(arguments.operands());
}

ExitStatus run_bypass(const Arguments& arguments)
{
    for (const char* name : {kEglManifests, "__GLX_VENDOR_LIBRARY_NAME", "GBM_BACKENDS_PATH",
                             "DRIRC_CONFIGDIR", "GALLIUM_DRIVER"}) {
        if (variable(name).find("mygpu") != std::string::npos)
            unsetenv(name);
    }
    set_variable("LD_LIBRARY_PATH",
                 join_paths(search_path_without_driver(), is_enabled() ? kHiddenLibraries : ""));
    if (is_enabled() && variable(kEglManifests).empty())
        setenv(kEglManifests, other_egl_manifests().c_str(), 1);
    return execute(arguments.operands());
}

ExitStatus run_enable(const Arguments&)
{
    // Only the archive's own `mygpu` finds the libraries that the host may lack, and the driver's data.
    if (is_from_archive())
        throw Error(
            "a folder unpacked from the archive cannot be the system's driver; use `mygpu run PROGRAM`, "
            "or install the package");
    const std::string folder = library_folder(":;#=\"\\\n");
    require_root();
    for (const std::string& gpu : real_gpus("")) {
        std::fprintf(
            stderr,
            "mygpu: warning: this machine has a GPU (%s), and programs will now draw on the CPU in its "
            "place. `mygpu disable` undoes this; `mygpu run PROGRAM` changes only one program.\n",
            gpu.c_str());
    }
    link_hidden_libraries(fs::path(folder) / kStandIns);
    fs::create_directories(fs::path(kEglChoice).parent_path());
    write_file(kEglChoice, R"({"file_format_version": "1.0.0", "ICD": {"library_path": ")" + folder + "/" +
                               kEglLibrary + "\"}}\n");
    write_file(kLoaderChoice, folder + "/" + kStandIns + "\n");
    for (const char* file : {kEglChoice, kLoaderChoice})
        fs::permissions(file, fs::perms(0644));
    return execute({"/sbin/ldconfig"});
}

ExitStatus run_disable(const Arguments&)
{
    require_root();
    for (const char* made : {kEglChoice, kLoaderChoice, kHiddenLibraries})
        fs::remove_all(made);
    return execute({"/sbin/ldconfig"});
}

} // namespace mygpu::tools
