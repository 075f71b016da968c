// SPDX-License-Identifier: MIT
// Blends attachments of unsigned normalised bytes in 16-bit lanes, two channels to a vector.
//
// GL lets the source be converted to the attachment's precision before blending. Products are rounded to
// nearest, so factors of zero and one are exact.
#include "mygpu/device/blend/byte_blend.h"

#include "mygpu/device/blend/equation.h"

namespace mygpu::device::blend {

using spec::BlendOp;
using vir::Int;

namespace {

constexpr uint32_t kEvenBytes = 0x00ff00ff;

/// A factor for each byte of the element.
using Factors = std::array<Factor, 4>;

/// Bytes 0 and 2, and bytes 1 and 3, each in a 16-bit lane.
using Halves = std::array<Int, 2>;

Halves split(Int bytes)
{
    return {bytes & kEvenBytes, shift_right_16(bytes, 8)};
}

Int divide_by_255_and_join(const Halves& products)
{
    const auto divide = [](Int product) {
        return mul_high_unsigned_16(add_16(product, 0x00800080U), 0x01010101U);
    };
    return divide(products[0]) | shift_left_16(divide(products[1]), 8);
}

/// The source and the destination, with their channels in the same bytes.
struct BlendBytes {
    Int source, destination;
    std::array<int8_t, 4> byte_of{}; ///< for red, green, blue and alpha
};

/// The factors of two bytes, each in a 16-bit lane.
Int weights(vir::Builder& b, const BlendBytes& bytes, const Factor& low, const Factor& high)
{
    const auto pick = [&](FactorInput operand, Int from) {
        if (low.operand != operand && high.operand != operand)
            return b.constant(0);
        std::array<int8_t, 16> pattern{};
        pattern.fill(-1);
        for (size_t lane = 0; lane < 16; lane += 4) {
            if (low.operand == operand)
                pattern[lane] = static_cast<int8_t>(lane + bytes.byte_of[low.channel]);
            if (high.operand == operand)
                pattern[lane + 2] = static_cast<int8_t>(lane + bytes.byte_of[high.channel]);
        }
        return shuffle_bytes(from, pattern);
    };
    // One is zero inverted.
    const auto flip = [](const Factor& factor) {
        return factor.inverted != (factor.operand == FactorInput::One) ? 0xffU : 0U;
    };
    return (pick(FactorInput::Source, bytes.source) | pick(FactorInput::Destination, bytes.destination)) ^
           (flip(low) | flip(high) << 16);
}

Halves multiply(vir::Builder& b, const BlendBytes& bytes, Int value, const Factors& factors)
{
    const Halves halves = split(value);
    return {mul_low_16(halves[0], weights(b, bytes, factors[0], factors[2])),
            mul_low_16(halves[1], weights(b, bytes, factors[1], factors[3]))};
}

Int term(vir::Builder& b, const BlendBytes& bytes, Int value, const Factors& factors)
{
    bool scales = false;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < 4; ++i) {
        scales |= factors[i].operand != FactorInput::One;
        kept |= factors[i].is_one() ? 0xffU << (8 * i) : 0;
    }
    return scales ? divide_by_255_and_join(multiply(b, bytes, value, factors)) : value & kept;
}

} // namespace

std::optional<Int> blend_bytes(vir::Builder& b, const spec::Format& format, const spec::BlendTarget& target,
                               const Inputs& inputs)
{
    if (format.layout != spec::DataLayout::X8Y8Z8W8 || !format::is_unorm8(format) ||
        !inputs.destination[0].valid())
        return std::nullopt;

    // Alpha takes the spare byte of a format that has none.
    spec::Format with_alpha = format;
    uint32_t padding = 0;
    for (uint32_t byte = 0; byte < 4; ++byte) {
        if (format.swizzle[kAlpha] == spec::Channel::One && !format::source_of(format, byte)) {
            with_alpha.swizzle[kAlpha] = static_cast<spec::Channel>(byte);
            padding = 0xffU << (8 * byte);
        }
    }

    const BlendOp op = equation_of(format, target, 0).op;
    BlendBytes bytes;
    Factors source_factors, destination_factors;
    bool interpolates = op == BlendOp::Add;
    for (uint32_t byte = 0; byte < 4; ++byte) {
        const std::optional<uint32_t> channel = format::source_of(with_alpha, byte);
        if (!channel)
            return std::nullopt;
        // Nobody reads the spare byte's result, so the equation that is cheapest will do.
        const Equation equation = equation_of(format, target, padding >> (8 * byte) & 1 ? 0 : *channel);
        if (equation.op != op || op == BlendOp::Min || op == BlendOp::Max)
            return std::nullopt;
        for (const FactorInput operand : {equation.source.operand, equation.destination.operand}) {
            if (operand != FactorInput::One && operand != FactorInput::Source &&
                operand != FactorInput::Destination)
                return std::nullopt;
        }
        bytes.byte_of[*channel] = static_cast<int8_t>(byte);
        source_factors[byte] = equation.source;
        destination_factors[byte] = equation.destination;
        interpolates &= equation.destination == equation.source.inverse();
    }
    bytes.source = format::pack(b, with_alpha, inputs.source)[0];
    bytes.destination = inputs.destination[0];

    if (interpolates) {
        // The weights add up to one, so the sum fits and is rounded only once.
        const Halves source = multiply(b, bytes, bytes.source, source_factors);
        const Halves destination = multiply(b, bytes, bytes.destination, destination_factors);
        return divide_by_255_and_join(
                   {add_16(source[0], destination[0]), add_16(source[1], destination[1])}) |
               padding;
    }
    const Int source = term(b, bytes, bytes.source, source_factors);
    const Int destination = term(b, bytes, bytes.destination, destination_factors);
    if (op == BlendOp::Add)
        return add_saturate_unsigned_8(source, destination) | padding;
    return (op == BlendOp::Subtract ? sub_saturate_unsigned_8(source, destination)
                                    : sub_saturate_unsigned_8(destination, source)) |
           padding;
}

} // namespace mygpu::device::blend
