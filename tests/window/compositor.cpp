// SPDX-License-Identifier: MIT
// Serves as much of wl_compositor and wl_surface as EGL uses. libwayland serves wl_shm.
#include "tests/window/compositor.h"

#include <sys/socket.h>
#include <wayland-client.h>
#include <wayland-egl.h>
#include <wayland-server.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace mygpu::harness {
namespace {

constexpr int kVersion = WL_SURFACE_DAMAGE_BUFFER_SINCE_VERSION;

struct ShmFormat {
    uint32_t code;
    int size_B;
    /// For red, green and blue, a bit that is set in 1 and clear in 0.
    std::array<int, 3> bits;
};

/// libwayland itself offers the first two.
constexpr std::array<ShmFormat, 13> kFormats{{
    {WL_SHM_FORMAT_ARGB8888, 4, {23, 15, 7}},
    {WL_SHM_FORMAT_XRGB8888, 4, {23, 15, 7}},
    {WL_SHM_FORMAT_ABGR8888, 4, {7, 15, 23}},
    {WL_SHM_FORMAT_XBGR8888, 4, {7, 15, 23}},
    {WL_SHM_FORMAT_RGB565, 2, {15, 10, 4}},
    {WL_SHM_FORMAT_ARGB1555, 2, {14, 9, 4}},
    {WL_SHM_FORMAT_ARGB4444, 2, {11, 7, 3}},
    {WL_SHM_FORMAT_ARGB2101010, 4, {29, 19, 9}},
    {WL_SHM_FORMAT_XRGB2101010, 4, {29, 19, 9}},
    {WL_SHM_FORMAT_ABGR2101010, 4, {9, 19, 29}},
    {WL_SHM_FORMAT_XBGR2101010, 4, {9, 19, 29}},
    {WL_SHM_FORMAT_ABGR16161616F, 8, {13, 29, 45}},
    {WL_SHM_FORMAT_XBGR16161616F, 8, {13, 29, 45}},
}};

Color pixel_of(wl_shm_buffer* buffer, ptrdiff_t x, ptrdiff_t row)
{
    const ShmFormat& format =
        *std::ranges::find(kFormats, wl_shm_buffer_get_format(buffer), &ShmFormat::code);
    const auto* const bytes = static_cast<const std::byte*>(wl_shm_buffer_get_data(buffer));
    uint64_t pixel = 0;
    std::memcpy(&pixel, bytes + row * wl_shm_buffer_get_stride(buffer) + x * format.size_B, format.size_B);
    const auto channel = [&](int index) {
        return static_cast<uint8_t>((pixel >> format.bits[index] & 1) * 255);
    };
    return {channel(0), channel(1), channel(2)};
}

} // namespace

struct Compositor::Requests {
    static Compositor& of(wl_resource* resource)
    {
        return *static_cast<Compositor*>(wl_resource_get_user_data(resource));
    }

    static void add_damage(wl_client*, wl_resource* surface, int32_t x, int32_t y, int32_t width,
                           int32_t height)
    {
        EXPECT_TRUE(width > 0 && height > 0 && int64_t{x} + width <= INT32_MAX &&
                    int64_t{y} + height <= INT32_MAX);
        of(surface).damage_.push_back({x, y, width, height});
    }

    static void create_surface(wl_client* client, wl_resource* global, uint32_t id)
    {
        static const struct wl_surface_interface requests {
            .destroy = [](wl_client*, wl_resource* surface) { wl_resource_destroy(surface); },
            .attach = [](wl_client*, wl_resource* surface, wl_resource* buffer, int32_t,
                         int32_t) { of(surface).attached_ = buffer; },
            .damage = add_damage,
            .frame =
                [](wl_client* asker, wl_resource*, uint32_t callback_id) {
                    wl_resource* const callback =
                        wl_resource_create(asker, &wl_callback_interface, 1, callback_id);
                    wl_callback_send_done(callback, 0);
                    wl_resource_destroy(callback);
                },
            .commit = [](wl_client*, wl_resource* surface) { of(surface).commit(); },
            .damage_buffer = add_damage,
        };
        of(global).held_ = nullptr;
        wl_resource_set_implementation(wl_resource_create(client, &wl_surface_interface, kVersion, id),
                                       &requests, &of(global), nullptr);
    }

    static void bind(wl_client* client, void* compositor, uint32_t, uint32_t id)
    {
        static const struct wl_compositor_interface requests {
            .create_surface = create_surface
        };
        wl_resource_set_implementation(wl_resource_create(client, &wl_compositor_interface, kVersion, id),
                                       &requests, compositor, nullptr);
    }
};

Compositor::Compositor() : server_(wl_display_create())
{
    std::array<int, 2> sockets{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets.data()) != 0)
        throw std::runtime_error("no socket for the compositor");
    wl_display_init_shm(server_);
    for (size_t i = 2; i < kFormats.size(); i++)
        wl_display_add_shm_format(server_, kFormats[i].code);
    wl_global_create(server_, &wl_compositor_interface, kVersion, this, Requests::bind);
    wl_client_create(server_, sockets[0]);
    thread_ = std::thread([this] {
        while (!wl_list_empty(wl_display_get_client_list(server_))) {
            wl_event_loop_dispatch(wl_display_get_event_loop(server_), -1);
            wl_display_flush_clients(server_);
        }
    });

    connection_ = wl_display_connect_to_fd(sockets[1]);
    static const wl_registry_listener listener{
        .global = [](void* global, wl_registry* registry, uint32_t name, const char* interface, uint32_t) {
            if (std::strcmp(interface, wl_compositor_interface.name) == 0)
                *static_cast<void**>(global) =
                    wl_registry_bind(registry, name, &wl_compositor_interface, kVersion);
        }};
    wl_registry* const registry = wl_display_get_registry(connection_);
    wl_registry_add_listener(registry, &listener, static_cast<void*>(&global_));
    wl_display_roundtrip(connection_);
    wl_registry_destroy(registry);
}

Compositor::~Compositor()
{
    wl_compositor_destroy(global_);
    wl_display_disconnect(connection_);
    thread_.join();
    wl_display_destroy(server_);
}

void Compositor::commit()
{
    const std::scoped_lock lock(screen_mutex_);
    wl_shm_buffer* const buffer = wl_shm_buffer_get(attached_);
    screen_ = Image::painted(kWidth, kHeight, [&](int x, int y) {
        const int row = kHeight - 1 - y;
        const bool damaged = std::ranges::any_of(damage_, [&](Rectangle area) { return area.holds(x, row); });
        return damaged ? pixel_of(buffer, x, row) : screen_.at(x, y);
    });
    damage_.clear();
    if (held_ != nullptr)
        wl_buffer_send_release(held_);
    held_ = attached_;
}

Image Compositor::read()
{
    wl_display_roundtrip(connection_);
    const std::scoped_lock lock(screen_mutex_);
    return screen_;
}

Compositor::Window::Window(const Compositor& compositor)
    : surface_(wl_compositor_create_surface(compositor.global_)),
      window_(wl_egl_window_create(surface_, kWidth, kHeight))
{
}

Compositor::Window::~Window()
{
    wl_egl_window_destroy(window_);
    wl_surface_destroy(surface_);
}

} // namespace mygpu::harness
