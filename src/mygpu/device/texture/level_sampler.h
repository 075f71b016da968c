// SPDX-License-Identifier: MIT
// Filters within one level of a texture: what every way of sampling is built from.
#pragma once

#include "mygpu/device/texture/cube.h"
#include "mygpu/device/texture/filter.h"
#include "mygpu/device/texture/texel_reader.h"

namespace mygpu::device::texture {

/// Within a layer, or a cube's face.
using Coordinates = std::array<vir::Float, 3>;

/// What an instruction reads at every level. Values that do not apply are invalid.
struct Lookup {
    SamplerState sampler;
    Weights weights{};
    vir::Mask linear; ///< where some lanes filter linearly and some do not
    std::array<vir::Int, 3> offset;
    vir::Int first_layer; ///< of an array: the layer, or the cube's first face
    vir::Int face;
};

/// A read of one layer that has been started.
struct LayerRead {
    Axis x, y;
    Footprint footprint;
    vir::Mask lanes;
    vir::Mask outside_z; ///< the lanes for which all of it is border
    TexelRead texels;
};

/// Two layers if it filters between the slices of a 3D texture.
struct LevelRead {
    LayerRead near;
    std::optional<LayerRead> far;
    vir::Int weight_z;
    std::array<vir::Int, 2> slices; ///< valid if the two are first looked for in swatches
};

/// An invalid level is the first.
class LevelSampler {
public:
    LevelSampler(const TextureImage& image, const TexelFilter& filter, const Lookup& lookup)
        : image_(image), filter_(filter), lookup_(lookup)
    {
    }

    [[nodiscard]] const TextureImage& image() const { return image_; }
    [[nodiscard]] const TexelFilter& filter() const { return filter_; }
    [[nodiscard]] const Lookup& lookup() const { return lookup_; }

    /// Whether a filter can meet more than one row of texels, or the border above or below them.
    [[nodiscard]] bool reads_rows() const;
    [[nodiscard]] Axis axis(uint32_t index, vir::Int level, const Coordinates& coordinates) const;
    /// For a target that is not 3D.
    [[nodiscard]] LayerRead start_layer(vir::Int level, const Axis& x, const Axis& y, vir::Mask lanes,
                                        Windows windows = Windows::Best) const;
    [[nodiscard]] LevelRead start_level(vir::Int level, const Coordinates& coordinates,
                                        vir::Mask lanes) const;

    /// The raw texels.
    [[nodiscard]] Taps read_layer(const LayerRead& read) const;
    /// The raw texels, from words that the caller has read.
    [[nodiscard]] Taps with_borders(const LayerRead& read, const Taps& words) const;
    [[nodiscard]] Texel filter_layer(const LayerRead& read) const;
    [[nodiscard]] Texel filter_level(const LevelRead& read) const;

private:
    [[nodiscard]] vir::Int layer(vir::Int level, vir::Int face) const;
    [[nodiscard]] Taps raw_texels(const Footprint& footprint, Taps words) const;
    [[nodiscard]] Taps read_across_faces(const LayerRead& read) const;
    [[nodiscard]] Taps read_slices(const LevelRead& read) const;

    const TextureImage& image_;
    const TexelFilter& filter_;
    Lookup lookup_;
};

} // namespace mygpu::device::texture
