// SPDX-License-Identifier: MIT
// A primitive after setup: all that a tile needs to cover and to shade it.
//
// Coverage and interpolation are described apart. Coverage is a box cut by three edges; interpolation is a
// set of planes that weigh three vertices. The pieces of a clipped triangle, a wide line or a point thus
// share their planes and their vertices. In window space, pixel centres lie on whole numbers.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "mygpu/device/raster/target.h"
#include "mygpu/spec/constants.h"

namespace mygpu::device::raster {

inline constexpr int32_t kSubpixelBits = spec::kSubpixelBits;
inline constexpr int32_t kSubpixels = 1 << kSubpixelBits;

/// Vertices lie within these coordinates, so that an edge function changes by under 2^30 across a tile.
inline constexpr float kGuardMin_px = -7000;
inline constexpr float kGuardMax_px = 23400;

/// The furthest of a primitive's vertices may be this many times as far as the nearest. Beyond that, its
/// values would drown those of the near pixels in rounding errors: see interpolation.h.
inline constexpr float kMaxDistanceRatio = 4;

/// The shaded vertices that a primitive's varyings come from. The first has the flat ones.
using Vertices = std::array<const std::byte*, 3>;

/// base + per_y * dy + per_x * dx, where dx and dy are pixels from the primitive's reference point.
struct Plane {
    float base = 0, per_x = 0, per_y = 0;
};

enum class Kind : uint32_t { Triangle, Line, Point };

/// The fields of Primitive::flags. They share a word so that the setup kernels can make them for 16 lanes at
/// once.
inline constexpr uint32_t kBackFacing = 1 << 0;
inline constexpr uint32_t kKindShift = 1;       ///< 2 bits
inline constexpr uint32_t kWideEdges = 1 << 3;  ///< edge functions may need 64 bits within the box
inline constexpr uint32_t kViewportShift = 4;   ///< 4 bits
inline constexpr uint32_t kLayerShift = 8;      ///< 11 bits
inline constexpr uint32_t kBoxCuts = 1 << 19;   ///< the box leaves out samples that the edges would let in
inline constexpr uint32_t kRemainderShift = 20; ///< 4 bits an edge: the sixteenths that c drops

constexpr uint32_t flags_of(Kind kind)
{
    return static_cast<uint32_t>(kind) << kKindShift;
}

/// The pixel at (x, y) from the box's corner is inside edge k if a[k] * x + b[k] * y + c[k] >= 0. The fill
/// rule is part of c. Each row of four words is loaded and stored as one, which is why the small fields
/// stand between the planes.
struct alignas(16) Primitive {
    std::array<int32_t, 3> a;
    uint16_t min_x, min_y;
    std::array<int32_t, 3> b;
    uint16_t max_x, max_y;
    std::array<int32_t, 3> c_low;
    uint32_t flags;
    Plane z;
    uint32_t id;
    Plane i; ///< vertex 1's weight, over w
    float reference_x;
    Plane j; ///< vertex 2's weight, over w
    float reference_y;
    Plane w;                       ///< 1 over w
    std::array<int32_t, 3> c_high; ///< only with kWideEdges
    Vertices vertices;

    [[nodiscard]] Box box() const { return {min_x, min_y, max_x, max_y}; }
    [[nodiscard]] Kind kind() const { return static_cast<Kind>((flags >> kKindShift) & 3); }
    [[nodiscard]] uint32_t viewport() const { return (flags >> kViewportShift) & 15; }
    [[nodiscard]] uint32_t layer() const { return (flags >> kLayerShift) & 2047; }
    [[nodiscard]] int32_t remainder(uint32_t edge) const
    {
        return static_cast<int32_t>(flags >> (kRemainderShift + 4 * edge)) & 15;
    }
    [[nodiscard]] int64_t c(uint32_t edge) const
    {
        return (flags & kWideEdges) != 0 ? (int64_t{c_high[edge]} << 32) + static_cast<uint32_t>(c_low[edge])
                                         : c_low[edge];
    }
};
static_assert(sizeof(Primitive) == 144);

/// Any address will do.
inline void prefetch(const Primitive* primitive)
{
    const auto address = reinterpret_cast<uintptr_t>(primitive);
    __builtin_prefetch(primitive);
    __builtin_prefetch(reinterpret_cast<const void*>(address + 64));
    __builtin_prefetch(reinterpret_cast<const void*>(address + 128));
}

/// Follows the Primitive of a point or a rectangular line. For a point, s and t are sprite coordinates and
/// `size_s` is its size. For a line, they are pixels across and along from its middle, and the sizes are its
/// width and length.
struct Shape {
    Plane s;
    float size_s = 0;
    Plane t;
    float size_t = 0;
};

struct ShapedPrimitive {
    Primitive primitive;
    Shape shape;
};

} // namespace mygpu::device::raster
