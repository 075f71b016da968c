// SPDX-License-Identifier: MIT
// The instructions that use a sampler: sample, gather and query_lod.
#include "mygpu/device/texture/filter.h"
#include "mygpu/device/texture/lod.h"
#include "mygpu/device/texture/texel_reader.h"

namespace mygpu::device::texture {

using format::Channels;
using spec::MipFilter;
using spec::Wrap;
using vir::Float;
using vir::Int;
using vir::Mask;

namespace {

using Coordinates = std::array<Float, 3>;

enum class Purpose : uint8_t { Sample, Gather };

Mask either(Mask a, Mask b)
{
    if (!a.valid() || !b.valid())
        return a.valid() ? a : b;
    return a | b;
}

/// Drops what the texture makes meaningless.
SamplerState effective_sampler(const Image& image, const SamplerKey& key)
{
    SamplerState sampler = state_of(key);
    if (format::is_integer(image.state().format)) {
        sampler.min_filter = sampler.mag_filter = spec::Filter::Nearest;
        sampler.anisotropic = sampler.compare = false;
        if (sampler.mip_filter == MipFilter::Linear)
            sampler.mip_filter = MipFilter::Nearest;
    }
    if (!image.state().mipmapped)
        sampler.mip_filter = MipFilter::None;
    sampler.seamless_cube &= image.is_cube();
    if (sampler.seamless_cube)
        sampler.wrap.fill(Wrap::Clamp);
    return sampler;
}

/// Fills in what a malformed instruction lacks.
SampleOperands completed(vir::Builder& b, SampleOperands operands)
{
    for (Float& coordinate : operands.coordinates) {
        if (!coordinate.valid())
            coordinate = b.constant_float(0);
    }
    for (Int& offset : operands.offset) {
        if (offset.valid() && constant_of(offset) == 0U)
            offset = {};
    }
    if (!operands.lanes.valid())
        operands.lanes = b.constant_mask(0xffff);
    return operands;
}

/// Halves round down.
Int nearest_level(Int level_256ths)
{
    return (level_256ths + 127U) >> 8U;
}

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
    Int weight_z;
};

/// Emits one instruction. Each method adds one layer of filtering to the one before it.
class Sampling {
public:
    Sampling(const Image& image, const SamplerRef& sampler, const SampleOperands& operands, Purpose purpose)
        : b_(image.builder()), image_(image), operands_(completed(b_, operands)),
          sampler_(effective_sampler(image, sampler.key)), bound_sampler_(sampler.address),
          filter_(b_, image.state(), sampler_, sampler.address, sampler_.compare ? operands.compare : Float{},
                  purpose == Purpose::Sample &&
                      (is_ever_linear() || sampler_.mip_filter == MipFilter::Linear))
    {
        coordinates_ = {operands_.coordinates[0], operands_.coordinates[1], operands_.coordinates[2]};
        if (image.is_cube()) {
            cube_.emplace(coordinates_);
            coordinates_ = {cube_->coordinates()[0], cube_->coordinates()[1]};
        }
        if (image.is_array())
            find_layer();
    }

    [[nodiscard]] Detail detail(Logarithm logarithm) const
    {
        return find_detail(image_, sampler_, bound_sampler_, operands_, cube_, logarithm);
    }
    [[nodiscard]] MipFilter mip_filter() const { return sampler_.mip_filter; }

    Channels sample()
    {
        if (sampler_.mip_filter != MipFilter::None || sampler_.min_filter != sampler_.mag_filter ||
            sampler_.anisotropic)
            detail_ = detail(Logarithm::Quick);
        weights_ = is_ever_linear() ? filter_.weights() : Weights::None;
        if (sampler_.min_filter != sampler_.mag_filter)
            linear_ = sampler_.min_filter == spec::Filter::Linear ? detail_.minified : ~detail_.minified;
        return filter_.color(detail_.line ? sample_anisotropic() : filter_.stored_channels(sample_point()));
    }

