// SPDX-License-Identifier: MIT
// The box of elements that a tiling keeps together in memory, and the size of an image that is made of them.
//
// Every tiling is rows of such "granules": single elements if it is linear, blocks of 4x4 if it is tiled, and
// whole pages of 64 KiB if it is paged. The strides of a descriptor lead from one granule to another.
#pragma once

#include <bit>

#include "mygpu/layout/sizes.h"
#include "mygpu/spec/images.h"

namespace mygpu::layout {

constexpr bool is_paged(spec::Tiling tiling)
{
    return tiling == spec::Tiling::Paged || tiling == spec::Tiling::PagedVolume;
}

struct Granule {
    uint32_t width_el = 1, height_el = 1, layers = 1;
    uint32_t element_B = 0;

    [[nodiscard]] constexpr uint32_t slice_B() const { return width_el * height_el * element_B; }
    [[nodiscard]] constexpr uint32_t size_B() const { return slice_B() * layers; }

    /// From an image's first layer to another.
    [[nodiscard]] constexpr uint64_t layer_offset_B(uint32_t layer, uint64_t layer_stride_B) const
    {
        return layer / layers * layer_stride_B + uint64_t{layer % layers} * slice_B();
    }
};

/// Unless the tiling is linear, elements have 1, 2, 4, 8 or 16 bytes. Pages have the standard shapes of
/// OpenGL and Vulkan: each doubling of the element halves one side.
constexpr Granule granule_of(spec::Tiling tiling, uint32_t element_B)
{
    const uint32_t doublings = std::countr_zero(element_B);
    switch (tiling) {
    case spec::Tiling::Linear:
        break;
    case spec::Tiling::Tiled:
        return {4, 4, 1, element_B};
    case spec::Tiling::Paged:
        return {256U >> doublings / 2, 256U >> (doublings + 1) / 2, 1, element_B};
    case spec::Tiling::PagedVolume:
        return {64U >> (doublings + 2) / 3, 32U >> doublings / 3, 32U >> (doublings + 1) / 3, element_B};
    }
    return {1, 1, 1, element_B};
}

/// The sizes of one level, none of them zero.
struct LevelSize {
    uint32_t width_el = 1, height_el = 1, layers = 1, samples = 1;
};

/// From the start of a level's first granule to the end of its last.
constexpr uint64_t extent_B(const Granule& granule, const LevelSize& size, const spec::WideLevel& strides)
{
    return (divide_up(size.layers, granule.layers) - 1) * strides.layer_stride_B +
           (size.samples - 1) * strides.sample_stride_B +
           uint64_t{divide_up(size.height_el, granule.height_el) - 1} * strides.row_stride_B +
           uint64_t{divide_up(size.width_el, granule.width_el)} * granule.size_B();
}

} // namespace mygpu::layout
