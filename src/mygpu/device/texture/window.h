// SPDX-License-Identifier: MIT
// Reads the texels of neighbouring pixels from a window of 8x8, without a gather. window.cpp has an example.
#pragma once

#include "mygpu/device/texture/footprint.h"

namespace mygpu::device::texture {

/// Who shares a window. One for each quad costs more, but holds a quad's texels in nearly any mipmapped
/// lookup, whatever the other quads are.
enum class Sharing : uint8_t { Warp, Quad };

/// 8x8 texels whose corner is that of a block. Block 2j + i is in column i and row j.
struct Window {
    vir::Scalar fits;   ///< whether it holds every texel that matters
    vir::Int left, top; ///< the corner, in texels of the image
    Footprint within;   ///< measured from the corner
};

Window find_window(const Footprint& footprint, vir::Mask lanes, Sharing sharing);

// ---- The warp's window

/// Whether the footprint would fit wherever it lay among the blocks. Unlike Window::fits, this is the same
/// for most warps of a triangle, so a branch on it is well predicted. The plane must be the first.
vir::Scalar fits_any_window(const Footprint& footprint, vir::Mask lanes);

/// Where the window's four blocks are: block 2j + i is at row j plus column i. Linear images have eight rows.
struct WindowAddresses {
    std::array<vir::Scalar, 8> rows;
    std::array<vir::Scalar, 2> columns;
};
WindowAddresses locate_window(const TextureImage& image, const Window& window, const SharedPlane& plane);

/// The words of the texels of each of the four blocks.
using WindowBlocks = std::array<format::Words, 4>;

/// For elements of 1, 2 or 4 bytes, or tiled ones of 8 or 16, if the window fits. Their order is that of the
/// image's tiling.
WindowBlocks load_window(const TextureImage& image, const WindowAddresses& addresses);

/// From the plane's address to each of the window's blocks, for elements that are blocks of 4x4 texels.
std::array<vir::Scalar, 4> compressed_block_offsets(const TextureImage& image, const Window& window,
                                                    const SharedPlane& plane);

/// Picks each lane's texels from four blocks, which are in quads if tiled and else in rows.
class TexelPicker {
public:
    TexelPicker(const Window& window, spec::Tiling order);
    [[nodiscard]] Taps pick(const WindowBlocks& blocks) const;

private:
    Footprint indices_;
    std::array<vir::Mask, 2> in_lower_half_;
};

// ---- The quads' windows, if they fit

/// Stores the offsets of each window's rows of blocks in a local, which it returns. Safe even if they do not
/// fit.
vir::Scalar stage_quad_rows(const TextureImage& image, const Window& window);

/// Reads a 2x2 footprint of tiled elements of 1, 2 or 4 bytes.
Taps read_quad_windows(const TextureImage& image, const Window& window, vir::Scalar rows);

/// From the plane's base to block i of each quad's window, in its lane i, for elements that are blocks.
vir::Int compressed_quad_offsets(const TextureImage& image, const Window& window);

} // namespace mygpu::device::texture
