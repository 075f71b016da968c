// SPDX-License-Identifier: MIT
// The level of detail, and the line of taps that anisotropic filtering takes.
#include "mygpu/device/texture/lod.h"

#include <cstddef>

namespace mygpu::device::texture {

using vir::Float;
using vir::Int;

namespace {

/// The square of the ratio up to which a footprint counts as round.
constexpr float kRoundEnough = 1.25F;

/// The change of each coordinate from one pixel to the next.
using Gradient = std::array<Float, 3>;

/// Half the logarithm, in 256ths. A float's bits are its logarithm, but for a bow in each octave.
Int half_log2(Float value, Logarithm logarithm, spec::MipFilter mip_filter)
{
    Int bits = as_int(value);
    if (logarithm == Logarithm::Precise) {
        const Float mantissa = as_float((bits & 0x007fffffU) | 0x3f800000U) - 1.0F;
        const Float bow = fma(-mantissa, mantissa, mantissa) * fma(mantissa, -0.15639F, 0.42286F);
        bits = bits + round_to_int(fma(bow, 0x1p23F, 0x1p15F));
    }
    // Rounding up puts the step to the next nearest level at the half itself, give or take a float's noise.
    if (logarithm == Logarithm::Quick && mip_filter == spec::MipFilter::Nearest)
        bits = bits + 0xf800U;
    return (bits >> 16U) - 127U * 128;
}

Int to_256ths(Float levels)
{
    return round_to_int(clamp(levels, -kMaxLod, kMaxLod) * 256.0F);
}

Int clamp_signed(Int value, vir::IntArg low, vir::IntArg high)
{
    return min_signed(max_signed(value, low), high);
}

class Gradients {
public:
    Gradients(const TextureImage& image, const SamplerState& sampler, const SampleOperands& operands,
              const std::optional<CubeProjection>& cube)
        : image_(image), operands_(operands), cube_(cube), unnormalized_(sampler.unnormalized)
    {
    }

    /// Direction 0 is x on the screen, and 1 is y.
    [[nodiscard]] Gradient along(uint32_t direction) const
    {
        Gradient gradient;
        for (uint32_t i = 0; i < (cube_ ? 3 : image_.dimensions()); ++i) {
            const Float given = direction == 0 ? operands_.dx[i] : operands_.dy[i];
            const Float value = operands_.coordinates[i];
            const uint32_t next = 1 + direction;
            gradient[i] = given.valid()
                              ? given
                              : swizzle_quad(value, next, next, next, next) - swizzle_quad(value, 0, 0, 0, 0);
        }
        if (!cube_)
            return gradient;
        const std::array<Float, 2> on_face = cube_->gradient(gradient);
        return {on_face[0], on_face[1]};
    }

    /// In texels of the first level.
    [[nodiscard]] Float length_squared(const Gradient& gradient) const
    {
        Float sum;
        for (uint32_t i = 0; i < image_.dimensions(); ++i) {
            const Float texels = gradient[i] * scale(i);
            sum = sum.valid() ? fma(texels, texels, sum) : texels * texels;
        }
        return sum;
    }

    [[nodiscard]] Float longest_squared() const
    {
        if (cube_ || operands_.dx[0].valid() || image_.dimensions() != 2)
            return max(length_squared(along(0)), length_squared(along(1)));
        // A quad's four lanes hold its four derivatives.
        const auto pairs = [](Float s, Float t, uint32_t first, uint32_t second) {
            return as_float(shuffle_pairs(as_int(s), as_int(t), first, second, first, second));
        };
        const Float s = operands_.coordinates[0];
        const Float t = operands_.coordinates[1];
        const Float texels = (pairs(s, t, 1, 2) - pairs(s, t, 0, 0)) * pairs(scale(0), scale(1), 0, 0);
        const Float squares = texels * texels;
        const Float lengths = squares + swizzle_quad(squares, 2, 3, 0, 1);
        return max(lengths, swizzle_quad(lengths, 1, 0, 3, 2));
    }

private:
    [[nodiscard]] Float scale(uint32_t axis) const
    {
        return unnormalized_ ? image_.builder().constant_float(1) : to_float(image_.size(axis, {}));
    }

    const TextureImage& image_;
    const SampleOperands& operands_;
    const std::optional<CubeProjection>& cube_;
    bool unnormalized_;
};

/// Returns the square of the length that the level of detail goes by.
Float find_line(const Gradients& gradients, Float max_taps, LongFootprint& line)
{
    const std::array<Gradient, 2> axes = {gradients.along(0), gradients.along(1)};
    const Float x_squared = gradients.length_squared(axes[0]);
    const Float y_squared = gradients.length_squared(axes[1]);
    const Float length_squared = max(x_squared, y_squared);
    const Float width_squared =
        max(min(x_squared, y_squared), length_squared * (1.0F / (max_taps * max_taps)));

    // Each tap covers the footprint's width, and a texel at least.
    const Float tap_squared = max(width_squared, 1.0F);
    line = {.lanes = length_squared > tap_squared * kRoundEnough,
            .along_x = x_squared > y_squared,
            .length_texels = sqrt(length_squared),
            .tap_share = sqrt(tap_squared / length_squared),
            .max_taps = max_taps};
    for (uint32_t i = 0; i < 2; ++i)
        line.axis[i] = select_float(line.along_x, axes[0][i], axes[1][i]);
    return select_float(line.lanes, width_squared, length_squared);
}

} // namespace

Detail find_detail(const TextureImage& image, const SamplerState& sampler, vir::Scalar bound_sampler,
                   const SampleOperands& operands, const std::optional<CubeProjection>& cube,
                   Logarithm logarithm)
{
    const auto parameter = [&](size_t field) {
        return image.builder().load_splat(bound_sampler + static_cast<int64_t>(field), vir::Access::Constant);
    };
    Int bias = parameter(offsetof(BoundSampler, lod_bias_256ths));
    if (operands.bias.valid()) {
        constexpr auto kLimit = static_cast<uint32_t>(spec::kMaxLodBias * 256);
        bias = clamp_signed(bias + to_256ths(operands.bias), 0U - kLimit, kLimit);
    }

    Detail detail;
    if (operands.lod.valid()) {
        detail.biased = to_256ths(operands.lod) + bias;
    } else if (operands.dx[0].valid() || operands.has_quads) {
        const Gradients gradients(image, sampler, operands, cube);
        const Float squared =
            sampler.anisotropic && image.dimensions() == 2
                ? find_line(gradients, as_float(parameter(offsetof(BoundSampler, max_anisotropy))),
                            detail.line.emplace())
                : gradients.longest_squared();
        detail.biased = half_log2(squared, logarithm, sampler.mip_filter) + bias;
    } else {
        detail.biased = bias;
    }

    Int least = parameter(offsetof(BoundSampler, min_lod_256ths));
    if (operands.min_lod.valid())
        least = max_signed(to_256ths(operands.min_lod), least);
    const Int most = parameter(offsetof(BoundSampler, max_lod_256ths));
    detail.minified = greater_signed(clamp_signed(detail.biased, least, most), 0U);
    // Clamping the bounds, which rarely vary, saves clamping the level twice.
    const Int last = (image.levels() - 1U) << 8U;
    detail.level = clamp_signed(detail.biased, clamp_signed(least, 0U, last), clamp_signed(most, 0U, last));
    return detail;
}

} // namespace mygpu::device::texture