    Channels gather(uint32_t channel)
    {
        weights_ = Weights::Gather;
        const Taps taps = read_layer(start_layer({}, axis(0, {}, coordinates_), axis(1, {}, coordinates_),
                                                 layer({}), operands_.lanes));
        // A comparison ignores the view's swizzle.
        const bool compares = sampler_.compare && operands_.compare.valid();
        const auto pick = [&](uint32_t tap) {
            return compares ? taps[tap][0] : filter_.color(taps[tap])[channel % 4];
        };
        return {pick(2), pick(3), pick(1), pick(0)};
    }

private:
    [[nodiscard]] bool is_ever_linear() const
    {
        return sampler_.min_filter == spec::Filter::Linear || sampler_.mag_filter == spec::Filter::Linear;
    }

    void find_layer()
    {
        const Float wanted = operands_.coordinates[cube_ ? 3 : image_.dimensions()] + 0.5F;
        const Float layers = to_float(image_.size(2, {}));
        if (cube_)
            first_layer_ = trunc_to_int(clamp(wanted, 0.0F, max(fma(layers, 1.0F / 6, -0.5F), 0.0F))) * 6U;
        else
            first_layer_ = trunc_to_int(clamp(wanted, 0.0F, layers - 1.0F));
    }

    [[nodiscard]] Int layer_of_face(Int level, Int face) const
    {
        return min_unsigned(first_layer_.valid() ? first_layer_ + face : face, image_.size(2, level) - 1U);
    }

    [[nodiscard]] Int layer(Int level) const
    {
        if (cube_)
            return layer_of_face(level, cube_->face());
        // The layers of a 3D texture, read as an array, shrink with the level.
        if (first_layer_.valid() && image_.state().target == spec::TextureTarget::Image3D)
            return min_unsigned(first_layer_, image_.size(2, level) - 1U);
        return first_layer_;
    }

    [[nodiscard]] Axis axis(uint32_t index, Int level, const Coordinates& coordinates) const
    {
        if (index >= image_.dimensions()) {
            const Int zero = b_.constant(0);
            return {.texel = {zero, weights_ == Weights::Gather ? zero : Int{}}};
        }
        Axis axis = wrap_axis(b_, {.wrap = sampler_.wrap[index],
                                   .weights = weights_,
                                   .unnormalized = sampler_.unnormalized,
                                   .power_of_two = index < 2 && image_.state().powers_of_two,
                                   .coordinate = coordinates[index],
                                   .size_256ths = image_.size_256ths(index, level),
                                   .size = image_.size(index, level),
                                   .offset = operands_.offset[index],
                                   .linear = linear_});
        if (weights_ == Weights::None)
            axis.weight = {};
        return axis;
    }

    [[nodiscard]] LayerRead start_layer(Int level, const Axis& x, const Axis& y, Int layer, Mask lanes,
                                        Mask outside_z = {}) const
    {
        const Footprint footprint{image_.plane(level, layer), x.texel, y.texel};
        return {x, y, footprint, lanes, outside_z, TexelRead(image_, footprint, lanes)};
    }

    [[nodiscard]] Taps raw_texels(const Footprint& footprint, Taps words) const
    {
        footprint.for_each_tap([&](uint32_t tap, Int, Int) { words[tap] = filter_.raw_texel(words[tap]); });
        return words;
    }

    [[nodiscard]] Taps with_borders(const LayerRead& read, const Taps& words) const
    {
        Taps taps = raw_texels(read.footprint, words);
        read.footprint.for_each_tap([&](uint32_t tap, Int, Int) {
            const Mask outside =
                either(either(read.x.outside[tap % 2], read.y.outside[tap / 2]), read.outside_z);
            if (outside.valid())
                taps[tap] = select_texel(outside, filter_.raw_border(), taps[tap]);
        });
        return taps;
    }

    [[nodiscard]] Taps read_across_faces(Int level, const Axis& x, const Axis& y) const
    {
        const Int last_x = image_.size(0, level) - 1U;
        const Int last_y = image_.size(1, level) - 1U;
        Taps taps;
        for (uint32_t tap = 0; tap < 4; ++tap) {
            const CubeTexel texel = cross_edges(cube_->face(), x, y, tap, last_x);
            // Nothing makes a descriptor's faces square.
            const Footprint footprint{image_.plane(level, layer_of_face(level, texel.face)),
                                      {min_unsigned(texel.x, last_x)},
                                      {min_unsigned(texel.y, last_y)}};
            taps[tap] = filter_.raw_texel(gather_texels(image_, footprint)[0]);
        }
        // Only three texels meet at a corner. The fourth is their mean.
        Taps result;
        for (uint32_t tap = 0; tap < 4; ++tap) {
            result[tap] =
                select_texel(x.outside[tap % 2] & y.outside[tap / 2],
                             filter_.raw_mean(taps[tap ^ 1], taps[tap ^ 2], taps[tap ^ 3]), taps[tap]);
        }
        return result;
    }

