// SPDX-License-Identifier: MIT
// The texels that one filter reads from one plane.
#pragma once

#include "mygpu/device/texture/branch.h"
#include "mygpu/device/texture/image.h"

namespace mygpu::device::texture {

/// One or two columns and rows of texels for each lane; a second that is not wanted is invalid.
struct Footprint {
    PerLanePlane plane;
    std::array<vir::Int, 2> x, y;
    /// For x and y. If valid, then outside these lanes the second may be taken to be the first plus one.
    std::array<vir::Mask, 2> wraps;

    [[nodiscard]] bool is_2x2() const { return x[1].valid() && y[1].valid(); }

    template <typename Visit>
    void for_each_tap(Visit visit) const
    {
        for (uint32_t tap = 0; tap < 4; ++tap) {
            if (x[tap % 2].valid() && y[tap / 2].valid())
                visit(tap, x[tap % 2], y[tap / 2]);
        }
    }
};

} // namespace mygpu::device::texture
