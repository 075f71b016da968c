// SPDX-License-Identifier: MIT
// The geometry of cube maps: which face a direction hits, and which texel lies over a face's edge.
#pragma once

#include "mygpu/device/texture/wrap.h"

namespace mygpu::device::texture {

using Direction = std::array<vir::Float, 3>;

class CubeProjection {
public:
    explicit CubeProjection(const Direction& direction);

    /// From 0 to 5, whatever the direction.
    [[nodiscard]] vir::Int face() const;
    /// From 0 to 1 across the face.
    [[nodiscard]] std::array<vir::Float, 2> coordinates() const;
    /// How the coordinates change when the direction does.
    [[nodiscard]] std::array<vir::Float, 2> gradient(const Direction& change) const;

private:
    /// Along the face's s and t, and away from the centre.
    [[nodiscard]] Direction on_face(const Direction& vector) const;

    vir::Mask y_major_, z_major_;
    vir::Int sign_;
    Direction projected_;
    vir::Float half_inverse_;
};

struct CubeTexel {
    vir::Int face, x, y;
};

/// Tap 2j + i of a footprint whose axes were wrapped by Clamp, moved to the next face where it is outside its
/// own. At a corner it is one of the texels that meet there.
CubeTexel cross_edges(vir::Int face, const Axis& x, const Axis& y, uint32_t tap, vir::Int last);

} // namespace mygpu::device::texture
