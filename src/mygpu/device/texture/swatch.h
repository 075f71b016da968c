// SPDX-License-Identifier: MIT
// Reads the texels of a magnified quad with one gather in place of four. swatch.cpp has an example.
#pragma once

#include "mygpu/device/texture/footprint.h"

namespace mygpu::device::texture {

/// Whether the image's elements are tiled, and have 1, 2 or 4 bytes.
bool has_swatches(const TextureImage& image);

/// For each quad of lanes, the 4x4 texels from an even column and row on.
class Swatch {
public:
    /// The footprint is 2x2.
    Swatch(const TextureImage& image, const Footprint& footprint);

    /// The lanes whose footprint is not in their quad's swatch, whatever their planes.
    [[nodiscard]] vir::Mask outside() const { return outside_; }

    /// Each lane's four texels, packed into as many words as a texel has bytes. The lanes of a quad must
    /// agree on the plane, which must be in the level of the first one's footprint.
    [[nodiscard]] format::Words read(const PerLanePlane& plane) const;
    /// The word of each tap, from what read() gave.
    [[nodiscard]] std::array<vir::Int, 4> unpack(format::Words words) const;

private:
    const TextureImage& image_;
    uint32_t element_B_;
    std::array<vir::Int, 2> within_; ///< the footprint's first column and row, from the swatch's corner
    std::array<vir::Int, 2> square_; ///< the first column and row of the square that each lane loads
    vir::Mask outside_;
};

} // namespace mygpu::device::texture
