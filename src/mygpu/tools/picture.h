// SPDX-License-Identifier: MIT
// Pictures for people to look at.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace mygpu::tools {

struct Picture {
    using Pixel = std::array<uint8_t, 4>; ///< red, green, blue and alpha

    Picture(uint32_t columns, uint32_t rows) : width(columns), height(rows), pixels(size_t{columns} * rows) {}

    Pixel& at(uint32_t x, uint32_t y) { return pixels[size_t{y} * width + x]; }
    void flip();
    /// Opaque, and averaged down by a whole factor until neither side is longer than `size_px`.
    [[nodiscard]] Picture thumbnail(uint32_t size_px) const;
    [[nodiscard]] std::string to_png() const;

    uint32_t width;
    uint32_t height;
    std::vector<Pixel> pixels;
};

} // namespace mygpu::tools
