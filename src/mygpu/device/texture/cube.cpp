// SPDX-License-Identifier: MIT
// The geometry of cube maps: which face a direction hits, and which texel lies over a face's edge.
//
// A direction hits the face of its longest component. Two of the others, divided by that one, run from -1 to
// 1 across the face, and kFaces says which and with what signs. (2, 1, -1) hits +x, where s runs along -z and
// t along -y. So s is (1/2 + 1) / 2 = 0.75, and t is (-1/2 + 1) / 2 = 0.25.
//
// A seamless filter at a face's edge needs texels of the next face, which may be turned or mirrored.
// neighbours() works that out from kFaces at compile time. Past the right edge of +x we are moving along -z,
// so the next face is -z. Both have t along -y, so the row stays the same, and the texel is in column 0
// there.
#include "mygpu/device/texture/cube.h"

namespace mygpu::device::texture {

using vir::Float;
using vir::Int;
using vir::Mask;

namespace {

constexpr uint32_t kSignBit = 0x80000000;

/// 1, 2 and 3 are x, y and z; negatives point the other way.
struct FaceAxes {
    int normal, s, t;
};
constexpr std::array<FaceAxes, 6> kFaces = {
    {{1, -3, -2}, {-1, 3, -2}, {2, 1, 3}, {-2, 1, -3}, {3, 1, -2}, {-3, -1, -2}}};

// What lies over an edge: a face, in the low bits, and how the edge runs on it.
constexpr uint32_t kFaceBits = 7;
constexpr uint32_t kRunsAlongX = 8;
constexpr uint32_t kReversed = 16;
constexpr uint32_t kOnFarSide = 32;

/// For each face. Edges are the left, the right, the top and the bottom.
constexpr std::array<uint32_t, kLanes> neighbours(uint32_t edge)
{
    std::array<uint32_t, kLanes> table{};
    for (uint32_t face = 0; face < 6; ++face) {
        const FaceAxes& from = kFaces[face];
        const int outward = (edge < 2 ? from.s : from.t) * (edge % 2 == 0 ? -1 : 1);
        const int along = edge < 2 ? from.t : from.s;
        for (uint32_t next = 0; next < 6; ++next) {
            const FaceAxes& to = kFaces[next];
            if (to.normal != outward)
                continue;
            const bool along_x = to.s == along || to.s == -along;
            table[face] = next | (along_x ? kRunsAlongX : 0) |
                          ((along_x ? to.s : to.t) != along ? kReversed : 0) |
                          ((along_x ? to.t : to.s) == from.normal ? kOnFarSide : 0);
        }
    }
    return table;
}

} // namespace

CubeProjection::CubeProjection(const Direction& direction)
{
    const auto& [x, y, z] = direction;
    z_major_ = abs(z) >= max(abs(x), abs(y));
    y_major_ = ~z_major_ & (abs(y) >= abs(x));
    sign_ = as_int(select_float(z_major_, z, select_float(y_major_, y, x))) & kSignBit;
    projected_ = on_face(direction);
    half_inverse_ = 0.5F / projected_[2];
}

Direction CubeProjection::on_face(const Direction& vector) const
{
    const auto& [x, y, z] = vector;
    const auto signed_by_face = [this](Float value) { return as_float(as_int(value) ^ sign_); };
    return {select_float(y_major_, x, signed_by_face(select_float(z_major_, x, -z))),
            select_float(y_major_, signed_by_face(z), -y),
            signed_by_face(select_float(z_major_, z, select_float(y_major_, y, x)))};
}

Int CubeProjection::face() const
{
    return select(z_major_, 4U, select(y_major_, 2U, 0U)) | sign_ >> 31U;
}

std::array<Float, 2> CubeProjection::coordinates() const
{
    return {fma(projected_[0], half_inverse_, 0.5F), fma(projected_[1], half_inverse_, 0.5F)};
}

std::array<Float, 2> CubeProjection::gradient(const Direction& change) const
{
    const Direction moved = on_face(change);
    const Float receding = moved[2] * (half_inverse_ * -2.0F);
    return {fma(projected_[0], receding, moved[0]) * half_inverse_,
            fma(projected_[1], receding, moved[1]) * half_inverse_};
}

CubeTexel cross_edges(Int face, const Axis& x, const Axis& y, uint32_t tap, Int last)
{
    vir::Builder& b = *face.builder;
    const uint32_t i = tap % 2;
    const uint32_t j = tap / 2;
    const Int neighbour = select(x.outside[i], permute(b.constant_lanes(neighbours(i)), face),
                                 permute(b.constant_lanes(neighbours(2 + j)), face));
    const auto has = [&](uint32_t flag) { return (neighbour & flag) != 0U; };

    const Int from_start = select(x.outside[i], y.texel[j], x.texel[i]);
    const Int along = select(has(kReversed), last - from_start, from_start);
    const Int across = select(has(kOnFarSide), last, 0U);
    const Mask crosses = x.outside[i] | y.outside[j];
    return {select(crosses, neighbour & kFaceBits, face),
            select(crosses, select(has(kRunsAlongX), along, across), x.texel[i]),
            select(crosses, select(has(kRunsAlongX), across, along), y.texel[j])};
}

} // namespace mygpu::device::texture
