// SPDX-License-Identifier: MIT
// Averages a line of taps over each footprint that is longer than it is wide.
//
// Taps go in pairs, as two reads that overlap in time. A quad's pixels are a whole line apart, too far for a
// window; so where they can, two pixels that follow each other along the line trade work. Each read then
// takes both taps for one of them, and a quad's texels are as close together as in any other lookup.
#include "mygpu/device/texture/anisotropic.h"

namespace mygpu::device::texture {

using format::Channels;
using spec::MipFilter;
using vir::Float;
using vir::Int;
using vir::Mask;

namespace {

constexpr float kPairCovers_texels = 4;

class LineSampler {
public:
    LineSampler(const LevelSampler& sampler, const SamplePoint& point, const LongFootprint& line, bool trades)
        : b_(sampler.image().builder()), sampler_(sampler),
          line_(line), centres_{point.coordinates, point.coordinates}, taps_{b_.constant_float(0),
                                                                             b_.constant_float(1)}
    {
        if (!trades)
            return;
        const Int lanes = b_.constant_lanes({0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15});
        const Int step = select(line.along_x, 1U, 2U);
        partner_ = lanes ^ step;
        is_second_ = (lanes & step) != 0U;
        for (size_t i = 0; i < 2; ++i) {
            centres_[0][i] = as_float(permute(as_int(point.coordinates[i]), lanes & ~step));
            centres_[1][i] = as_float(permute(as_int(point.coordinates[i]), lanes | step));
        }
        taps_.fill(select_float(is_second_, 1.0F, 0.0F));
    }

    /// Adds `weight` times the mean of the line in one level.
    void add(Int level, Float weight, Mask lanes, BranchResult<Channels>& result) const
    {
        const Float length_texels =
            level.valid() ? line_.length_texels * as_float((-level + 127U) << 23U) : line_.length_texels;
        const Float pairs =
            clamp(ceil(length_texels * (1 / kPairCovers_texels)), 1.0F, ceil(line_.max_taps * 0.5F));
        const Float even_share = 0.5F / pairs;
        // Wide taps move together, so that they cover no more than the line.
        const Float spacing = min((1.0F - line_.tap_share) / fma(pairs, 2.0F, -1.0F), even_share);

        std::array<Texel, 2> sums =
            sum_taps(level, pairs, spacing,
                     partner_.valid() ? lanes | to_mask(permute(to_int(lanes), partner_)) : lanes);
        if (partner_.valid()) {
            sums = {select_texel(is_second_, sums[1], sums[0]), select_texel(is_second_, sums[0], sums[1])};
            for_each_vector(sums[1], [&](size_t, Int& sum) { sum = permute(sum, partner_); });
        }

        const TexelFilter& filter = sampler_.filter();
        const Float scale = weight * even_share * filter.sum_scale();
        const Channels first = filter.stored_channels(sums[0]);
        const Channels second = filter.stored_channels(sums[1]);
        Channels total = result.get();
        for_each_vector(total, [&](size_t i, Int& value) {
            value = select(
                lanes, as_int(fma(as_float(first[i]) + as_float(second[i]), scale, as_float(value))), value);
        });
        result.set(total);
    }

    /// Lines cost many taps, so two levels are blended only in the middle half of the way between them.
    void add_two_levels(Int level_256ths, Mask lanes, BranchResult<Channels>& result) const
    {
        const Float coarser_weight =
            clamp(fma(to_float(level_256ths & 0xffU), 1.0F / 128, -0.5F), 0.0F, 1.0F);
        const vir::Variable<vir::Scalar> pass = b_.variable(b_.constant_scalar(0));
        b_.begin_loop();
        const Mask coarser = from_bits(b_.get(pass));
        const Float weight = select_float(coarser, coarser_weight, 1.0F - coarser_weight);
        const Mask counts = lanes & (weight > 0.0F);
        b_.begin_if(any(counts));
        add(select(coarser, level_256ths + 0xffU, level_256ths) >> 8U, weight, counts, result);
        b_.end_if();
        b_.break_if(b_.get(pass));
        b_.set(pass, b_.constant_scalar(0xffff));
        b_.end_loop();
    }

private:
    /// One sum for each of the two reads.
    [[nodiscard]] std::array<Texel, 2> sum_taps(Int level, Float pairs, Float spacing, Mask lanes) const
    {
        const TexelFilter& filter = sampler_.filter();
        std::array sums = {BranchResult<Texel>(b_), BranchResult<Texel>(b_)};
        for (BranchResult<Texel>& sum : sums)
            sum.set(filter.zeros());
        const vir::Variable<Float> next = b_.variable(b_.constant_float(0));

        b_.begin_loop();
        const Float pair = b_.get(next);
        const Mask active = lanes & (pair < pairs);
        const auto start = [&](size_t read) {
            const Float along = fma(pair, 2.0F, taps_[read] + 0.5F - pairs) * spacing;
            const Coordinates at = {fma(along, line_.axis[0], centres_[read][0]),
                                    fma(along, line_.axis[1], centres_[read][1])};
            return sampler_.start_layer(level, sampler_.axis(0, level, at), sampler_.axis(1, level, at),
                                        active, partner_.valid() ? Windows::Best : Windows::None);
        };
        const std::array<LayerRead, 2> reads = {start(0), start(1)};
        for (size_t i = 0; i < 2; ++i)
            sums[i].set(filter.accumulate(sums[i].get(), sampler_.filter_layer(reads[i]), active));
        b_.set(next, pair + 1.0F);
        b_.break_if(none(active & (pair + 1.0F < pairs)));
        b_.end_loop();
        return {sums[0].get(), sums[1].get()};
    }

    vir::Builder& b_;
    const LevelSampler& sampler_;
    const LongFootprint& line_;
    /// For each read: the pixel that each lane works for, and which tap of the pair it takes.
    std::array<Coordinates, 2> centres_;
    std::array<Float, 2> taps_;
    /// Valid if lanes trade work.
    Int partner_;
    Mask is_second_;
};

} // namespace

Channels sample_anisotropic(const LevelSampler& sampler, const SamplePoint& point, const LongFootprint& line,
                            bool same_in_quad)
{
    vir::Builder& b = sampler.image().builder();
    BranchResult<Channels> result(b);

    const Mask round = point.lanes & ~line.lanes;
    b.begin_if(any(round));
    Channels single = sampler.filter().stored_channels(
        sample_levels(sampler, {point.coordinates, point.level_256ths, round}));
    for_each_vector(single, [&](size_t, Int& value) { value = select(round, value, 0U); });
    result.set(single);
    b.end_if();

    const Mask elongated = point.lanes & line.lanes;
    b.begin_if(any(elongated));
    const LineSampler lines(sampler, point, line, same_in_quad);
    const MipFilter mip_filter = sampler.lookup().sampler.mip_filter;
    if (mip_filter == MipFilter::Linear)
        lines.add_two_levels(point.level_256ths, elongated, result);
    else
        lines.add(mip_filter == MipFilter::None ? Int{} : nearest_level(point.level_256ths),
                  b.constant_float(1), elongated, result);
    b.end_if();
    return result.get();
}

} // namespace mygpu::device::texture
