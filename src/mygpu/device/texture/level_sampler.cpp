// SPDX-License-Identifier: MIT
// Filters within one level of a texture: what every way of sampling is built from.
#include "mygpu/device/texture/level_sampler.h"

namespace mygpu::device::texture {

using vir::Int;
using vir::Mask;

namespace {

Mask either(Mask a, Mask b)
{
    if (!a.valid() || !b.valid())
        return a.valid() ? a : b;
    return a | b;
}

} // namespace

Int LevelSampler::layer(Int level, Int face) const
{
    const Int first = lookup_.first_layer;
    // Nothing makes a descriptor have six faces, and a 3D texture that is read as an array shrinks.
    if (face.valid())
        return min_unsigned(first.valid() ? first + face : face, image_.size(2, level) - 1U);
    if (first.valid() && image_.state().target == spec::TextureTarget::Image3D)
        return min_unsigned(first, image_.size(2, level) - 1U);
    return first;
}

Axis LevelSampler::axis(uint32_t index, Int level, const Coordinates& coordinates) const
{
    if (index >= image_.dimensions()) {
        const Int zero = image_.builder().constant(0);
        return {.texel = {zero, lookup_.weights == Weights::Gather ? zero : Int{}}};
    }
    Axis axis = wrap_axis(image_.builder(), {.wrap = lookup_.sampler.wrap[index],
                                             .weights = lookup_.weights,
                                             .unnormalized = lookup_.sampler.unnormalized,
                                             .power_of_two = index < 2 && image_.state().powers_of_two,
                                             .coordinate = coordinates[index],
                                             .size_256ths = image_.size_256ths(index, level),
                                             .size = image_.size(index, level),
                                             .offset = lookup_.offset[index],
                                             .linear = lookup_.linear});
    if (lookup_.weights == Weights::None)
        axis.weight = {};
    return axis;
}

LayerRead LevelSampler::start_layer(Int level, const Axis& x, const Axis& y, Mask lanes,
                                    Windows windows) const
{
    const Footprint footprint{
        image_.plane(level, layer(level, lookup_.face)), x.texel, y.texel, {x.wraps, y.wraps}};
    return {x, y, footprint, lanes, {}, TexelRead(image_, footprint, lanes, windows)};
}

LevelRead LevelSampler::start_level(Int level, const Coordinates& coordinates, Mask lanes) const
{
    const Axis x = axis(0, level, coordinates);
    const Axis y = axis(1, level, coordinates);
    if (image_.dimensions() < 3)
        return {start_layer(level, x, y, lanes)};

    const Axis z = axis(2, level, coordinates);
    const auto start_slice = [&](size_t i) {
        const Footprint footprint{image_.plane(level, z.texel[i]), x.texel, y.texel, {x.wraps, y.wraps}};
        return LayerRead{x, y, footprint, lanes, z.outside[i], TexelRead(image_, footprint, lanes)};
    };
    LevelRead read{start_slice(0), std::nullopt, z.weight};
    if (z.weight.valid())
        read.far.emplace(start_slice(1));
    return read;
}

Taps LevelSampler::raw_texels(const Footprint& footprint, Taps words) const
{
    footprint.for_each_tap([&](uint32_t tap, Int, Int) { words[tap] = filter_.raw_texel(words[tap]); });
    return words;
}

Taps LevelSampler::with_borders(const LayerRead& read, const Taps& words) const
{
    Taps taps = raw_texels(read.footprint, words);
    read.footprint.for_each_tap([&](uint32_t tap, Int, Int) {
        const Mask outside = either(either(read.x.outside[tap % 2], read.y.outside[tap / 2]), read.outside_z);
        if (outside.valid())
            taps[tap] = select_texel(outside, filter_.raw_border(), taps[tap]);
    });
    return taps;
}

Taps LevelSampler::read_across_faces(const LayerRead& read) const
{
    const Int level = read.footprint.plane.level;
    const Int last_x = image_.size(0, level) - 1U;
    const Int last_y = image_.size(1, level) - 1U;
    Taps taps;
    for (uint32_t tap = 0; tap < 4; ++tap) {
        const CubeTexel texel = cross_edges(lookup_.face, read.x, read.y, tap, last_x);
        // Nothing makes a descriptor's faces square.
        const Footprint footprint{image_.plane(level, layer(level, texel.face)),
                                  {min_unsigned(texel.x, last_x)},
                                  {min_unsigned(texel.y, last_y)}};
        taps[tap] = filter_.raw_texel(gather_texels(image_, footprint)[0]);
    }
    // Only three texels meet at a corner. The fourth is their mean.
    Taps result;
    for (uint32_t tap = 0; tap < 4; ++tap) {
        result[tap] = select_texel(read.x.outside[tap % 2] & read.y.outside[tap / 2],
                                   filter_.raw_mean(taps[tap ^ 1], taps[tap ^ 2], taps[tap ^ 3]), taps[tap]);
    }
    return result;
}

Taps LevelSampler::read_layer(const LayerRead& read) const
{
    if (!lookup_.sampler.seamless_cube || lookup_.weights == Weights::None)
        return with_borders(read, read.texels.finish());
    const Mask on_edge = read.x.outside[0] | read.x.outside[1] | read.y.outside[0] | read.y.outside[1];
    return choose(
        image_.builder(), any(on_edge & read.lanes), Likelihood::Rare,
        [&] { return read_across_faces(read); },
        [&] { return raw_texels(read.footprint, read.texels.finish()); });
}

Texel LevelSampler::filter_layer(const LayerRead& read) const
{
    return filter_.blend(read_layer(read), read.x.weight, read.y.weight);
}

Texel LevelSampler::filter_level(const LevelRead& read) const
{
    const Texel near = filter_layer(read.near);
    return read.far ? filter_.mix(near, filter_layer(*read.far), read.weight_z) : near;
}

} // namespace mygpu::device::texture
