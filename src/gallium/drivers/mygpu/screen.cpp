// SPDX-License-Identifier: MIT
// The pipe_screen: one device, shared by all contexts.
#include "gallium/drivers/mygpu/screen.h"

#include <algorithm>
#include <cstring>
#include <unistd.h>

#include "frontend/sw_winsys.h"
#include "util/os_file.h"
#include "util/os_misc.h"

#include "gallium/drivers/mygpu/compile_queue.h"
#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/mygpu_public.h"
#include "gallium/drivers/mygpu/shader_cache.h"
#include "gallium/drivers/mygpu/state/bindless.h"

namespace mygpu::driver {
namespace {

const char* vendor(pipe_screen*)
{
    return "mygpu";
}

void write_uuid(char* uuid, const std::string& text)
{
    std::memset(uuid, 0, PIPE_UUID_SIZE);
    text.copy(uuid, PIPE_UUID_SIZE);
}

void query_memory_info(pipe_screen*, pipe_memory_info* info)
{
    uint64_t total_B = 0;
    uint64_t available_B = 0;
    os_get_total_physical_memory(&total_B);
    os_get_available_system_memory(&available_B);
    *info = {};
    info->total_device_memory = info->total_staging_memory = static_cast<unsigned>(total_B >> 10);
    info->avail_device_memory = info->avail_staging_memory = static_cast<unsigned>(available_B >> 10);
}

pipe_screen* create_embedded_screen(sw_winsys* display)
{
    // On a KMS device nothing is presented: the program gives the display the buffers that it drew in.
    const int kms_fd = display != nullptr && display->get_fd != nullptr ? display->get_fd(display) : -1;
    std::unique_ptr<winsys::Winsys> winsys = winsys::Winsys::open_embedded(kms_fd);
    return winsys ? new Screen(std::move(winsys), kms_fd < 0 ? display : nullptr, -1) : nullptr;
}

pipe_screen* open_render_node(int fd)
{
    std::unique_ptr<winsys::Winsys> winsys = winsys::Winsys::open_drm(fd);
    return winsys ? new Screen(std::move(winsys), nullptr, fd) : nullptr;
}

} // namespace

Screen::Screen(std::unique_ptr<winsys::Winsys> winsys, sw_winsys* display, int fd)
    : pipe_screen{}, winsys_(std::move(winsys)), display_(display), fd_(fd),
      name_("mygpu (" + winsys_->info().transport + ", " + winsys_->info().vector_path + ")"),
      handles_(std::make_unique<BindlessHandles>())
{
    destroy = [](pipe_screen* screen) { delete &screen_of(screen); };
    get_name = [](pipe_screen* screen) { return screen_of(screen).name().c_str(); };
    get_vendor = get_device_vendor = vendor;
    get_screen_fd = [](pipe_screen* screen) { return screen_of(screen).fd(); };
    get_timestamp = [](pipe_screen* screen) { return screen_of(screen).winsys().timestamp_ns(); };
    get_driver_uuid = [](pipe_screen*, char* uuid) { write_uuid(uuid, "mygpu " PACKAGE_VERSION); };
    get_device_uuid = [](pipe_screen*, char* uuid) { write_uuid(uuid, "mygpu"); };
    get_disk_shader_cache = [](pipe_screen* screen) { return screen_of(screen).shader_cache(); };
    get_compiler_options = [](pipe_screen*, pipe_shader_ir, pipe_shader_type) -> const void* {
        return compiler::nir_options();
    };
    get_sample_pixel_grid = [](pipe_screen*, unsigned, unsigned* width, unsigned* height) {
        *width = *height = 1;
    };
    pipe_screen::query_memory_info = driver::query_memory_info;
    context_create = guarded<create_context>;
    init_fence_functions(*this);
    init_query_functions(*this);
    init_resource_functions(*this);
    init_shader_functions(*this);
    init_caps(*this);
    shader_cache_ = open_shader_cache();
    // It comes last, since before a fork() it must let its threads finish with the cache and the winsys.
    compile_queue_ = std::make_unique<CompileQueue>(winsys_->info().cores);
}

Screen::~Screen()
{
    if (fd_ >= 0)
        close(fd_);
}

} // namespace mygpu::driver

pipe_screen* mygpu_create_embedded_screen(sw_winsys* winsys, const pipe_screen_config*)
{
    using namespace mygpu::driver;
    return guarded<create_embedded_screen>(winsys);
}

pipe_screen* mygpu_create_drm_screen(int fd, const pipe_screen_config*)
{
    using namespace mygpu::driver;
    const int own_fd = os_dupfd_cloexec(fd);
    if (own_fd < 0)
        return nullptr;
    pipe_screen* screen = guarded<open_render_node>(own_fd);
    if (screen == nullptr)
        close(own_fd);
    return screen;
}
