// SPDX-License-Identifier: MIT
// Shows images in windows through Mesa's sw_winsys, where there is no render node.
#pragma once

#include <cstdint>
#include <span>

#include "pipe/p_state.h"

#include "mygpu/layout/mapped_surface.h"

struct sw_displaytarget;
struct sw_winsys;

namespace mygpu::driver {

class Context;
struct Image;

/// Ties an image to the window whose front or back buffer it is.
class WindowBuffer {
public:
    /// A new front buffer starts as what the window last showed.
    WindowBuffer(Image& image, const void* drawable, bool front);
    ~WindowBuffer();
    WindowBuffer(const WindowBuffer&) = delete;
    WindowBuffer& operator=(const WindowBuffer&) = delete;

    /// Shows the image, which is idle and has changed only in `damage`, if there is any. Throws
    /// std::bad_alloc.
    void show(Context* context, void* drawable, std::span<pipe_box> damage);

private:
    /// The window's other buffer, if it has one like this. The caller holds the list's lock.
    [[nodiscard]] WindowBuffer* partner() const;
    [[nodiscard]] layout::MappedSurface map_rows(unsigned usage) const;
    void update_front(Context& context, std::span<const pipe_box> boxes) const;

    Image& image_;
    sw_winsys& display_;
    const void* drawable_;
    bool front_;
    WindowBuffer* next_ = nullptr;
    /// The rows that the window system reads, in shared memory where it can. Null until first shown.
    sw_displaytarget* target_ = nullptr;
    unsigned stride_B_ = 0;
};

pipe_resource* create_front_buffer(pipe_screen* screen, const pipe_resource* description,
                                   const void* drawable);
void present(pipe_screen* screen, pipe_context* pipe, pipe_resource* resource, unsigned level, unsigned layer,
             void* drawable, unsigned box_count, pipe_box* boxes);

} // namespace mygpu::driver
