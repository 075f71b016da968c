// SPDX-License-Identifier: MIT
// Copies and fills rectangles of one plane, in any tiling, without regard to metadata. Pages that are not
// resident read as zero, and are not written.
#pragma once

#include "mygpu/layout/mapped_surface.h"

namespace mygpu::layout {

/// An element of one sample's plane: the top left corner of a rectangle.
struct RectangleOrigin {
    const MappedSurface& surface;
    uint32_t x = 0, y = 0, layer = 0, sample = 0;
};

struct Conversion {
    bool flip_y = false;
    bool swap_red_blue = false; ///< only for 4-byte elements
    bool streaming = false;     ///< a hint that the destination is too large and cold to be worth caching
};

void copy_rectangle(const RectangleOrigin& to, const RectangleOrigin& from, uint32_t width, uint32_t height,
                    Conversion conversion = {});
void fill_rectangle(const RectangleOrigin& to, uint32_t width, uint32_t height, const Element& value);

/// Repeats the first 1 to 16 bytes of `value`. The last repetition may be partial.
void fill_bytes(std::byte* to, size_t size_B, const Element& value, uint32_t value_B);

} // namespace mygpu::layout
