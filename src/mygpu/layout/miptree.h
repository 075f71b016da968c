// SPDX-License-Identifier: MIT
// Where each level, layer, sample and tile's metadata of an image lies in memory.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "mygpu/layout/granule.h"

namespace mygpu::layout {

enum class Arrangement : uint8_t {
    Linear,
    Tiled,
    Compressed, ///< tiled, with metadata for lossless compression
    Paged,      ///< for sparse memory; it has no modifier, and is never shared
};

/// The DRM format modifier of an arrangement, and the reverse.
uint64_t modifier_of(Arrangement arrangement);
std::optional<Arrangement> arrangement_of(uint64_t modifier);

/// An image of any target. A cube is six layers, and a 1D image has a height of 1.
struct ImageShape {
    spec::ElementShape element;
    Arrangement arrangement = Arrangement::Linear;
    uint32_t width_px = 1, height_px = 1;
    uint32_t layers = 1;
    bool volume = false; ///< the layers are slices, and halve with each level
    uint32_t levels = 1;
    uint32_t samples = 1;
    uint32_t row_stride_B = 0; ///< of level 0, if another party has chosen it

    [[nodiscard]] spec::Tiling tiling() const
    {
        if (arrangement == Arrangement::Paged)
            return volume ? spec::Tiling::PagedVolume : spec::Tiling::Paged;
        return arrangement == Arrangement::Linear ? spec::Tiling::Linear : spec::Tiling::Tiled;
    }
    [[nodiscard]] Granule granule() const { return granule_of(tiling(), element.size_B); }
};

struct LevelLayout {
    uint32_t width_el = 0, height_el = 0, layers = 0;
    uint32_t row_stride_B = 0; ///< between rows of granules
    uint64_t offset_B = 0;
    uint64_t sample_stride_B = 0;
    uint64_t layer_stride_B = 0;    ///< between layers of granules
    uint64_t metadata_offset_B = 0; ///< zero if the level is never compressed
};

/// Levels follow one another; each is its layers, each layer its sample planes. All metadata comes last.
struct Miptree {
    ImageShape shape;
    std::array<LevelLayout, spec::kMaxLevels> levels{};
    uint64_t elements_size_B = 0; ///< where the metadata starts
    uint64_t size_B = 0;

    [[nodiscard]] spec::Tiling tiling() const { return shape.tiling(); }

    /// Layers of a level of the image at `address`.
    [[nodiscard]] spec::Surface surface(uint64_t address, const spec::Format& format, uint32_t level,
                                        uint32_t first_layer, uint32_t layers) const;
    [[nodiscard]] spec::WideLevel level_descriptor(uint32_t level) const;
};

/// Nothing if the device cannot address such an image.
std::optional<Miptree> lay_out(const ImageShape& shape);

/// A table of the levels, for people.
std::string describe(const Miptree& miptree);

constexpr uint32_t tiles_across(uint32_t size_el)
{
    return (size_el + spec::kTileSize_px - 1) / spec::kTileSize_px;
}

} // namespace mygpu::layout
