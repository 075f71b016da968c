// SPDX-License-Identifier: MIT
// Reads and writes the sizes that a descriptor keeps in two halves, since its first revision had only 32
// bits.
#pragma once

#include "mygpu/spec/images.h"

namespace mygpu::layout {

constexpr uint64_t size_B(const spec::Texture& texture)
{
    return uint64_t{texture.size_high} << 32 | texture.size_B;
}

constexpr void set_size(spec::Texture& texture, uint64_t whole_B)
{
    texture.size_B = static_cast<uint32_t>(whole_B);
    texture.size_high = static_cast<uint32_t>(whole_B >> 32);
}

constexpr spec::WideLevel strides_of(const spec::Surface& surface)
{
    return {.row_stride_B = surface.row_stride_B,
            .layer_stride_B = uint64_t{surface.layer_stride_high} << 32 | surface.layer_stride_B,
            .sample_stride_B = uint64_t{surface.sample_stride_high} << 32 | surface.sample_stride_B};
}

constexpr spec::Surface with_strides(spec::Surface surface, const spec::WideLevel& strides)
{
    surface.row_stride_B = strides.row_stride_B;
    surface.layer_stride_B = static_cast<uint32_t>(strides.layer_stride_B);
    surface.layer_stride_high = static_cast<uint32_t>(strides.layer_stride_B >> 32);
    surface.sample_stride_B = static_cast<uint32_t>(strides.sample_stride_B);
    surface.sample_stride_high = static_cast<uint32_t>(strides.sample_stride_B >> 32);
    return surface;
}

constexpr spec::WideLevel widen(const spec::Level& level)
{
    return {level.offset_B, level.row_stride_B, level.layer_stride_B, level.sample_stride_B};
}

} // namespace mygpu::layout
