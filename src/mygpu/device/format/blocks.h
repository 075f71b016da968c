// SPDX-License-Identifier: MIT
// Moves sixteen consecutive elements, such as a tiled block, between memory and one vector for each of their
// words. For elements of over four bytes that takes permutes across the warp, which only AVX-512 does
// quickly.
#pragma once

#include "mygpu/device/format/element.h"

namespace mygpu::device::format {

/// A constant vector whose lane i is function(i).
template <typename Function>
vir::Int lanes_of(vir::Builder& b, Function function)
{
    std::array<uint32_t, kLanes> lanes{};
    for (uint32_t lane = 0; lane < kLanes; ++lane)
        lanes[lane] = function(lane);
    return b.constant_lanes(lanes);
}

/// Elements have 1, 2, 4, 8 or 16 bytes.
Words load_block(vir::Builder& b, vir::Scalar address, uint32_t element_B, vir::Access access);
void store_block(vir::Builder& b, vir::Scalar address, uint32_t element_B, const Words& words,
                 vir::Mask lanes);

} // namespace mygpu::device::format
