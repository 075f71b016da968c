// SPDX-License-Identifier: MIT
// Filters within one level of a texture: what every way of sampling is built from.
#include "mygpu/device/texture/level_sampler.h"

#include "mygpu/device/texture/quads.h"
#include "mygpu/device/texture/swatch.h"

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

bool LevelSampler::reads_rows() const
{
    const spec::Wrap wrap = lookup_.sampler.wrap[1];
    const bool has_no_border = wrap == spec::Wrap::Repeat || wrap == spec::Wrap::MirrorRepeat ||
                               wrap == spec::Wrap::ClampToEdge || wrap == spec::Wrap::MirrorClampToEdge;
    return image_.dimensions() > 1 && !(image_.state().single_row && has_no_border);
}

Axis LevelSampler::axis(uint32_t index, Int level, const Coordinates& coordinates) const
{
    if (index >= image_.dimensions() || (index == 1 && !reads_rows())) {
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
    // A quad often straddles two slices, which no window can hold.
    const bool in_swatches = has_swatches(image_) && z.weight.valid() && y.texel[1].valid();
    const auto start_slice = [&](size_t i) {
        const Footprint footprint{image_.plane(level, z.texel[i]), x.texel, y.texel, {x.wraps, y.wraps}};
        return LayerRead{x,
                         y,
                         footprint,
                         lanes,
                         z.outside[i],
                         TexelRead(image_, footprint, lanes, in_swatches ? Windows::None : Windows::Best)};
    };
    LevelRead read{start_slice(0), std::nullopt, z.weight};
    if (z.weight.valid())
        read.far.emplace(start_slice(1));
    if (in_swatches)
        read.slices = z.texel;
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

/// Each tap gets the near slice's word and then the far one's. A quad reads its swatch in three slices, of
/// which each lane takes two: three gathers in place of eight.
Taps LevelSampler::read_slices(const LevelRead& read) const
{
    const Footprint& footprint = read.near.footprint;
    const Swatch swatch(image_, footprint);
    const Int level = first_of_quad(footprint.plane).level;
    const Int last = image_.size(2, level) - 1U;
    const Int lowest = least_of_quad(read.slices[0]);
    const auto slice = [&](Int first, uint32_t step) { return min_unsigned(first + step, last); };
    Mask outside = swatch.outside() | greater_signed(read.slices[0] - lowest, 1U) |
                   (read.slices[1] != slice(read.slices[0], 1));
    if (level.valid())
        outside = outside | (footprint.plane.level != level);

    const auto join = [](auto near, auto far) {
        Taps taps;
        for (size_t tap = 0; tap < taps.size(); ++tap)
            taps[tap] = {near(tap), far(tap)};
        return taps;
    };
    const auto from_swatches = [&] {
        const auto words = [&](uint32_t step) {
            return swatch.read(image_.plane(level, slice(lowest, step)));
        };
        const Mask is_lowest = read.slices[0] == lowest;
        const format::Words first = words(0);
        const format::Words middle = words(1);
        const std::array<Int, 4> near = swatch.unpack(select_texel(is_lowest, first, middle));
        const std::array<Int, 4> far = swatch.unpack(select_texel(is_lowest, middle, words(2)));
        return join([&](size_t tap) { return near[tap]; }, [&](size_t tap) { return far[tap]; });
    };
    const auto by_gathers = [&] {
        const Taps near = read.near.texels.finish();
        const Taps far = read.far->texels.finish();
        return join([&](size_t tap) { return near[tap][0]; }, [&](size_t tap) { return far[tap][0]; });
    };
    return choose(image_.builder(), none(read.near.lanes & outside), Likelihood::Usual, from_swatches,
                  by_gathers);
}

Texel LevelSampler::filter_level(const LevelRead& read) const
{
    if (read.slices[0].valid()) {
        const Taps both = read_slices(read);
        const auto filter_slice = [&](const LayerRead& slice, size_t i) {
            const Taps words = {{{both[0][i]}, {both[1][i]}, {both[2][i]}, {both[3][i]}}};
            return filter_.blend(with_borders(slice, words), slice.x.weight, slice.y.weight);
        };
        const Texel near = filter_slice(read.near, 0);
        return filter_.mix(near, filter_slice(*read.far, 1), read.weight_z);
    }
    const Texel near = filter_layer(read.near);
    return read.far ? filter_.mix(near, filter_layer(*read.far), read.weight_z) : near;
}

} // namespace mygpu::device::texture
