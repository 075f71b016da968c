// SPDX-License-Identifier: MIT
// Both interleaved formats start with the depth, and the stencil is the next byte.
#include "gallium/drivers/mygpu/resource/interleave.h"

#include <cstring>

namespace mygpu::driver {
namespace {

template <typename Pixel, uint32_t kDepthBits>
struct Packing {
    static void join(std::byte* pixels, const std::byte* depth, const std::byte* stencil, size_t count)
    {
        for (size_t i = 0; i < count; i++) {
            uint32_t z = 0;
            std::memcpy(&z, depth + i * sizeof(z), sizeof(z));
            const Pixel pixel =
                z | (stencil != nullptr ? std::to_integer<Pixel>(stencil[i]) << kDepthBits : 0);
            std::memcpy(pixels + i * sizeof(pixel), &pixel, sizeof(pixel));
        }
    }

    static void split(const std::byte* pixels, std::byte* depth, std::byte* stencil, size_t count)
    {
        for (size_t i = 0; i < count; i++) {
            Pixel pixel = 0;
            std::memcpy(&pixel, pixels + i * sizeof(pixel), sizeof(pixel));
            const uint32_t z = pixel & ((Pixel{1} << kDepthBits) - 1);
            std::memcpy(depth + i * sizeof(z), &z, sizeof(z));
            if (stencil != nullptr)
                stencil[i] = static_cast<std::byte>(pixel >> kDepthBits);
        }
    }
};

using Narrow = Packing<uint32_t, 24>;
using Wide = Packing<uint64_t, 32>;

} // namespace

bool is_interleaved(pipe_format format)
{
    // Z24X8 counts because Mesa leaves anything in the byte that the device wants zero.
    return format == PIPE_FORMAT_Z24X8_UNORM || format == PIPE_FORMAT_Z24_UNORM_S8_UINT ||
           format == PIPE_FORMAT_Z32_FLOAT_S8X24_UINT;
}

void interleave(pipe_format format, std::byte* pixels, const std::byte* depth, const std::byte* stencil,
                size_t count)
{
    (format == PIPE_FORMAT_Z32_FLOAT_S8X24_UINT ? Wide::join : Narrow::join)(pixels, depth, stencil, count);
}

void deinterleave(pipe_format format, const std::byte* pixels, std::byte* depth, std::byte* stencil,
                  size_t count)
{
    (format == PIPE_FORMAT_Z32_FLOAT_S8X24_UINT ? Wide::split : Narrow::split)(pixels, depth, stencil, count);
}

} // namespace mygpu::driver
