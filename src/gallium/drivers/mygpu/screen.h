// SPDX-License-Identifier: MIT
// The pipe_screen: one device, shared by all contexts.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>

#include "pipe/p_screen.h"

#include "gallium/winsys/mygpu/winsys.h"

struct sw_winsys;

namespace mygpu::driver {

class BindlessHandles;
class CompileQueue;

class Screen : public pipe_screen {
public:
    /// Borrows `display`. Takes over `fd`, unless it throws.
    Screen(std::unique_ptr<winsys::Winsys> winsys, sw_winsys* display, int fd);
    ~Screen();
    Screen(const Screen&) = delete;
    Screen& operator=(const Screen&) = delete;

    [[nodiscard]] winsys::Winsys& winsys() const { return *winsys_; }
    /// Where the embedded transport presents. Null on a DRM device.
    [[nodiscard]] sw_winsys* display() const { return display_; }
    /// The render node or the display that is paired with it, or -1.
    [[nodiscard]] int fd() const { return fd_; }
    [[nodiscard]] const std::string& name() const { return name_; }
    /// Null if there is none.
    [[nodiscard]] disk_cache* shader_cache() const { return shader_cache_.get(); }
    [[nodiscard]] BindlessHandles& handles() const { return *handles_; }
    [[nodiscard]] CompileQueue& compile_queue() const { return *compile_queue_; }

    /// How often any context has replaced a resource's storage, which the others may have bound.
    std::atomic<uint64_t> replacements{0};

private:
    std::unique_ptr<winsys::Winsys> winsys_;
    sw_winsys* display_;
    int fd_;
    std::string name_;
    std::unique_ptr<BindlessHandles> handles_;
    std::shared_ptr<disk_cache> shader_cache_;
    std::unique_ptr<CompileQueue> compile_queue_;
};

inline Screen& screen_of(pipe_screen* screen)
{
    return *static_cast<Screen*>(screen);
}

void init_caps(Screen& screen);
void init_fence_functions(Screen& screen);
void init_query_functions(Screen& screen);
void init_shader_functions(Screen& screen);

} // namespace mygpu::driver
