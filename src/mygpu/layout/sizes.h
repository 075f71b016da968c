// SPDX-License-Identifier: MIT
// Arithmetic on the sizes of images.
#pragma once

#include <algorithm>
#include <cstdint>

namespace mygpu::layout {

constexpr uint32_t divide_up(uint32_t value, uint32_t divisor)
{
    return value / divisor + (value % divisor != 0 ? 1 : 0);
}

constexpr uint32_t minify(uint32_t size, uint32_t level)
{
    return std::max(size >> level, 1U);
}

} // namespace mygpu::layout
