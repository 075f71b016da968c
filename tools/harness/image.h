// SPDX-License-Identifier: MIT
// A picture in host memory. Row 0 is the bottom one, as in GL.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace mygpu::harness {

struct Color {
    uint8_t r = 0;
    uint8_t g = 0;
    uint8_t b = 0;
    uint8_t a = 255;

    bool operator==(const Color&) const = default;
};

struct Image {
    int width = 0;
    int height = 0;
    std::vector<Color> pixels;

    Image(int width_px, int height_px, Color fill = {})
        : width(width_px), height(height_px), pixels(size_t(width_px) * height_px, fill)
    {
    }

    /// The picture whose pixel at (x, y) is `paint(x, y)`.
    template <typename Paint>
    static Image painted(int width_px, int height_px, Paint paint)
    {
        Image image(width_px, height_px);
        for (int y = 0; y < height_px; ++y)
            for (int x = 0; x < width_px; ++x)
                image.pixels[size_t(y) * width_px + x] = paint(x, y);
        return image;
    }

    Color at(int x, int y) const { return pixels.at(size_t(y) * width + x); }

    /// Writes the colours without alpha. Throws std::runtime_error on failure.
    void write_png(const char* path) const;
};

} // namespace mygpu::harness
