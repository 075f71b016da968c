// SPDX-License-Identifier: MIT
// A Wayland compositor on a thread of the test, and a client's connection to it. It takes only the damaged
// part of each frame, and offers more formats than a headless Weston does.
#pragma once

#include "tests/window/scene.h"

#include <mutex>
#include <thread>

struct wl_compositor;
struct wl_display;
struct wl_egl_window;
struct wl_resource;
struct wl_surface;

namespace mygpu::harness {

class Compositor {
public:
    Compositor();
    ~Compositor();

    wl_display* connection() const { return connection_; }
    /// What the last window's frames have left on the screen, without alpha. A channel that is neither 0 nor
    /// 1 may be read wrongly.
    Image read();

    class Window {
    public:
        explicit Window(const Compositor& compositor);
        ~Window();
        Window(const Window&) = delete;
        Window& operator=(const Window&) = delete;

        uintptr_t id() const { return reinterpret_cast<uintptr_t>(window_); }

    private:
        wl_surface* surface_;
        wl_egl_window* window_;
    };

private:
    struct Requests;

    void commit();

    wl_display* server_;
    std::thread thread_;
    wl_display* connection_ = nullptr;
    wl_compositor* global_ = nullptr;

    wl_resource* attached_ = nullptr;
    /// Kept until the next commit, so that the client must take turns with its buffers.
    wl_resource* held_ = nullptr;
    /// With rows counted downwards.
    std::vector<Rectangle> damage_;
    std::mutex screen_mutex_;
    Image screen_{kWidth, kHeight};
};

} // namespace mygpu::harness