    /// The raw texels.
    [[nodiscard]] Taps read_layer(const LayerRead& read) const
    {
        const Axis& x = read.x;
        const Axis& y = read.y;
        if (sampler_.seamless_cube && weights_ != Weights::None) {
            const Mask on_edge = x.outside[0] | x.outside[1] | y.outside[0] | y.outside[1];
            return choose(
                b_, any(on_edge & read.lanes), Likelihood::Rare,
                [&] { return read_across_faces(read.footprint.plane.level, x, y); },
                [&] { return raw_texels(read.footprint, read.texels.finish()); });
        }
        return with_borders(read, read.texels.finish());
    }

    [[nodiscard]] Texel filter_layer(const LayerRead& read) const
    {
        return filter_.blend(read_layer(read), read.x.weight, read.y.weight);
    }

    [[nodiscard]] LevelRead start_level(Int level, const Coordinates& coordinates, Mask lanes) const
    {
        const Axis x = axis(0, level, coordinates);
        const Axis y = axis(1, level, coordinates);
        if (image_.dimensions() < 3)
            return {start_layer(level, x, y, layer(level), lanes)};
        const Axis z = axis(2, level, coordinates);
        LevelRead read{start_layer(level, x, y, z.texel[0], lanes, z.outside[0]), std::nullopt, z.weight};
        if (z.weight.valid())
            read.far.emplace(start_layer(level, x, y, z.texel[1], lanes, z.outside[1]));
        return read;
    }

    [[nodiscard]] Texel filter_level(const LevelRead& read) const
    {
        const Texel near = filter_layer(read.near);
        return read.far ? filter_.mix(near, filter_layer(*read.far), read.weight_z) : near;
    }

    [[nodiscard]] Texel sample_levels(const Coordinates& coordinates, Mask lanes) const
    {
        if (sampler_.mip_filter == MipFilter::None)
            return filter_level(start_level({}, coordinates, lanes));
        if (sampler_.mip_filter == MipFilter::Nearest)
            return filter_level(start_level(nearest_level(detail_.level), coordinates, lanes));

        const Int fraction = detail_.level & 0xffU;
        const Mask blends = lanes & (fraction != 0U);
        const LevelRead finer_read = start_level(detail_.level >> 8U, coordinates, lanes);
        const LevelRead coarser_read = start_level((detail_.level + 0xffU) >> 8U, coordinates, blends);
        const Texel finer = filter_level(finer_read);
        return choose(
            b_, any(blends), Likelihood::Even,
            [&] {
                return filter_.mix(finer, filter_level(coarser_read), filter_.weight_of_256ths(fraction));
            },
            [&] { return finer; });
    }

    /// A bilinear filter of the first level through the warp's window, and whether that holds its texels.
    [[nodiscard]] std::pair<LayerRead, vir::Scalar> start_magnified() const
    {
        const Axis x = axis(0, {}, coordinates_);
        const Axis y = axis(1, {}, coordinates_);
        const Footprint footprint{{}, x.texel, y.texel};
        const Mask lanes = operands_.lanes;
        return {{x, y, footprint, lanes, {}, TexelRead(image_, footprint, lanes, Sharing::Warp)},
                none(lanes & exceeds_any_window(footprint))};
    }

    [[nodiscard]] Texel filter_magnified(const LayerRead& read) const
    {
        return unless_centred(
            read.x, read.y,
            [&] { return filter_.blend(with_borders(read, read.texels.read_window()), {}, {}); },
            [&] {
                return filter_.blend(with_borders(read, read.texels.read_window()), read.x.weight,
                                     read.y.weight);
            });
    }

