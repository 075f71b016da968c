// SPDX-License-Identifier: MIT
// sRGB, unsigned small floats and shared exponents, in vector IR.
#include "mygpu/device/format/encodings.h"

#include <limits>

#include "mygpu/device/vir/builder.h"

namespace mygpu::device::format {

using vir::Float;
using vir::Int;

namespace {

constexpr uint32_t kHalfMagnitudeBits = 15;
constexpr uint32_t kSharedMantissaBits = 9;
constexpr uint32_t kSharedMantissaMask = (1U << kSharedMantissaBits) - 1;
/// A shared exponent plus this is the biased float exponent of the mantissas' unit.
constexpr uint32_t kSharedUnitBias = 127 - 15 - kSharedMantissaBits;

/// Coefficients go from the constant term up.
template <size_t N>
Float polynomial(Float x, const std::array<float, N>& coefficients)
{
    Float sum = fma(x, coefficients[N - 1], coefficients[N - 2]);
    for (size_t i = N - 2; i-- > 0;)
        sum = fma(sum, x, coefficients[i]);
    return sum;
}

Float power_of_two(Int biased_exponent)
{
    return as_float(biased_exponent << 23U);
}

} // namespace

// Both curves are minimax polynomials, which cost a fifth of a table's gather.

Float decode_srgb(Int code)
{
    // The constant term is chosen so that white is exactly 1.
    constexpr std::array<float, 6> kCurve = {0.00089156488F,  0.000131971014F,  7.84833992e-06F,
                                             4.21635455e-08F, -8.29547056e-11F, 9.89991509e-14F};
    const Float value = to_float(code);
    return select_float(value < 10.5F, value * (1.0F / (255 * 12.92F)), polynomial(value, kCurve));
}

Float encode_srgb(Float linear)
{
    // In the square root, which takes most of the bend out of the curve.
    constexpr std::array<float, 7> kCurve = {-10.7678909F, 401.664435F, -484.130619F, 993.25685F,
                                             -1274.31002F, 870.485685F, -241.235688F};
    return select_float(linear < 0.0031308F, linear * (255 * 12.92F), polynomial(sqrt(linear), kCurve));
}

Float decode_small_float(Int field, uint32_t bits)
{
    return half_to_float(field << (kHalfMagnitudeBits - bits));
}

Int encode_small_float(Float value, uint32_t bits)
{
    const uint32_t dropped = kHalfMagnitudeBits - bits;
    const uint32_t infinity = 0x7c00U >> dropped;
    const Int half = float_to_half(max(value, 0.0F));
    const Int finite = min_unsigned((half + (1U << (dropped - 1))) >> dropped, infinity - 1);
    const Int number = select(value == std::numeric_limits<float>::infinity(), infinity, finite);
    return select(value != value, (1U << bits) - 1, number);
}

std::array<Float, 3> decode_shared_exponent(Int word)
{
    const Float unit = power_of_two((word >> (3 * kSharedMantissaBits)) + kSharedUnitBias);
    std::array<Float, 3> values;
    for (uint32_t i = 0; i < 3; ++i)
        values[i] = to_float((word >> (i * kSharedMantissaBits)) & kSharedMantissaMask) * unit;
    return values;
}

Int encode_shared_exponent(const std::array<Float, 3>& values)
{
    constexpr float kLargest = 65408.0F;
    std::array<Float, 3> clamped;
    for (uint32_t i = 0; i < 3; ++i)
        clamped[i] = clamp(values[i], 0.0F, kLargest);

    // Rounding the largest value to nine bits may carry into its exponent.
    const Int largest =
        as_int(max(max(clamped[0], clamped[1]), clamped[2])) + (1U << (23 - kSharedMantissaBits));
    const Int unit_exponent = max_signed((largest >> 23U) - (kSharedMantissaBits - 1), kSharedUnitBias);
    const Float units = power_of_two(-unit_exponent + 254U);

    Int word = (unit_exponent - kSharedUnitBias) << (3 * kSharedMantissaBits);
    for (uint32_t i = 0; i < 3; ++i)
        word = word | trunc_to_int(fma(clamped[i], units, 0.5F)) << (i * kSharedMantissaBits);
    return word;
}

} // namespace mygpu::device::format
