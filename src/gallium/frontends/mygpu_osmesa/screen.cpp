// SPDX-License-Identifier: MIT
// Opens Mesa's software device, with no window system.
#include "gallium/frontends/mygpu_osmesa/screen.h"

#include "pipe-loader/pipe_loader.h"
#include "util/u_driconf.h"

namespace mygpu::osmesa {
namespace {

Screen screen;

bool open_screen()
{
    pipe_loader_device* device = nullptr;
    if (!pipe_loader_sw_probe_null(&device))
        return false;
    screen.screen = pipe_loader_create_screen(device, false);
    if (screen.screen == nullptr) {
        pipe_loader_release(&device, 1);
        return false;
    }
    pipe_loader_config_options(device);
    u_driconf_fill_st_options(&screen.options, &device->option_cache);
    screen.get_param = [](pipe_frontend_screen*, st_manager_param) { return 0; };
    return true;
}

} // namespace

Screen* shared_screen()
{
    static const bool is_open = open_screen();
    return is_open ? &screen : nullptr;
}

bool is_shared_screen(const pipe_frontend_screen* candidate)
{
    return candidate == &screen;
}

} // namespace mygpu::osmesa
