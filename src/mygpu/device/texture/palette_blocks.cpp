// SPDX-License-Identifier: MIT
// Decodes S3TC and RGTC (BC1 to BC5) in vector IR, one texel in each lane, so that they need no decoded copy.
//
// A block of 4x4 texels stores two endpoints, and for each texel a short code that names a point between
// them. A block of colours is 64 bits: two endpoints of 5, 6 and 5 bits, then sixteen codes of two bits. With
// red endpoints of 255 and 0, codes 0 to 3 give 255, 0, 170 and 85. A block of one channel, as for alpha, is
// also 64 bits: two endpoints of a byte, then sixteen codes of three bits, for the ends and six points
// between them.
//
// The order of the endpoints carries one more bit. If the first is not the greater, BC1's codes 2 and 3 mean
// the midpoint and black, which may be transparent, and a channel has only four points between its ends, with
// its last two codes for the least and the greatest value.
#include "mygpu/device/texture/palette_blocks.h"

namespace mygpu::device::texture {

using spec::DataLayout;
using vir::Int;

namespace {

constexpr uint32_t kWeightBits = 14;

/// A constant for arithmetic that treats a lane as two numbers of 16 bits.
constexpr uint32_t halves(uint32_t low, uint32_t high)
{
    return low | high << 16;
}

constexpr uint32_t both_halves(uint32_t value)
{
    return halves(value, value);
}

// The fields of an endpoint's colour.
constexpr uint32_t kRedField = 0xf800;
constexpr uint32_t kGreenField = 0x07e0;
constexpr uint32_t kBlueField = 0x001f;
// The upper half of a product with one of these is a field widened to a byte, with its top bits repeated
// below.
constexpr uint32_t kWidenRed = 0x0108;
constexpr uint32_t kWidenGreen = 0x2080;
// Fractions of 2^15, for mul_round_signed_16.
constexpr uint32_t kOneThird = 0x2aab;
constexpr uint32_t kOneHalf = 0x4000;

/// The weights of both endpoints, in 16 bits each, for a point `step` of `steps` from the first.
constexpr uint32_t weights(uint32_t step, uint32_t steps)
{
    const uint32_t second = ((step << kWeightBits) + steps / 2) / steps;
    return ((1U << kWeightBits) - second) | second << 16;
}

Int interpolate(Int endpoints, Int weights)
{
    return (mul_add_signed_16(endpoints, weights) + (1U << (kWeightBits - 1))) >> kWeightBits;
}

Int word(const PaletteBlocks& blocks, uint32_t index)
{
    return blocks.source.valid() ? permute(blocks.words[index], blocks.source) : blocks.words[index];
}

/// Each byte of the pattern picks one of the lane's own, or zero for -1.
Int shuffle_lane(Int value, const std::array<int8_t, 4>& bytes)
{
    std::array<int8_t, 16> pattern{};
    for (size_t i = 0; i < pattern.size(); ++i)
        pattern[i] = static_cast<int8_t>(bytes[i % 4] < 0 ? -1 : bytes[i % 4] + i / 4 * 4);
    return shuffle_bytes(value, pattern);
}

/// Red, green and blue; and alpha too for the two kinds of BC1.
std::array<Int, 4> color_palette(DataLayout layout, Int endpoints)
{
    // The halves of a lane hold the red and the blue of one colour, or the greens of both.
    const auto red_and_blue = [](Int color) {
        // Blue moves up to where red lies, so that one multiplication widens both.
        const Int fields =
            mul_low_16(color & halves(kRedField, kBlueField), halves(1, kRedField / kBlueField));
        return mul_high_unsigned_16(fields, both_halves(kWidenRed));
    };
    const Int first = red_and_blue(shuffle_lane(endpoints, {0, 1, 0, 1}));
    const Int second = red_and_blue(shuffle_lane(endpoints, {2, 3, 2, 3}));
    const Int greens = mul_high_unsigned_16(endpoints & both_halves(kGreenField), both_halves(kWidenGreen));

    const bool is_bc1 = layout == DataLayout::Bc1 || layout == DataLayout::Bc1Alpha;
    const vir::Mask has_thirds = is_bc1 ? less_unsigned(endpoints >> 16U, endpoints & 0xffffU)
                                        : endpoints.builder->constant_mask(0xffff);
    const Int fraction = select(has_thirds, both_halves(kOneThird), both_halves(kOneHalf));
    const Int step = mul_round_signed_16(sub_16(second, first), fraction);
    const Int inner_greens =
        add_16(greens, mul_round_signed_16(sub_16(shuffle_lane(greens, {2, 3, 0, 1}), greens), fraction));

    const uint32_t alpha = is_bc1 ? 0xff000000 : 0;
    const auto join = [alpha](Int red_blue, Int two_greens, int8_t byte) {
        return red_blue | shuffle_lane(two_greens, {-1, byte, -1, -1}) | alpha;
    };
    return {join(first, greens, 0), join(second, greens, 2), join(add_16(first, step), inner_greens, 0),
            select(has_thirds, join(sub_16(second, step), inner_greens, 2),
                   layout == DataLayout::Bc1Alpha ? 0 : alpha)};
}

Int decode_color(DataLayout layout, const PaletteBlocks& blocks, uint32_t first_word, Int texel)
{
    const Int code = word(blocks, first_word + 1) >> (texel << 1U);
    const std::array<Int, 4> palette = color_palette(layout, blocks.words[first_word]);
    const auto of_pair = [&](uint32_t even) {
        if (!blocks.source.valid())
            return select((code & 1U) != 0U, palette[even + 1], palette[even]);
        return permute(palette[even], palette[even + 1], blocks.source | code << 4U);
    };
    return select((code & 2U) != 0U, of_pair(2), of_pair(0));
}

/// The value that a code names in a block of one channel. Codes 8 to 15 stand for those of the second order.
Int scalar_entry(bool is_signed, Int endpoints, Int code)
{
    // Signed bytes are biased by 128 meanwhile.
    const uint32_t bias = is_signed ? 0x80 : 0;
    const Int biased = endpoints ^ bias * 0x101;
    const Int first = biased & 0xffU;
    const Int second = (biased >> 8U) & 0xffU;
    code = select(less_unsigned(second, first), code, code | 8U);
    const Int weight = permute(code.builder->constant_lanes(
                                   {weights(0, 7), weights(7, 7), weights(1, 7), weights(2, 7), weights(3, 7),
                                    weights(4, 7), weights(5, 7), weights(6, 7), weights(0, 5), weights(5, 5),
                                    weights(1, 5), weights(2, 5), weights(3, 5), weights(4, 5), 0, 0}),
                               code);
    return select(code == 15U, 0xffU, interpolate(first | second << 16U, weight)) ^ bias;
}

Int decode_scalar(bool is_signed, const PaletteBlocks& blocks, uint32_t first_word, Int texel)
{
    // A code may straddle the two words. Shifts by negative counts give zero.
    const Int start = texel + (texel << 1U) + 16U;
    const Int high = word(blocks, first_word + 1);
    const Int code =
        (word(blocks, first_word) >> start | high << (-start + 32U) | high >> (start - 32U)) & 7U;
    return scalar_entry(is_signed, word(blocks, first_word), code);
}

Int decode_explicit_alpha(const PaletteBlocks& blocks, Int texel)
{
    const Int nibbles = select(greater_signed(texel, 7U), word(blocks, 1), word(blocks, 0));
    const Int alpha = (nibbles >> ((texel & 7U) << 2U)) & 0xfU;
    return alpha | alpha << 4U;
}

} // namespace

bool has_palette_blocks(DataLayout layout)
{
    return layout >= DataLayout::Bc1 && layout <= DataLayout::Bc5;
}

Int decode_palette_texel(const spec::Format& format, const PaletteBlocks& blocks, Int texel)
{
    const bool is_signed = format.number == spec::NumberType::Snorm;
    switch (format.layout) {
    case DataLayout::Bc2:
        return decode_color(format.layout, blocks, 2, texel) | decode_explicit_alpha(blocks, texel) << 24U;
    case DataLayout::Bc3:
        return decode_color(format.layout, blocks, 2, texel) | decode_scalar(false, blocks, 0, texel) << 24U;
    case DataLayout::Bc4:
        return decode_scalar(is_signed, blocks, 0, texel);
    case DataLayout::Bc5:
        return decode_scalar(is_signed, blocks, 0, texel) | decode_scalar(is_signed, blocks, 2, texel) << 8U;
    default:
        return decode_color(format.layout, blocks, 0, texel);
    }
}

} // namespace mygpu::device::texture
