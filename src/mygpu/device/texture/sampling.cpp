// SPDX-License-Identifier: MIT
// The instructions that use a sampler: sample, gather and query_lod.
//
// To learn whether a sample meets a page that is not resident, the same steps filter a stand-in texture. Its
// texels are 1 where the real ones are missing and 0 elsewhere, so any result but 0 means yes.
#include <algorithm>

#include "mygpu/device/texture/anisotropic.h"

namespace mygpu::device::texture {

using format::Channels;
using spec::MipFilter;
using spec::Wrap;
using vir::Float;
using vir::Int;

namespace {

/// Drops what the texture makes meaningless.
SamplerState effective_sampler(const TextureImage& image, const SamplerKey& key)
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

/// Takes a weighted sum of floats, with a border of zero, and gives it in every channel.
TexelFilter residency_filter(vir::Builder& b)
{
    static constexpr BoundSampler kZeroBorder;
    const TextureState floats{.format = {.layout = spec::DataLayout::X32, .number = spec::NumberType::Float}};
    return {b, floats, {}, b.constant_scalar(reinterpret_cast<intptr_t>(&kZeroBorder)), {}, true};
}

/// What the three instructions begin with.
class SampleSetup {
public:
    SampleSetup(const TextureImage& image, const SamplerRef& sampler, const SampleOperands& operands)
        : image_(image), operands_(completed(image.builder(), operands)),
          bound_sampler_(sampler.address), coordinates_{operands_.coordinates[0], operands_.coordinates[1],
                                                        operands_.coordinates[2]},
          lookup_{.sampler = effective_sampler(image, sampler.key), .offset = operands_.offset}
    {
        if (image.is_cube()) {
            cube_.emplace(coordinates_);
            coordinates_ = {cube_->coordinates()[0], cube_->coordinates()[1]};
            lookup_.face = cube_->face();
        }
        if (image.is_array())
            lookup_.first_layer = first_layer();
    }

    Channels sample()
    {
        const SamplerState& state = lookup_.sampler;
        const bool linear =
            state.min_filter == spec::Filter::Linear || state.mag_filter == spec::Filter::Linear;
        const TexelFilter filter = make_filter(linear || state.mip_filter == MipFilter::Linear);
        lookup_.weights = linear ? filter.weights() : Weights::None;

        Detail detail;
        if (state.mip_filter != MipFilter::None || state.min_filter != state.mag_filter || state.anisotropic)
            detail = find_detail(image_, state, bound_sampler_, operands_, cube_, Logarithm::Quick);
        if (state.min_filter != state.mag_filter)
            lookup_.linear = state.min_filter == spec::Filter::Linear ? detail.minified : ~detail.minified;

        const LevelSampler sampler(image_, filter, lookup_);
        const SamplePoint point{coordinates_, detail.level, operands_.lanes};
        return filter.color(detail.line ? sample_anisotropic(sampler, point, *detail.line, is_same_in_quad())
                                        : filter.stored_channels(sample_point(sampler, point)));
    }

    Channels gather(uint32_t channel)
    {
        lookup_.weights = Weights::Gather;
        const TexelFilter filter = make_filter(false);
        const LevelSampler sampler(image_, filter, lookup_);
        const Taps taps = sampler.read_layer(sampler.start_layer(
            {}, sampler.axis(0, {}, coordinates_), sampler.axis(1, {}, coordinates_), operands_.lanes));
        // A comparison ignores the view's swizzle.
        const auto pick = [&](uint32_t tap) {
            return reference().valid() ? taps[tap][0] : filter.color(taps[tap])[channel % 4];
        };
        return {pick(2), pick(3), pick(1), pick(0)};
    }

    [[nodiscard]] std::array<Float, 2> query_lod() const
    {
        const Detail detail =
            find_detail(image_, lookup_.sampler, bound_sampler_, operands_, cube_, Logarithm::Precise);
        const Float biased = to_float(detail.biased) * (1.0F / 256);
        if (lookup_.sampler.mip_filter == MipFilter::None)
            return {image_.builder().constant_float(0), biased};
        if (lookup_.sampler.mip_filter == MipFilter::Nearest)
            return {to_float(nearest_level(detail.level)), biased};
        return {to_float(detail.level) * (1.0F / 256), biased};
    }

private:
    [[nodiscard]] Float reference() const
    {
        return lookup_.sampler.compare && !image_.asks_residency() ? operands_.compare : Float{};
    }

    [[nodiscard]] TexelFilter make_filter(bool interpolates) const
    {
        if (image_.asks_residency())
            return residency_filter(image_.builder());
        return {image_.builder(), image_.state(), lookup_.sampler, bound_sampler_, reference(), interpolates};
    }

    [[nodiscard]] Int first_layer() const
    {
        const Float wanted = operands_.coordinates[cube_ ? 3 : image_.dimensions()] + 0.5F;
        const Float layers = to_float(image_.size(2, {}));
        if (cube_)
            return trunc_to_int(clamp(wanted, 0.0F, max(fma(layers, 1.0F / 6, -0.5F), 0.0F))) * 6U;
        return trunc_to_int(clamp(wanted, 0.0F, layers - 1.0F));
    }

    /// Whether nothing but the coordinates can differ between the lanes of a quad.
    [[nodiscard]] bool is_same_in_quad() const
    {
        const std::array<vir::Value, 9> others = {
            lookup_.first_layer, lookup_.face,    reference(),         operands_.bias,     operands_.min_lod,
            operands_.dx[0],     operands_.dy[0], operands_.offset[0], operands_.offset[1]};
        return std::none_of(others.begin(), others.end(), [](vir::Value value) { return value.valid(); });
    }

    const TextureImage& image_;
    SampleOperands operands_;
    vir::Scalar bound_sampler_;
    Coordinates coordinates_;
    Lookup lookup_;
    std::optional<CubeProjection> cube_;
};

bool can_sample(const TextureImage& image)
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
    const TextureImage image(b, texture);
    if (!can_sample(image))
        return zeros(b);
    const Channels color = SampleSetup(image, sampler, operands).sample();
    return image.asks_residency() ? Channels{to_int(as_float(color[0]) != 0.0F)} : color;
}

Channels gather(vir::Builder& b, const TextureRef& texture, const SamplerRef& sampler,
                const SampleOperands& operands, uint32_t channel)
{
    const TextureImage image(b, texture);
    if (!can_sample(image))
        return zeros(b);
    const Channels taps = SampleSetup(image, sampler, operands).gather(channel);
    return image.asks_residency() ? Channels{to_int(to_mask(taps[0] | taps[1] | taps[2] | taps[3]))} : taps;
}

std::array<Float, 2> query_lod(vir::Builder& b, const TextureRef& texture, const SamplerRef& sampler,
                               const SampleOperands& operands)
{
    const TextureImage image(b, texture);
    const Float zero = b.constant_float(0);
    return can_sample(image) ? SampleSetup(image, sampler, operands).query_lod() : std::array{zero, zero};
}

} // namespace mygpu::device::texture
