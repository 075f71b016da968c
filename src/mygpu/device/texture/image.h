// SPDX-License-Identifier: MIT
// The sizes of a bound texture's levels and the addresses of its elements, in vector IR.
#pragma once

#include "mygpu/device/texture/keys.h"
#include "mygpu/layout/granule.h"

namespace mygpu::device::texture {

/// For each lane, one layer of one sample of one level. An invalid level or offset means the first, in all
/// lanes.
struct PerLanePlane {
    vir::Int level;
    vir::Int offset_B;
    bool varies_within_level = false;
    vir::Int coarse_offset; ///< only in a wide texture
};

/// A plane that the whole warp agrees on.
struct SharedPlane {
    vir::Scalar address, row_stride_B, last_x, last_y;
};

/// Levels, layers, samples and coordinates that are given to it must be in range in every lane.
class TextureImage {
public:
    TextureImage(vir::Builder& b, const TextureRef& texture);

    [[nodiscard]] vir::Builder& builder() const { return b_; }
    [[nodiscard]] const TextureState& state() const { return state_; }
    [[nodiscard]] bool asks_residency() const { return asks_residency_; }
    /// False if there is no texture, or it cannot serve the instruction's target.
    [[nodiscard]] bool exists() const;
    /// The coordinates that the instruction's target has within a layer or a cube's face.
    [[nodiscard]] uint32_t dimensions() const;
    [[nodiscard]] bool is_array() const;
    [[nodiscard]] bool is_cube() const;

    /// In texels, or layers. An invalid level is the first.
    [[nodiscard]] vir::Int size(uint32_t axis, vir::Int level) const;
    [[nodiscard]] vir::Float size_256ths(uint32_t axis, vir::Int level) const;
    [[nodiscard]] vir::Int levels() const;
    [[nodiscard]] vir::Int samples() const;

    /// Any of the arguments may be invalid, for the first.
    [[nodiscard]] PerLanePlane plane(vir::Int level, vir::Int layer, vir::Int sample = {}) const;
    /// The plane of the first of `lanes`.
    [[nodiscard]] SharedPlane share(const PerLanePlane& plane, vir::Mask lanes) const;

    /// An element's address is the sum of these three. x and y count elements. In a wide texture the
    /// offsets are only the low 32 bits, which segments.h makes whole.
    [[nodiscard]] vir::Scalar base(const PerLanePlane& plane) const;
    [[nodiscard]] vir::Int column_offset_B(vir::Int x) const;
    [[nodiscard]] vir::Int row_offset_B(const PerLanePlane& plane, vir::Int y) const;
    [[nodiscard]] vir::Int row_stride_B(const PerLanePlane& plane) const;
    /// The last two together, for the first element of a tiled block.
    [[nodiscard]] vir::Int block_offset_B(const PerLanePlane& plane, vir::Int x, vir::Int y) const;
    /// From a shared plane's address.
    [[nodiscard]] vir::Scalar element_offset_B(const SharedPlane& plane, vir::Scalar x, vir::Scalar y) const;

    // ---- Wide textures

    /// At most the element's offset, and less by under 256 MiB. In an image, it is the same along a row.
    [[nodiscard]] vir::Int coarse_offset(const PerLanePlane& plane, vir::Int x, vir::Int y) const;
    /// The lanes whose element, at these two forms of its offset, is in a page that is not resident.
    [[nodiscard]] vir::Mask missing(vir::Int coarse_offset, vir::Int offset_B) const;

private:
    [[nodiscard]] vir::Int word(size_t field) const;
    [[nodiscard]] vir::Int table_entry(size_t table, vir::Int level) const;

    vir::Builder& b_;
    vir::Scalar bound_;
    isa::Target target_;
    TextureState state_;
    uint32_t element_B_;
    layout::Granule granule_;
    bool asks_residency_;
};

} // namespace mygpu::device::texture
