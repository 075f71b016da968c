// SPDX-License-Identifier: MIT
// Shows images in windows through Mesa's sw_winsys, where there is no render node.
#pragma once

#include <cstdint>
#include <span>

#include "pipe/p_state.h"

struct sw_displaytarget;
struct sw_winsys;

namespace mygpu::driver {

struct Image;

/// The rows that the window system reads, in shared memory where it can.
class DisplayTarget {
public:
    /// Throws std::bad_alloc.
    DisplayTarget(sw_winsys& display, const pipe_resource& image);
    ~DisplayTarget();
    DisplayTarget(const DisplayTarget&) = delete;
    DisplayTarget& operator=(const DisplayTarget&) = delete;

    /// Shows an idle image, which differs from the last only in `damage`, if there is any.
    void show(Image& image, uint32_t layer, void* drawable, std::span<pipe_box> damage);

private:
    sw_winsys& display_;
    unsigned stride_B_ = 0;
    sw_displaytarget* target_;
    bool filled_ = false;
};

void present(pipe_screen* screen, pipe_context* pipe, pipe_resource* resource, unsigned level, unsigned layer,
             void* drawable, unsigned box_count, pipe_box* boxes);

} // namespace mygpu::driver
