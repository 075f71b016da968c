// SPDX-License-Identifier: MIT
// The pixels of a program's buffer, and the image that is drawn in their place.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "util/format/u_formats.h"

namespace mygpu::osmesa {

/// The GPU cannot draw into every format that OSMesa has, so a pixel of the buffer is a choice of the
/// components of the image's pixel. A packed pixel counts as one component.
struct PixelFormat {
    pipe_format image = PIPE_FORMAT_NONE;
    uint8_t component_B = 0;
    uint8_t components = 0;
    /// For each component in the buffer, its place in the image's pixel.
    std::array<uint8_t, 4> sources{0, 1, 2, 3};

    [[nodiscard]] size_t size_B() const { return size_t{component_B} * components; }
    void convert_row(std::byte* buffer, const std::byte* image_row, size_t width) const;

    bool operator==(const PixelFormat&) const = default;
};

/// Whether a context can have this OSMESA_FORMAT. Mesa has no colour indices.
bool is_buffer_format(unsigned format);
/// Nothing if the format cannot have components of this GL type.
std::optional<PixelFormat> find_pixel_format(unsigned format, unsigned type);
/// For a buffer that holds the image's pixels as they are.
PixelFormat unconverted(pipe_format image);

} // namespace mygpu::osmesa
