// SPDX-License-Identifier: MIT
// The blend equation of one channel, reduced to what it means for one attachment's format.
#include "mygpu/device/blend/equation.h"

#include "mygpu/device/format/element.h"

namespace mygpu::device::blend {

using spec::BlendFactor;
using spec::BlendOp;

namespace {

constexpr uint32_t kInvertedBit = 16;

Factor plain_factor(const spec::Format& format, BlendFactor factor, uint32_t channel)
{
    const bool opaque = format.swizzle[kAlpha] == spec::Channel::One;
    switch (factor) {
    case BlendFactor::SrcColor:
        return {FactorInput::Source, channel};
    case BlendFactor::SrcAlpha:
        return {FactorInput::Source, kAlpha};
    case BlendFactor::Src1Color:
        return {FactorInput::SecondSource, channel};
    case BlendFactor::Src1Alpha:
        return {FactorInput::SecondSource, kAlpha};
    case BlendFactor::DstColor:
        return {FactorInput::Destination, channel};
    case BlendFactor::DstAlpha:
        return opaque ? Factor{} : Factor{FactorInput::Destination, kAlpha};
    case BlendFactor::ConstColor:
        return {FactorInput::Constant, channel};
    case BlendFactor::ConstAlpha:
        return {FactorInput::Constant, kAlpha};
    case BlendFactor::SrcAlphaSaturate:
        return channel == kAlpha ? Factor{} : Factor{FactorInput::AlphaSaturate};
    default:
        return {};
    }
}

Factor factor_of(const spec::Format& format, BlendFactor factor, uint32_t channel)
{
    const auto number = static_cast<uint32_t>(factor);
    const Factor plain = plain_factor(format, static_cast<BlendFactor>(number & ~kInvertedBit), channel);
    return number & kInvertedBit ? plain.inverse() : plain;
}

} // namespace

bool Equation::reads_destination() const
{
    return !destination.is_zero() || source.operand == FactorInput::Destination ||
           source.operand == FactorInput::AlphaSaturate;
}

Equation equation_of(const spec::Format& format, const spec::BlendTarget& target, uint32_t channel)
{
    if (!target.enable || target.logic_enable || format::is_integer(format))
        return {};
    const bool alpha = channel == kAlpha;
    const BlendOp op = alpha ? target.alpha_op : target.color_op;
    if (op == BlendOp::Min || op == BlendOp::Max)
        return {op, {}, {}};
    return {op, factor_of(format, alpha ? target.alpha_src : target.color_src, channel),
            factor_of(format, alpha ? target.alpha_dst : target.color_dst, channel)};
}

} // namespace mygpu::device::blend
