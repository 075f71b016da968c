// SPDX-License-Identifier: MIT
// Kernels for floats and doubles. They flush denormals and choose NaNs themselves, so they give the same bits
// from any compiler, and on any CPU but for the bits of NaNs.
#include <cmath>
#include <limits>

#include "mygpu/device/vir/interpreter/elementwise.h"

namespace mygpu::device::vir {
namespace {

/// On AArch64 every NaN that arithmetic gives is the positive quiet one. To choose as x86 does, its code
/// generator would need several more instructions for each operation.
#if defined(__aarch64__)
constexpr bool kHasOneNan = true;
#else
constexpr bool kHasOneNan = false;
#endif

template <typename Real>
Real host_nan_if_nan(Real x)
{
    return kHasOneNan && std::isnan(x) ? std::numeric_limits<Real>::quiet_NaN() : x;
}

uint32_t host_nan_if_nan(uint32_t bits)
{
    return std::bit_cast<uint32_t>(host_nan_if_nan(std::bit_cast<float>(bits)));
}

template <typename Real>
using BitsOf = std::conditional_t<sizeof(Real) == 4, uint32_t, uint64_t>;

template <typename Real>
Real flush(Real x)
{
    constexpr auto kExponent = std::bit_cast<BitsOf<Real>>(std::numeric_limits<Real>::infinity());
    constexpr auto kSign = std::bit_cast<BitsOf<Real>>(static_cast<Real>(-0.0));
    const auto bits = std::bit_cast<BitsOf<Real>>(x);
    return std::bit_cast<Real>((bits & kExponent) == 0 ? bits & kSign : bits);
}

/// Of a result that is NaN: the first operand that is one, made quiet, or else the negative quiet NaN.
template <typename Real>
Real choose_nan(Real result, Real a, Real b, Real c)
{
    if constexpr (kHasOneNan)
        return host_nan_if_nan(result);
    constexpr auto kQuiet = std::bit_cast<BitsOf<Real>>(std::numeric_limits<Real>::quiet_NaN());
    Real chosen = static_cast<Real>(-0.0);
    chosen = std::isnan(c) ? c : chosen;
    chosen = std::isnan(b) ? b : chosen;
    chosen = std::isnan(a) ? a : chosen;
    return std::isnan(result) ? std::bit_cast<Real>(std::bit_cast<BitsOf<Real>>(chosen) | kQuiet) : result;
}

template <typename Real, typename Function>
Kernel unary(Function /*function*/)
{
    return each<Real>([](Real a) { return choose_nan(Function{}(flush(a)), a, a, a); });
}

template <typename Real, typename Function>
Kernel binary(Function /*function*/)
{
    return each<Real>(
        [](Real a, Real b) { return choose_nan(flush(Function{}(flush(a), flush(b))), a, b, b); });
}

template <typename Real, uint8_t Negations>
Kernel fused()
{
    return each<Real>([](Real a, Real b, Real c) {
        const Real result = std::fma(flush((Negations & kNegateProduct) != 0 ? -a : a), flush(b),
                                     flush((Negations & kNegateAddend) != 0 ? -c : c));
        return choose_nan(flush(result), a, b, c);
    });
}

template <typename Real>
Kernel rounding_kernel(Rounding rounding)
{
    switch (rounding) {
    case Rounding::Down:
        return unary<Real>([](Real a) { return std::floor(a); });
    case Rounding::Up:
        return unary<Real>([](Real a) { return std::ceil(a); });
    case Rounding::TowardZero:
        return unary<Real>([](Real a) { return std::trunc(a); });
    default:
        return unary<Real>([](Real a) { return std::rint(a); });
    }
}

/// The operations that floats and doubles share.
template <typename Real>
Kernel real_kernel(Op op)
{
    switch (op) {
    case Op::FloatAdd:
        return binary<Real>([](Real a, Real b) { return a + b; });
    case Op::FloatSub:
        return binary<Real>([](Real a, Real b) { return a - b; });
    case Op::FloatMul:
        return binary<Real>([](Real a, Real b) { return a * b; });
    case Op::FloatDiv:
        return binary<Real>([](Real a, Real b) { return a / b; });
    case Op::FloatMin:
        return each<Real>(
            [](Real a, Real b) { return host_nan_if_nan(flush(a) < flush(b) ? flush(a) : flush(b)); });
    case Op::FloatMax:
        return each<Real>(
            [](Real a, Real b) { return host_nan_if_nan(flush(a) > flush(b) ? flush(a) : flush(b)); });
    default:
        return unary<Real>(
            [](Real a) { return a < 0 ? std::numeric_limits<Real>::quiet_NaN() : std::sqrt(a); });
    }
}

template <typename Real>
uint32_t truncate(Real a)
{
    constexpr Real kLimit = 2147483648.0;
    return a > -kLimit && a < kLimit ? static_cast<uint32_t>(static_cast<int32_t>(a)) : kSignBit;
}

uint32_t widen_half(uint32_t half)
{
    const uint32_t sign = (half & 0x8000) << 16;
    const uint32_t magnitude = half & 0x7fff;
    if (magnitude < 0x400)
        return sign | std::bit_cast<uint32_t>(static_cast<float>(magnitude) * 0x1p-24F);
    if (magnitude < 0x7c00)
        return sign | ((magnitude << 13) + ((127 - 15) << 23));
    return sign | magnitude << 13 | (magnitude > 0x7c00 ? 0x7fc00000 : 0x7f800000);
}

uint32_t narrow_to_half(uint32_t bits)
{
    constexpr uint32_t kSmallestNormal = (127 - 14) << 23;
    constexpr uint32_t kFirstOverflow = 0x477ff000;
    const uint32_t sign = bits >> 16 & 0x8000;
    const uint32_t magnitude = bits & ~kSignBit;
    if (magnitude > 0x7f800000)
        return sign | 0x7e00 | (magnitude >> 13 & 0x3ff);
    if (magnitude >= kFirstOverflow)
        return sign | 0x7c00;
    if (magnitude < kSmallestNormal)
        return sign | static_cast<uint32_t>(std::rint(std::bit_cast<float>(magnitude) * 0x1p24F));
    return sign | (magnitude - ((127 - 15) << 23) + 0xfff + (magnitude >> 13 & 1)) >> 13;
}

template <typename Function>
Kernel double_comparison(Function /*function*/)
{
    return each<double, int64_t>([](double a, double b) { return Function{}(flush(a), flush(b)) ? -1 : 0; });
}

Kernel double_kernel(DoubleOp op)
{
    switch (op) {
    case DoubleOp::Add:
        return real_kernel<double>(Op::FloatAdd);
    case DoubleOp::Sub:
        return real_kernel<double>(Op::FloatSub);
    case DoubleOp::Mul:
        return real_kernel<double>(Op::FloatMul);
    case DoubleOp::Div:
        return real_kernel<double>(Op::FloatDiv);
    case DoubleOp::Min:
        return real_kernel<double>(Op::FloatMin);
    case DoubleOp::Max:
        return real_kernel<double>(Op::FloatMax);
    case DoubleOp::Less:
        return double_comparison([](double a, double b) { return a < b; });
    case DoubleOp::LessEqual:
        return double_comparison([](double a, double b) { return a <= b; });
    case DoubleOp::Equal:
        return double_comparison([](double a, double b) { return a == b; });
    case DoubleOp::NotEqual:
        return double_comparison([](double a, double b) { return a != b; });
    case DoubleOp::Fma:
        return fused<double, 0>();
    case DoubleOp::Sqrt:
        return real_kernel<double>(Op::Sqrt);
    case DoubleOp::Floor:
        return rounding_kernel<double>(Rounding::Down);
    case DoubleOp::Ceil:
        return rounding_kernel<double>(Rounding::Up);
    case DoubleOp::Trunc:
        return rounding_kernel<double>(Rounding::TowardZero);
    case DoubleOp::RoundEven:
        return rounding_kernel<double>(Rounding::Even);
    case DoubleOp::FromFloat:
        return each<uint64_t, double>(
            [](uint64_t a) { return flush(std::bit_cast<float>(static_cast<uint32_t>(a))); });
    case DoubleOp::FromInt:
        return each<uint64_t, double>([](uint64_t a) { return static_cast<int32_t>(a); });
    case DoubleOp::ToFloat:
        return each<double, uint64_t>(
            [](double a) { return std::bit_cast<uint32_t>(flush(static_cast<float>(a))); });
    case DoubleOp::ToInt:
        return each<double, uint64_t>([](double a) { return truncate(a); });
    }
    return nullptr;
}

Kernel comparison_kernel(Relation relation)
{
    if (relation == Relation::Less)
        return each_to_mask<float>([](float a, float b) { return flush(a) < flush(b); });
    if (relation == Relation::LessEqual)
        return each_to_mask<float>([](float a, float b) { return flush(a) <= flush(b); });
    return each_to_mask<float>([](float a, float b) { return flush(a) == flush(b); });
}

} // namespace

Kernel float_kernel(const Instruction& instruction)
{
    switch (instruction.op) {
    case Op::Fma:
        return std::array{fused<float, 0>(), fused<float, 1>(), fused<float, 2>(),
                          fused<float, 3>()}[instruction.variant];
    case Op::Round:
        return rounding_kernel<float>(static_cast<Rounding>(instruction.variant));
    case Op::FloatCompare:
        return comparison_kernel(affirmed(instruction));
    case Op::ToFloat:
        return each<int32_t, float>([](int32_t a) { return a; });
    case Op::UnsignedToFloat:
        return each<uint32_t, float>([](uint32_t a) { return a; });
    case Op::TruncToInt:
        return each<float, uint32_t>([](float a) { return truncate(a); });
    case Op::RoundToInt:
        return each<float, uint32_t>([](float a) { return truncate(std::rint(a)); });
    case Op::TruncToUnsigned:
        return each<float, uint32_t>([](float a) { return a < 0x1p32F ? static_cast<uint32_t>(a) : ~0U; });
    case Op::HalfToFloat:
        return each<uint32_t>([](uint32_t a) { return host_nan_if_nan(widen_half(a)); });
    case Op::FloatToHalf:
        return each<uint32_t>([](uint32_t a) { return narrow_to_half(host_nan_if_nan(a)); });
    case Op::Double:
        return double_kernel(static_cast<DoubleOp>(instruction.variant));
    default:
        return real_kernel<float>(instruction.op);
    }
}

} // namespace mygpu::device::vir