    /// Compositors and image filters sample at the centres of texels, where the first tap has all the weight.
    template <typename FirstTap, typename AllTaps>
    [[nodiscard]] Texel unless_centred(const Axis& x, const Axis& y, FirstTap first_tap,
                                       AllTaps all_taps) const
    {
        if (weights_ != Weights::Byte)
            return all_taps();
        const auto off_centre = [this](const Axis& axis) {
            return operands_.lanes & ((axis.weight & 0xffU) != 0U);
        };
        return choose(b_, none(off_centre(x) | off_centre(y)), Likelihood::Even, first_tap, all_taps);
    }

    /// sample_levels(), with shortcuts for flat images that are shown at their own size or larger.
    [[nodiscard]] Texel sample_point() const
    {
        const Mask lanes = operands_.lanes;
        const auto in_general = [&] { return sample_levels(coordinates_, lanes); };
        if (weights_ == Weights::None || image_.dimensions() != 2 || cube_ || first_layer_.valid())
            return in_general();

        const bool one_level = sampler_.mip_filter == MipFilter::None;
        if (!loads_blocks(image_)) {
            if (!one_level)
                return in_general();
            const Axis x = axis(0, {}, coordinates_);
            const Axis y = axis(1, {}, coordinates_);
            const auto first = [](const Axis& axis) {
                return Axis{.texel = {axis.texel[0]}, .outside = {axis.outside[0]}};
            };
            return unless_centred(
                x, y, [&] { return filter_layer(start_layer({}, first(x), first(y), {}, lanes)); },
                in_general);
        }
        if (one_level) {
            const auto magnified = start_magnified();
            return choose(
                b_, magnified.second, Likelihood::Even, [&] { return filter_magnified(magnified.first); },
                in_general);
        }

        // Behind a predicted branch, the first level's addresses need not wait for the level of detail.
        Outcome<Texel> outcome(b_);
        const vir::Variable<vir::Scalar> pending = b_.variable(b_.constant_scalar(1));
        b_.begin_if(none(lanes & (detail_.level != 0U)));
        const auto [read, fits] = start_magnified();
        b_.begin_if(fits);
        outcome.set(filter_magnified(read));
        b_.set(pending, b_.constant_scalar(0));
        b_.end_if();
        b_.end_if();
        b_.begin_if(b_.get(pending));
        outcome.set(in_general());
        b_.end_if();
        return outcome.get();
    }

    /// Adds `weight` times the mean of a line of taps in one level. They go in pairs, whose reads overlap.
    void add_line(Int level, Float weight, Mask lanes, Outcome<Channels>& sums) const
    {
        constexpr float kPairCovers_texels = 4;
        const Line& line = *detail_.line;
        const Float length_texels =
            level.valid() ? line.length_texels * as_float((-level + 127U) << 23U) : line.length_texels;
        const Float pairs =
            clamp(ceil(length_texels * (1 / kPairCovers_texels)), 1.0F, ceil(line.max_taps * 0.5F));
        const Float even_share = 0.5F / pairs;
        // Wide taps move together, so that they cover no more than the line.
        const Float spacing = min((1.0F - line.tap_share) / fma(pairs, 2.0F, -1.0F), even_share);
        const Float tap_weight = weight * even_share;

        const vir::Variable<Float> next = b_.variable(b_.constant_float(0));
        b_.begin_loop();
        const Float pair = b_.get(next);
        const Mask active = lanes & (pair < pairs);
        const auto start = [&](float tap) {
            const Float along = (fma(pair, 2.0F, tap + 0.5F) - pairs) * spacing;
            const Coordinates coordinates = {fma(along, line.axis[0], coordinates_[0]),
                                             fma(along, line.axis[1], coordinates_[1])};
            const Axis x = axis(0, level, coordinates);
            const Axis y = axis(1, level, coordinates);
            // A quad's pixels are a line's length apart, which is too far for a window.
            const Footprint footprint{image_.plane(level, layer(level)), x.texel, y.texel};
            return LayerRead{x, y, footprint, active, {}, TexelRead(image_, footprint, active, std::nullopt)};
        };
        const std::array<LayerRead, 2> reads = {start(0), start(1)};
        for (const LayerRead& read : reads) {
            Channels total = filter_.stored_channels(filter_layer(read));
            const Channels before = sums.get();
            for_each_vector(total, [&](size_t i, Int& value) {
                value =
                    select(active, as_int(fma(as_float(value), tap_weight, as_float(before[i]))), before[i]);
            });
            sums.set(total);
        }
        b_.set(next, pair + 1.0F);
        b_.break_if(none(active & (pair + 1.0F < pairs)));
        b_.end_loop();
    }

