// SPDX-License-Identifier: MIT
// Each function reduces its argument to a short interval, where a minimax polynomial stands in for it.
#include "mygpu/device/shader/elementary.h"

#include <initializer_list>
#include <limits>

namespace mygpu::device::shader {

using vir::Float;
using vir::Int;

namespace {

constexpr uint32_t kMantissaBits = 23;
constexpr uint32_t kExponentBias = 127;

/// Horner's rule. The highest coefficient comes first.
Float polynomial(Float x, std::initializer_list<float> coefficients)
{
    Float sum = x.builder->constant_float(*coefficients.begin());
    for (const float* next = coefficients.begin() + 1; next != coefficients.end(); ++next)
        sum = fma(sum, x, *next);
    return sum;
}

Float clamp_keeping_nan(Float x, float low, float high)
{
    return min(x.builder->constant_float(high), max(x.builder->constant_float(low), x));
}

/// x = k * pi + remainder, and the sign is that of (-1)^k.
struct HalfTurns {
    Float remainder;
    Int sign;
};

HalfTurns reduce(Float x)
{
    // Adding this rounds to an integer, and leaves it in the low bits.
    constexpr float kShifter = 0x1.8p23F;
    const Float shifted = fma(x, 0.318309873F, kShifter);
    const Float k = shifted - kShifter;
    // Pi in two parts. An argument so large that the remainder means nothing must still give a finite result.
    const Float remainder = fma(k, 8.74227766e-8F, fma(k, -3.14159274F, x));
    return {clamp_keeping_nan(remainder, -2.0F, 2.0F), as_int(shifted) << 31U};
}

} // namespace

Float exp2(Float x)
{
    // The ends of the range have the exponents of zero and of infinity.
    const Float clamped = clamp_keeping_nan(x, -127.0F, 128.0F);
    const Float whole = floor(clamped);
    const Float scale = as_float((trunc_to_int(whole) + kExponentBias) << kMantissaBits);
    return scale * polynomial(clamped - whole, {0.00186713053F, 0.00901702907F, 0.0557999143F, 0.24016445F,
                                                0.693151312F, 1.0F});
}

Float log2(Float x)
{
    // x = 2^exponent * (1 + t), with 1 + t between the square roots of 1/2 and 2.
    constexpr uint32_t kRootOfHalf = 0x3f3504f3;
    const Int bits = as_int(x);
    const Int exponent = shift_right_signed(bits - kRootOfHalf, kMantissaBits);
    const Float t = as_float(bits - (exponent << kMantissaBits)) - 1.0F;
    const Float slope = polynomial(t, {-0.145809802F, 0.234041562F, -0.248877129F, 0.287098811F,
                                       -0.360239628F, 0.480923238F, -0.721352788F, 1.44269496F});
    const Float result = fma(slope, t, to_float(exponent));

    // Infinity and NaN stay as they are, and a negative number turns to all ones, which is NaN.
    const Float unusual = as_float(bits | shift_right_signed(bits, 31U));
    return select_float(x == 0.0F, -std::numeric_limits<float>::infinity(),
                        select_float(less_unsigned(bits, 0x7f800000U), result, unusual));
}

Float pow(Float x, Float y)
{
    return exp2(select_float(y == 0.0F, 0.0F, y * log2(x)));
}

Float sin(Float x)
{
    const auto [r, sign] = reduce(x);
    const Float square = r * r;
    const Float tail = polynomial(square, {2.60578136e-06F, -0.000198096033F, 0.00833306625F, -0.166666596F});
    return as_float(as_int(clamp_keeping_nan(fma(tail, square * r, r), -1.0F, 1.0F)) ^ sign);
}

Float cos(Float x)
{
    const auto [r, sign] = reduce(x);
    const Float result =
        polynomial(r * r, {2.31943905e-05F, -0.00138559274F, 0.0416639895F, -0.499999323F, 1.0F});
    return as_float(as_int(result) ^ sign);
}

} // namespace mygpu::device::shader
