// SPDX-License-Identifier: MIT
// Reaches the elements of a wide texture, although the lanes of a vector hold only 32 bits.
//
// A gather takes one base address, and an offset of 31 bits for each lane. So each lane works out its
// element's offset twice. Once is exact, but wraps round at 4 GiB. The other is coarse: it counts units of
// 4 KiB and may fall short by up to 256 MiB, but does not wrap.
//
// A loop then takes the first lane that is still waiting, and puts the base 512 MiB before its coarse offset.
// That "segment" serves every lane whose coarse offset is within 512 MiB of the same. Their distances from
// the base are below 2 GiB, so the low 32 bits of the exact offset, less those of the base, give them in
// full. Neighbouring pixels read neighbouring texels, so the loop nearly always runs once.
#pragma once

#include "mygpu/device/texture/branch.h"
#include "mygpu/device/texture/image.h"

namespace mygpu::device::texture {

/// The part of a texture that one base address reaches. One that is not wide is a single segment.
class Segment {
public:
    /// All of a texture that is not wide.
    Segment(const TextureImage& image, const PerLanePlane& plane) : base_(image.base(plane)) {}
    /// The segment around the first of `waiting`.
    Segment(const TextureImage& image, const PerLanePlane& plane, vir::Int coarse_offset, vir::Mask waiting);

    [[nodiscard]] vir::Scalar base() const { return base_; }
    /// From the base, given the low 32 bits of the offsets in the texture. Lanes whose elements lie outside
    /// the segment get those of a lane within it.
    [[nodiscard]] vir::Int offsets_B(vir::Int low_B) const;
    /// Those of `lanes` whose elements lie in the segment.
    [[nodiscard]] vir::Mask among(vir::Mask lanes) const { return lanes_.valid() ? lanes & lanes_ : lanes; }

private:
    vir::Scalar base_;
    vir::Int base_low_B_;
    vir::Mask lanes_;
};

/// Emits `access` in a loop over the segments that `lanes` need. Each lane gets what it gave in that lane's,
/// and the other lanes get zero.
Taps for_each_segment(const TextureImage& image, const PerLanePlane& plane, vir::Int coarse_offset,
                      vir::Mask lanes, FunctionRef<Taps(const Segment&)> access);

} // namespace mygpu::device::texture
