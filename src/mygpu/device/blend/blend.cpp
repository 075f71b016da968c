// SPDX-License-Identifier: MIT
// Blending, logic operations and write masks, in vector IR.
#include "mygpu/device/blend/blend.h"

#include "mygpu/device/blend/byte_blend.h"
#include "mygpu/device/blend/equation.h"

namespace mygpu::device::blend {

using format::Channels;
using format::Words;
using spec::BlendOp;
using spec::NumberType;
using vir::Float;
using vir::Int;

namespace {

constexpr uint32_t kLogicKeep = 0b1010;

bool uses_logic(const spec::Format& format, const spec::BlendTarget& target)
{
    return target.logic_enable && format.number != NumberType::Float && format.number != NumberType::Srgb;
}

/// Red, green, blue and alpha, one bit each, if the format stores them.
uint32_t stored_channels(const spec::Format& format)
{
    const std::array<uint32_t, 4> bits = format::channel_bits(format.layout);
    uint32_t mask = 0;
    for (uint32_t i = 0; i < 4 && bits[i] != 0; ++i) {
        if (const std::optional<uint32_t> channel = format::source_of(format, i))
            mask |= 1U << *channel;
    }
    return mask;
}

/// The bits of each word that the write mask protects.
std::array<uint32_t, 4> protected_bits(const spec::Format& format, uint32_t write_mask)
{
    const std::array<uint32_t, 4> bits = format::channel_bits(format.layout);
    std::array<uint32_t, 4> words{};
    for (uint32_t i = 0, start = 0; i < 4 && bits[i] != 0; start += bits[i++]) {
        const std::optional<uint32_t> channel = format::source_of(format, i);
        if (channel && !(write_mask >> *channel & 1))
            words[start / 32] |= UINT32_MAX >> (32 - bits[i]) << (start % 32);
    }
    return words;
}

Int logic(vir::Builder& b, uint32_t table, Int source, Int destination)
{
    // Each pair of the table's bits is a function of the destination alone.
    const auto of_destination = [&](uint32_t pair) {
        if (pair == 0b00 || pair == 0b11)
            return b.constant(pair == 0 ? 0 : UINT32_MAX);
        return pair == 0b10 ? destination : ~destination;
    };
    return (source & of_destination(table >> 2)) | (~source & of_destination(table & 3));
}

/// Blends in floats, for any format and equation.
class FloatBlender {
public:
    FloatBlender(vir::Builder& b, const spec::Format& format, const Inputs& inputs)
        : b_(b), inputs_(inputs), number_(format.number)
    {
        if (inputs.destination[0].valid())
            destination_ = format::unpack(b, format, inputs.destination);
    }

    [[nodiscard]] Float evaluate(const Equation& equation, uint32_t channel) const
    {
        if (equation == Equation{})
            return as_float(inputs_.source[channel]);
        const Float source = value(FactorInput::Source, channel);
        const Float destination = value(FactorInput::Destination, channel);
        switch (equation.op) {
        case BlendOp::Min:
            return min(source, destination);
        case BlendOp::Max:
            return max(source, destination);
        case BlendOp::Subtract:
            return add_term(add_term({}, -destination, equation.destination), source, equation.source);
        case BlendOp::ReverseSubtract:
            return add_term(add_term({}, destination, equation.destination), -source, equation.source);
        case BlendOp::Add:
            break;
        }
        if (equation.source.is_one())
            return add_term(source, destination, equation.destination);
        return add_term(add_term({}, destination, equation.destination), source, equation.source);
    }

private:
    /// Normalised formats clamp whatever goes into the equation.
    [[nodiscard]] Float clamped(Int bits) const
    {
        const Float value = bits.valid() ? as_float(bits) : b_.constant_float(0);
        if (number_ == NumberType::Float)
            return value;
        return clamp(value, number_ == NumberType::Snorm ? -1.0F : 0.0F, 1.0F);
    }

    [[nodiscard]] Float value(FactorInput operand, uint32_t channel) const
    {
        switch (operand) {
        case FactorInput::Source:
            return clamped(inputs_.source[channel]);
        case FactorInput::SecondSource:
            return clamped(inputs_.second_source[channel]);
        case FactorInput::Destination:
            return destination_[channel].valid() ? as_float(destination_[channel]) : b_.constant_float(0);
        case FactorInput::Constant:
            return clamped(b_.load_splat(inputs_.constant + int64_t{4} * channel, vir::Access::Constant));
        case FactorInput::AlphaSaturate:
            return min(value(FactorInput::Source, kAlpha), 1.0F - value(FactorInput::Destination, kAlpha));
        case FactorInput::One:
            break;
        }
        return b_.constant_float(1);
    }

    /// sum + term * factor, where an invalid sum is zero. A factor of zero drops even an infinite term.
    [[nodiscard]] Float add_term(Float sum, Float term, const Factor& factor) const
    {
        if (factor.is_zero())
            return sum.valid() ? sum : b_.constant_float(0);
        if (factor.is_one())
            return sum.valid() ? sum + term : term;
        const Float plain = value(factor.operand, factor.channel);
        const Float weight = factor.inverted ? 1.0F - plain : plain;
        return sum.valid() ? fma(term, weight, sum) : term * weight;
    }

    vir::Builder& b_;
    const Inputs& inputs_;
    NumberType number_;
    Channels destination_;
};

/// The new element, before the write mask.
Words combine(vir::Builder& b, const spec::Format& format, const spec::BlendTarget& target,
              const Inputs& inputs)
{
    if (uses_logic(format, target)) {
        Words words = format::pack(b, format, inputs.source);
        for (uint32_t i = 0; i < format::word_count(format.layout); ++i)
            words[i] = logic(b, target.logic_op, words[i], inputs.destination[i]);
        return words;
    }

    const Equation replace;
    if (equation_of(format, target, 0) == replace && equation_of(format, target, kAlpha) == replace)
        return format::pack(b, format, inputs.source);
    if (const std::optional<Int> bytes = blend_bytes(b, format, target, inputs))
        return {*bytes};

    const FloatBlender blender(b, format, inputs);
    Channels result;
    for (uint32_t channel = 0; channel < 4; ++channel)
        result[channel] = as_int(blender.evaluate(equation_of(format, target, channel), channel));
    return format::pack(b, format, result);
}

} // namespace

bool writes_anything(const spec::Format& format, const spec::BlendTarget& target)
{
    return (stored_channels(format) & target.write_mask) != 0 &&
           !(uses_logic(format, target) && target.logic_op == kLogicKeep);
}

bool reads_destination(const spec::Format& format, const spec::BlendTarget& target)
{
    const uint32_t stored = stored_channels(format);
    if (stored & ~target.write_mask)
        return true;
    if (uses_logic(format, target))
        return (target.logic_op ^ target.logic_op >> 1) & 0b0101;
    for (uint32_t channel = 0; channel < 4; ++channel) {
        if (stored >> channel & 1 && equation_of(format, target, channel).reads_destination())
            return true;
    }
    return false;
}

Words blend(vir::Builder& b, const spec::Format& format, const spec::BlendTarget& target,
            const Inputs& inputs)
{
    Inputs complete = inputs;
    for (Int& channel : complete.source) {
        if (!channel.valid())
            channel = b.constant(0);
    }
    Words words = combine(b, format, target, complete);

    const std::array<uint32_t, 4> kept = protected_bits(format, target.write_mask);
    for (uint32_t i = 0; i < 4; ++i) {
        if (kept[i] != 0)
            words[i] = (words[i] & ~kept[i]) | (inputs.destination[i] & kept[i]);
    }
    return words;
}

} // namespace mygpu::device::blend
