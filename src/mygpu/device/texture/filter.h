// SPDX-License-Identifier: MIT
// The arithmetic on texels: conversion, borders, comparison and weighted sums.
#pragma once

#include "mygpu/device/texture/branch.h"
#include "mygpu/device/texture/keys.h"
#include "mygpu/device/texture/wrap.h"

namespace mygpu::device::texture {

/// A value in whichever form its TexelFilter computes with. Vectors that the form does not need are invalid.
using Texel = std::array<vir::Int, 4>;

/// Computes with the stored channels as floats, or integers if it never interpolates. Unsigned normalised
/// bytes are instead interpolated two to a vector, in 16-bit lanes: X and Z in the first, Y and W in the
/// second. Such a texel is raw as it is read, and has eight more bits once it has been through blend().
class TexelFilter {
public:
    /// `reference` is valid for a comparison.
    TexelFilter(vir::Builder& b, const TextureState& texture, const SamplerState& sampler,
                vir::Scalar bound_sampler, vir::Float reference, bool interpolates);

    /// The form of weight that it takes.
    [[nodiscard]] Weights weights() const { return packed_ ? Weights::Byte : Weights::Float; }
    [[nodiscard]] vir::Int weight_of_256ths(vir::Int fraction) const;

    [[nodiscard]] Texel raw_texel(const format::Words& words) const;
    [[nodiscard]] Texel raw_border() const;
    [[nodiscard]] Texel raw_mean(const Texel& a, const Texel& b, const Texel& c) const;

    /// Of one, two or four raw taps: an axis with one tap has an invalid weight.
    [[nodiscard]] Texel blend(const Taps& taps, vir::Int weight_x, vir::Int weight_y) const;
    /// Between blended texels. A weight of zero gives exactly `a`.
    [[nodiscard]] Texel mix(const Texel& a, const Texel& b, vir::Int weight) const;

    /// Adds a blended texel to a sum of up to eight, in `lanes`. A sum starts as zeros.
    [[nodiscard]] Texel accumulate(const Texel& sum, const Texel& texel, vir::Mask lanes) const;
    /// What a sum's stored channels must be multiplied by.
    [[nodiscard]] float sum_scale() const { return packed_ ? 8 : 1; }
    [[nodiscard]] Texel zeros() const;

    /// The stored channels of a blended texel.
    [[nodiscard]] format::Channels stored_channels(const Texel& texel) const;
    /// Red, green, blue and alpha, through both swizzles.
    [[nodiscard]] format::Channels color(const format::Channels& stored) const;

private:
    /// Whether it filters halves, or floats that are smaller still.
    [[nodiscard]] bool has_short_floats() const;
    [[nodiscard]] Texel compare(const format::Channels& stored) const;
    [[nodiscard]] Texel mix_raw(const Texel& a, const Texel& b, vir::Int weight) const;

    vir::Builder& b_;
    spec::Format format_;
    std::array<spec::Channel, 4> view_swizzle_;
    SamplerState sampler_;
    vir::Scalar bound_sampler_;
    vir::Float reference_;
    bool packed_;
};

Texel select_texel(vir::Mask lanes, const Texel& yes, const Texel& no);

} // namespace mygpu::device::texture
