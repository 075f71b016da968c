// SPDX-License-Identifier: MIT
// The level of detail, and the line of taps that anisotropic filtering takes.
#include "mygpu/device/texture/lod.h"

#include <cstddef>

namespace mygpu::device::texture {

using vir::Float;

namespace {

constexpr float kMaxBias = 16;
/// A footprint that is this little longer than a whole number of taps does not get another.
constexpr float kTapTolerance = 0.125F;

/// The change of each coordinate from one pixel to the next.
using Gradient = std::array<Float, 3>;

/// Within 0.001, and exact at powers of two. A float's bits are its logarithm, but for a bow in each octave.
Float log2(Float value)
{
    const Float straight = fma(to_float(as_int(value)), 0x1p-23F, -127.0F);
    const Float mantissa = as_float((as_int(value) & 0x007fffffU) | 0x3f800000U) - 1.0F;
    return fma(fma(-mantissa, mantissa, mantissa), fma(mantissa, -0.15639F, 0.42286F), straight);
}

class Gradients {
public:
    Gradients(const Image& image, const SamplerState& sampler, const SampleOperands& operands,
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

    const Image& image_;
    const SampleOperands& operands_;
    const std::optional<CubeProjection>& cube_;
    bool unnormalized_;
};

/// Sets the line of taps, and returns the square of the distance between them.
Float spread_taps(const Gradients& gradients, Float max_taps, Detail& detail)
{
    const std::array<Gradient, 2> axes = {gradients.along(0), gradients.along(1)};
    const Float x_squared = gradients.length_squared(axes[0]);
    const Float y_squared = gradients.length_squared(axes[1]);
    const Float longest = max(x_squared, y_squared);
    for (uint32_t i = 0; i < 2; ++i)
        detail.major_axis[i] = select_float(x_squared > y_squared, axes[0][i], axes[1][i]);
    // Taps that are less than a texel apart would add nothing.
    const Float ratio = sqrt(longest / max(min(x_squared, y_squared), 1.0F));
    detail.tap_count = clamp(ceil(ratio - kTapTolerance), 1.0F, max_taps);
    return longest / (detail.tap_count * detail.tap_count);
}

} // namespace

Detail find_detail(const Image& image, const SamplerState& sampler, vir::Scalar bound_sampler,
                   const SampleOperands& operands, const std::optional<CubeProjection>& cube)
{
    const auto parameter = [&](size_t field) {
        return as_float(
            image.builder().load_splat(bound_sampler + static_cast<int64_t>(field), vir::Access::Constant));
    };
    Float bias = parameter(offsetof(BoundSampler, lod_bias));
    bias = clamp(operands.bias.valid() ? bias + operands.bias : bias, -kMaxBias, kMaxBias);

    Detail detail;
    if (operands.lod.valid()) {
        detail.biased = operands.lod + bias;
    } else if (operands.dx[0].valid() || operands.has_quads) {
        const Gradients gradients(image, sampler, operands, cube);
        const Float squared =
            sampler.anisotropic && image.dimensions() == 2
                ? spread_taps(gradients, parameter(offsetof(BoundSampler, max_anisotropy)), detail)
                : gradients.longest_squared();
        detail.biased = fma(log2(squared), 0.5F, bias);
    } else {
        detail.biased = bias;
    }

    Float least = parameter(offsetof(BoundSampler, min_lod));
    if (operands.min_lod.valid())
        least = max(operands.min_lod, least);
    const Float most = parameter(offsetof(BoundSampler, max_lod));
    detail.minified = clamp(detail.biased, least, most) > 0.0F;
    // Clamping the bounds, which rarely vary, saves clamping the level twice.
    const Float last = to_float(image.levels() - 1U);
    detail.level = clamp(detail.biased, clamp(least, 0.0F, last), clamp(most, 0.0F, last));
    return detail;
}

} // namespace mygpu::device::texture