    /// Lines cost many taps, so two levels are blended only in the middle half of the way between them.
    void add_blended_lines(Mask lanes, Outcome<Channels>& sums) const
    {
        const Float coarser_weight =
            clamp(fma(to_float(detail_.level & 0xffU), 1.0F / 128, -0.5F), 0.0F, 1.0F);
        const vir::Variable<vir::Scalar> pass = b_.variable(b_.constant_scalar(0));
        b_.begin_loop();
        const Mask coarser = from_bits(b_.get(pass));
        const Float weight = select_float(coarser, coarser_weight, 1.0F - coarser_weight);
        const Mask counts = lanes & (weight > 0.0F);
        b_.begin_if(any(counts));
        add_line(select(coarser, detail_.level + 0xffU, detail_.level) >> 8U, weight, counts, sums);
        b_.end_if();
        b_.break_if(b_.get(pass));
        b_.set(pass, b_.constant_scalar(0xffff));
        b_.end_loop();
    }

    [[nodiscard]] Channels sample_anisotropic() const
    {
        const Mask elongated = operands_.lanes & detail_.line->lanes;
        const Mask round = operands_.lanes & ~detail_.line->lanes;
        Outcome<Channels> sums(b_);
        b_.begin_if(any(round));
        Channels point = filter_.stored_channels(sample_levels(coordinates_, round));
        for_each_vector(point, [&](size_t, Int& value) { value = select(round, value, 0U); });
        sums.set(point);
        b_.end_if();

        b_.begin_if(any(elongated));
        if (sampler_.mip_filter == MipFilter::Linear)
            add_blended_lines(elongated, sums);
        else
            add_line(sampler_.mip_filter == MipFilter::None ? Int{} : nearest_level(detail_.level),
                     b_.constant_float(1), elongated, sums);
        b_.end_if();
        return sums.get();
    }

    vir::Builder& b_;
    const Image& image_;
    SampleOperands operands_;
    SamplerState sampler_;
    vir::Scalar bound_sampler_;
    Filter filter_;
    std::optional<CubeProjection> cube_;
    Coordinates coordinates_;
    Int first_layer_; ///< of an array: the layer, or the cube's first face
    Detail detail_;
    Weights weights_{};
    Mask linear_; ///< valid if some lanes filter linearly and some do not
};

bool can_sample(const Image& image)
{
    return image.exists() && image.state().target != spec::TextureTarget::Buffer;
}

Channels zeros(vir::Builder& b)
{
    return {b.constant(0), b.constant(0), b.constant(0), b.constant(0)};
}

} // namespace

Channels sample(vir::Builder& b, const TextureRef& texture, const SamplerRef& sampler,
                const SampleOperands& operands)
{
    const Image image(b, texture);
    return can_sample(image) ? Sampling(image, sampler, operands, Purpose::Sample).sample() : zeros(b);
}

Channels gather(vir::Builder& b, const TextureRef& texture, const SamplerRef& sampler,
                const SampleOperands& operands, uint32_t channel)
{
    const Image image(b, texture);
    return can_sample(image) ? Sampling(image, sampler, operands, Purpose::Gather).gather(channel) : zeros(b);
}

std::array<Float, 2> query_lod(vir::Builder& b, const TextureRef& texture, const SamplerRef& sampler,
                               const SampleOperands& operands)
{
    const Image image(b, texture);
    const Float zero = b.constant_float(0);
    if (!can_sample(image))
        return {zero, zero};
    const Sampling sampling(image, sampler, operands, Purpose::Sample);
    const Detail detail = sampling.detail(Logarithm::Precise);
    const Float biased = to_float(detail.biased) * (1.0F / 256);
    if (sampling.mip_filter() == MipFilter::None)
        return {zero, biased};
    if (sampling.mip_filter() == MipFilter::Nearest)
        return {to_float(nearest_level(detail.level)), biased};
    return {to_float(detail.level) * (1.0F / 256), biased};
}

} // namespace mygpu::device::texture
