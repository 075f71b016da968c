// SPDX-License-Identifier: MIT
// Writes pictures as PNG files.
#include "harness/image.h"

#include <png.h>

#include <stdexcept>
#include <string>

namespace mygpu::harness {

void Image::write_png(const char* path) const
{
    std::vector<uint8_t> rgb;
    rgb.reserve(pixels.size() * 3);
    for (const Color& pixel : pixels)
        rgb.insert(rgb.end(), {pixel.r, pixel.g, pixel.b});

    png_image png = {};
    png.version = PNG_IMAGE_VERSION;
    png.width = width;
    png.height = height;
    png.format = PNG_FORMAT_RGB;
    const int bottom_up_stride_B = -3 * width;
    if (!png_image_write_to_file(&png, path, 0, rgb.data(), bottom_up_stride_B, nullptr))
        throw std::runtime_error(std::string(path) + ": " + png.message);
}

} // namespace mygpu::harness
