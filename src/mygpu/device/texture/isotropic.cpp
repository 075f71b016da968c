// SPDX-License-Identifier: MIT
// Samples one point, in the one or two levels that its level of detail names.
#include "mygpu/device/texture/isotropic.h"

#include "mygpu/device/texture/lod.h"

namespace mygpu::device::texture {

using spec::MipFilter;
using vir::Int;
using vir::Mask;

namespace {

/// A bilinear filter of the first level.
class FlatFilter {
public:
    FlatFilter(const LevelSampler& sampler, const SamplePoint& point)
        : sampler_(sampler), lanes_(point.lanes), x_(sampler.axis(0, {}, point.coordinates)),
          y_(sampler.axis(1, {}, point.coordinates))
    {
    }

    [[nodiscard]] vir::Scalar fits_window() const
    {
        return fits_any_window({{}, x_.texel, y_.texel, {x_.wraps, y_.wraps}}, lanes_);
    }

    [[nodiscard]] LayerRead start_window() const
    {
        return sampler_.start_layer({}, x_, y_, lanes_, Windows::Warp);
    }

    [[nodiscard]] Texel filter_window(const LayerRead& read) const
    {
        const auto blend = [&](Int weight_x, Int weight_y) {
            return sampler_.filter().blend(sampler_.with_borders(read, read.texels.read_window()), weight_x,
                                           weight_y);
        };
        return unless_centred([&] { return blend({}, {}); }, [&] { return blend(x_.weight, y_.weight); });
    }

    [[nodiscard]] Texel filter_anywhere() const
    {
        const auto first = [](const Axis& axis) {
            return Axis{.texel = {axis.texel[0]}, .outside = {axis.outside[0]}};
        };
        const auto filter = [&](const Axis& x, const Axis& y) {
            return sampler_.filter_layer(sampler_.start_layer({}, x, y, lanes_));
        };
        return unless_centred([&] { return filter(first(x_), first(y_)); }, [&] { return filter(x_, y_); });
    }

private:
    /// Compositors and image filters sample at the centres of texels, where the first tap has all the weight.
    template <typename FirstTap, typename AllTaps>
    [[nodiscard]] Texel unless_centred(FirstTap first_tap, AllTaps all_taps) const
    {
        const auto off_centre = [this](const Axis& axis) {
            const bool bytes = sampler_.lookup().weights == Weights::Byte;
            return lanes_ & (bytes ? (axis.weight & 0xffU) != 0U : as_float(axis.weight) != 0.0F);
        };
        return choose(sampler_.image().builder(), none(off_centre(x_) | off_centre(y_)), Likelihood::Even,
                      first_tap, all_taps);
    }

    const LevelSampler& sampler_;
    Mask lanes_;
    Axis x_, y_;
};

Texel sample_two_levels(const LevelSampler& sampler, const SamplePoint& point)
{
    const Int fraction = point.level_256ths & 0xffU;
    const Mask blends = point.lanes & (fraction != 0U);
    const LevelRead finer_read =
        sampler.start_level(point.level_256ths >> 8U, point.coordinates, point.lanes);
    const LevelRead coarser_read =
        sampler.start_level((point.level_256ths + 0xffU) >> 8U, point.coordinates, blends);
    const Texel finer = sampler.filter_level(finer_read);
    const TexelFilter& filter = sampler.filter();
    return choose(
        sampler.image().builder(), any(blends), Likelihood::Even,
        [&] {
            return filter.mix(finer, sampler.filter_level(coarser_read), filter.weight_of_256ths(fraction));
        },
        [&] { return finer; });
}

/// Behind a predicted branch, the first level's addresses need not wait for the level of detail.
Texel try_first_level(const LevelSampler& sampler, const SamplePoint& point)
{
    vir::Builder& b = sampler.image().builder();
    BranchResult<Texel> outcome(b);
    const vir::Variable<vir::Scalar> pending = b.variable(b.constant_scalar(1));
    b.begin_if(none(point.lanes & (point.level_256ths != 0U)));
    const FlatFilter flat(sampler, point);
    b.begin_if(flat.fits_window());
    outcome.set(flat.filter_window(flat.start_window()));
    b.set(pending, b.constant_scalar(0));
    b.end_if();
    b.end_if();
    b.begin_if(b.get(pending));
    outcome.set(sample_levels(sampler, point));
    b.end_if();
    return outcome.get();
}

} // namespace

Texel sample_levels(const LevelSampler& sampler, const SamplePoint& point)
{
    const MipFilter mip_filter = sampler.lookup().sampler.mip_filter;
    if (mip_filter == MipFilter::Linear)
        return sample_two_levels(sampler, point);
    const Int level = mip_filter == MipFilter::Nearest ? nearest_level(point.level_256ths) : Int{};
    return sampler.filter_level(sampler.start_level(level, point.coordinates, point.lanes));
}

Texel sample_point(const LevelSampler& sampler, const SamplePoint& point)
{
    const TextureImage& image = sampler.image();
    if (sampler.lookup().weights == Weights::None || image.dimensions() != 2 || image.is_cube() ||
        image.is_array() || !sampler.reads_rows())
        return sample_levels(sampler, point);
    if (sampler.lookup().sampler.mip_filter != MipFilter::None)
        return loads_blocks(image) ? try_first_level(sampler, point) : sample_levels(sampler, point);

    const FlatFilter flat(sampler, point);
    if (!loads_blocks(image))
        return flat.filter_anywhere();
    const LayerRead read = flat.start_window();
    return choose(
        image.builder(), flat.fits_window(), Likelihood::Even, [&] { return flat.filter_window(read); },
        [&] { return sample_levels(sampler, point); });
}

} // namespace mygpu::device::texture
