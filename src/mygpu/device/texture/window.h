// SPDX-License-Identifier: MIT
// Serves a coherent warp from 2x2 blocks of 4x4 texels, with four loads and permutes in place of gathers.
#pragma once

#include "mygpu/device/texture/branch.h"
#include "mygpu/device/texture/image.h"

namespace mygpu::device::texture {

/// One or two columns and rows of texels for each lane; a second that is not wanted is invalid.
struct Footprint {
    Plane plane;
    std::array<vir::Int, 2> x, y;

    template <typename Visit>
    void for_each_tap(Visit visit) const
    {
        for (uint32_t tap = 0; tap < 4; ++tap) {
            if (x[tap % 2].valid() && y[tap / 2].valid())
                visit(tap, x[tap % 2], y[tap / 2]);
        }
    }
};

/// 8x8 texels whose corner is that of a block. Block 2j + i is in column i and row j.
struct Window {
    vir::Scalar fits; ///< whether it holds every texel that matters; if not, the rest means nothing
    vir::Int corner;  ///< x, x, y and y in every quad
    Footprint within; ///< measured from the corner
};

Window find_window(const Image& image, const Footprint& footprint, vir::Mask lanes);

/// The window's four blocks, for elements of 1, 2 or 4 bytes. Their order is that of the image's tiling.
std::array<vir::Int, 4> load_window(const Image& image, const Window& window, const SharedPlane& plane);

/// From the plane's address to each of the window's blocks, for elements that are blocks of 4x4 texels.
std::array<vir::Scalar, 4> compressed_block_offsets(const Image& image, const Window& window,
                                                    const SharedPlane& plane);

/// Picks each lane's texels from four blocks, which are in quads if tiled and else in rows.
Taps pick_texels(const Window& window, const std::array<vir::Int, 4>& blocks, spec::Tiling order);

} // namespace mygpu::device::texture
