// SPDX-License-Identifier: MIT
// The arithmetic on texels: conversion, borders, comparison and weighted sums.
#include "mygpu/device/texture/filter.h"

#include <cstddef>

#include "mygpu/device/texture/compression.h"

namespace mygpu::device::texture {

using format::Channels;
using spec::Channel;
using spec::CompareFunc;
using vir::Float;
using vir::Int;
using vir::Mask;

namespace {

/// The low byte of each lane, in the low or the high byte of both its halves.
Int weight_in_low_bytes(Int weight)
{
    return shuffle_bytes(weight, {0, -1, 0, -1, 4, -1, 4, -1, 8, -1, 8, -1, 12, -1, 12, -1});
}

Int weight_in_high_bytes(Int weight)
{
    return shuffle_bytes(weight, {-1, 0, -1, 0, -1, 4, -1, 4, -1, 8, -1, 8, -1, 12, -1, 12});
}

/// `function(i)` for each vector i that `shape` has.
template <typename Function>
Texel like(const Texel& shape, Function function)
{
    Texel result;
    for (uint32_t i = 0; i < 4; ++i) {
        if (shape[i].valid())
            result[i] = function(i);
    }
    return result;
}

/// A sum of two products needs no care for infinities, as a difference does. Two equal texels still give
/// exactly their value, as long as the weights add up to exactly one and the value's last bit is zero.
Texel mix_short_floats(const Texel& a, const Texel& b, Float weight)
{
    const Float first_weight = 1.0F - weight;
    const Float second_weight = 1.0F - first_weight;
    const Mask has_second = weight != 0.0F;
    return like(a, [&](uint32_t i) {
        const Float first = as_float(a[i]) * first_weight;
        return as_int(select_float(has_second, fma(as_float(b[i]), second_weight, first), first));
    });
}

Mask passes(CompareFunc function, Float reference, Float texel)
{
    switch (function) {
    case CompareFunc::Less:
        return reference < texel;
    case CompareFunc::Equal:
        return reference == texel;
    case CompareFunc::LessEqual:
        return reference <= texel;
    case CompareFunc::Greater:
        return reference > texel;
    case CompareFunc::NotEqual:
        return reference != texel;
    case CompareFunc::GreaterEqual:
        return reference >= texel;
    case CompareFunc::Never:
    case CompareFunc::Always:
        break;
    }
    return reference.builder->constant_mask(function == CompareFunc::Always ? 0xffff : 0);
}

} // namespace

Texel select_texel(Mask lanes, const Texel& yes, const Texel& no)
{
    return like(no, [&](uint32_t i) { return select(lanes, yes[i], no[i]); });
}

TexelFilter::TexelFilter(vir::Builder& b, const TextureState& texture, const SamplerState& sampler,
                         vir::Scalar bound_sampler, Float reference, bool interpolates)
    : b_(b), format_(decoded_format(texture.format)), view_swizzle_(texture.swizzle), sampler_(sampler),
      bound_sampler_(bound_sampler), reference_(reference),
      packed_(interpolates && format::is_unorm8(format_) && !reference.valid() &&
              sampler.reduction == spec::Reduction::Average)
{
    if (reference.valid() && format_.number == spec::NumberType::Unorm)
        reference_ = clamp(reference, 0.0F, 1.0F);
}

bool TexelFilter::has_short_floats() const
{
    return format_.number == spec::NumberType::Float && format::channel_bits(format_.layout)[0] < 32 &&
           !reference_.valid();
}

Int TexelFilter::weight_of_256ths(Int fraction) const
{
    return packed_ ? fraction : as_int(to_float(fraction) * (1.0F / 256));
}

Texel TexelFilter::compare(const Channels& stored) const
{
    if (!reference_.valid())
        return stored;
    return {as_int(select_float(passes(sampler_.compare_func, reference_, as_float(stored[0])), 1.0F, 0.0F))};
}

Texel TexelFilter::raw_texel(const format::Words& words) const
{
    if (packed_)
        return {words[0] & 0x00ff00ffU, shift_right_16(words[0], 8)};
    return compare(format::unpack_stored(format_, words));
}

Texel TexelFilter::raw_border() const
{
    Channels color;
    for (uint32_t i = 0; i < 4; ++i) {
        const auto field = static_cast<int64_t>(offsetof(BoundSampler, border) + i * sizeof(uint32_t));
        color[i] = b_.load_splat(bound_sampler_ + field, vir::Access::Constant);
    }
    if (packed_)
        return raw_texel(format::pack(b_, format_, color));

    const std::array<uint32_t, 4> bits = format::channel_bits(format_.layout);
    Channels stored;
    for (uint32_t i = 0; i < 4 && bits[i] != 0; ++i)
        stored[i] = format::clamp_to_range(format_, i, color[format::source_of(format_, i).value_or(i)]);
    // So that a weight of one leaves the border as it is, even if it is a denormal.
    if (has_short_floats())
        stored = like(stored, [&](uint32_t i) { return as_int(as_float(stored[i]) * 1.0F); });
    return compare(stored);
}

Texel TexelFilter::raw_mean(const Texel& a, const Texel& b, const Texel& c) const
{
    return like(a, [&](uint32_t i) {
        constexpr uint32_t kThirds = (0x10000 / 3 + 1) * 0x10001;
        if (packed_)
            return mul_high_unsigned_16(add_16(add_16(a[i], b[i]), add_16(c[i], 0x10001U)), kThirds);
        const Float first = as_float(a[i]);
        if (sampler_.reduction != spec::Reduction::Average)
            return a[i];
        // In differences, so that three equal texels give exactly their value.
        return as_int(fma((as_float(b[i]) - first) + (as_float(c[i]) - first), 1.0F / 3, first));
    });
}

Texel TexelFilter::mix_raw(const Texel& a, const Texel& b, Int weight) const
{
    if (!packed_)
        return weight.valid() ? mix(a, b, weight) : a;
    if (!weight.valid())
        return like(a, [&](uint32_t i) { return shift_left_16(a[i], 8); });
    const Int second = weight_in_low_bytes(weight);
    const Int first = sub_16(b_.constant(0x01000100), second);
    return like(a, [&](uint32_t i) { return add_16(mul_low_16(a[i], first), mul_low_16(b[i], second)); });
}

Texel TexelFilter::blend(const Taps& taps, Int weight_x, Int weight_y) const
{
    const Texel top = mix_raw(taps[0], taps[1], weight_x);
    return weight_y.valid() ? mix(top, mix_raw(taps[2], taps[3], weight_x), weight_y) : top;
}

Texel TexelFilter::mix(const Texel& a, const Texel& b, Int weight) const
{
    if (packed_) {
        const Int second = weight_in_high_bytes(weight);
        return like(a, [&](uint32_t i) {
            return add_16(sub_16(a[i], mul_high_unsigned_16(a[i], second)),
                          mul_high_unsigned_16(b[i], second));
        });
    }
    if (has_short_floats() && sampler_.reduction == spec::Reduction::Average)
        return mix_short_floats(a, b, as_float(weight));
    // A texel with no weight must not count in a minimum or maximum, nor bring in its infinity or NaN.
    const Mask only_first = as_float(weight) == 0.0F;
    return like(a, [&](uint32_t i) {
        const Float first = as_float(a[i]);
        const Float second = as_float(b[i]);
        if (sampler_.reduction == spec::Reduction::Min)
            return select(only_first, a[i], as_int(min(first, second)));
        if (sampler_.reduction == spec::Reduction::Max)
            return select(only_first, a[i], as_int(max(first, second)));
        const Float sum = fma(second - first, as_float(weight), first);
        if (format_.number != spec::NumberType::Float || reference_.valid())
            return as_int(sum);
        // The difference turns an infinite first texel into NaN. With an infinity, weights do not matter.
        return select(only_first, a[i], as_int(select_float(sum != sum, first + second, sum)));
    });
}

Texel TexelFilter::accumulate(const Texel& sum, const Texel& texel, Mask lanes) const
{
    return like(texel, [&](uint32_t i) {
        return select(lanes,
                      packed_ ? add_16(sum[i], shift_right_16(texel[i], 3))
                              : as_int(as_float(sum[i]) + as_float(texel[i])),
                      sum[i]);
    });
}

Texel TexelFilter::zeros() const
{
    const Int zero = b_.constant(0);
    return like(raw_texel({zero, zero, zero, zero}), [&](uint32_t) { return zero; });
}

Channels TexelFilter::stored_channels(const Texel& texel) const
{
    if (!packed_)
        return texel;
    const std::array<uint32_t, 4> bits = format::channel_bits(format_.layout);
    Channels stored;
    for (uint32_t i = 0; i < 4 && bits[i] != 0; ++i)
        stored[i] =
            as_int(format::scale_field(i < 2 ? texel[i] : texel[i - 2] >> 16U, 0xffff, 1.0F / (255 * 256)));
    return stored;
}

Channels TexelFilter::color(const Channels& stored) const
{
    const bool integer = format::is_integer(format_);
    constexpr std::array<Channel, 4> kCompared = {Channel::X, Channel::X, Channel::X, Channel::One};
    return format::swizzle(
        b_, view_swizzle_,
        format::swizzle(b_, reference_.valid() ? kCompared : format_.swizzle, stored, integer), integer);
}

} // namespace mygpu::device::texture
