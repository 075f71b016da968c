// SPDX-License-Identifier: MIT
// Flips, shrinks and encodes.
#include "mygpu/tools/picture.h"

#include <png.h>

#include <algorithm>

#include "mygpu/tools/arguments.h"

namespace mygpu::tools {

void Picture::flip()
{
    for (uint32_t y = 0; y < height / 2; ++y)
        std::swap_ranges(&at(0, y), &at(0, y) + width, &at(0, height - 1 - y));
}

Picture Picture::thumbnail(uint32_t size_px) const
{
    const uint32_t factor = (std::max(width, height) + size_px - 1) / size_px;
    Picture small((width + factor - 1) / factor, (height + factor - 1) / factor);
    std::vector<std::array<uint32_t, 4>> sums(small.pixels.size());
    for (size_t index = 0; index < pixels.size(); ++index) {
        auto& [red, green, blue, count] = sums[index / width / factor * small.width + index % width / factor];
        red += pixels[index][0];
        green += pixels[index][1];
        blue += pixels[index][2];
        ++count;
    }
    std::ranges::transform(sums, small.pixels.begin(), [](const auto& sum) {
        const auto mean = [&](int channel) { return static_cast<uint8_t>(sum[channel] / sum[3]); };
        return Pixel{mean(0), mean(1), mean(2), 255};
    });
    return small;
}

std::string Picture::to_png() const
{
    png_image image{
        .version = PNG_IMAGE_VERSION, .width = width, .height = height, .format = PNG_FORMAT_RGBA};
    png_alloc_size_t size_B = PNG_IMAGE_PNG_SIZE_MAX(image);
    std::string png(size_B, '\0');
    if (!png_image_write_to_memory(&image, png.data(), &size_B, 0, pixels.data(), 0, nullptr))
        throw Error(std::string("cannot make a PNG: ") + image.message);
    png.resize(size_B);
    return png;
}

} // namespace mygpu::tools
