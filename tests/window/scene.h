// SPDX-License-Identifier: MIT
// Draws in the current surface and reads it back, in a compatibility context.
#pragma once

#include "tests/render/fixture.h"

namespace mygpu::harness {

/// The size of every surface in these tests: more than one tile each way, and rows that need padding.
inline constexpr int kWidth = 75;
inline constexpr int kHeight = 68;

/// In pixels from the bottom left corner.
struct Rectangle {
    int x = 0;
    int y = 0;
    int width = kWidth;
    int height = kHeight;

    bool holds(int at_x, int at_y) const;
};

/// What a config says of its buffers. The tests walk each kind once.
struct Buffers {
    int red_bits = 0;
    int green_bits = 0;
    int blue_bits = 0;
    int alpha_bits = 0;
    int depth_bits = 0;
    int stencil_bits = 0;
    int samples = 0;

    int color_bits() const { return red_bits + green_bits + blue_bits + alpha_bits; }
    auto operator<=>(const Buffers&) const = default;
};

std::ostream& operator<<(std::ostream& stream, const Buffers& buffers);

void clear_to(Color color);
void fill(Color color, Rectangle area = {}, float z = 0);
/// The current read buffer.
Image read_surface();

Painter all(Color color);
/// `color` within `area`, and `background` around it.
Painter over(Color color, Rectangle area, const Painter& background);

/// Expects the current surface to have these buffers, and each to work. Returns the picture that it leaves,
/// in which every channel is 0 or 255.
Painter exercise(const Buffers& buffers);

} // namespace mygpu::harness
