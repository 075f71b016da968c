// SPDX-License-Identifier: MIT
// Decodes S3TC and RGTC, whose blocks are two endpoints and an index for each texel, in vector IR.
#include "mygpu/device/texture/palette_blocks.h"

namespace mygpu::device::texture {

using spec::DataLayout;
using vir::Int;

namespace {

constexpr uint32_t kWeightBits = 14;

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
    if (!blocks.shared.valid())
        return blocks.words[index];
    return permute(swizzle_quad(blocks.shared, index, index, index, index), blocks.first_word);
}

/// `entry(endpoints, code)` for each lane. Shared blocks have their palettes computed once, for all taps.
template <typename Entry>
Int look_up(const PaletteBlocks& blocks, uint32_t endpoint_word, Int code, uint32_t entries, Entry entry)
{
    if (!blocks.shared.valid())
        return entry(blocks.words[endpoint_word], code);
    const Int endpoints =
        swizzle_quad(blocks.shared, endpoint_word, endpoint_word, endpoint_word, endpoint_word);
    const Int codes = code.builder->constant_lanes({0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3});
    if (entries == 4)
        return permute(entry(endpoints, codes), blocks.first_word | code);
    return permute(entry(endpoints, codes), entry(endpoints, codes + 4U),
                   blocks.first_word | (code & 3U) | (code & 4U) << 2U);
}

/// Red, green and blue; and alpha too for the two kinds of BC1.
Int color_entry(DataLayout layout, Int endpoints, Int code)
{
    const bool is_bc1 = layout == DataLayout::Bc1 || layout == DataLayout::Bc1Alpha;
    constexpr uint32_t kTransparent = 7;
    if (is_bc1)
        code = select(less_unsigned(endpoints >> 16U, endpoints & 0xffffU), code, code | 4U);
    const Int weight =
        permute(code.builder->constant_lanes({weights(0, 3), weights(3, 3), weights(1, 3), weights(2, 3),
                                              weights(0, 2), weights(2, 2), weights(1, 2), 0}),
                code);
    // Widening repeats a field's top bits below it.
    const auto channel = [&](uint32_t start, uint32_t bits) {
        const Int fields = (endpoints >> start) & ((1U << bits) - 1) * 0x10001;
        return interpolate(shift_right_16(mul_low_16(fields, ((1U << bits) + 1) * 0x10001), 2 * bits - 8),
                           weight);
    };
    const Int color = channel(11, 5) | channel(5, 6) << 8U | channel(0, 5) << 16U;
    if (layout == DataLayout::Bc1Alpha)
        return select(code == kTransparent, 0U, color | 0xff000000U);
    return is_bc1 ? color | 0xff000000U : color;
}

Int decode_color(DataLayout layout, const PaletteBlocks& blocks, uint32_t first_word, Int texel)
{
    const Int code = (word(blocks, first_word + 1) >> (texel << 1U)) & 3U;
    return look_up(blocks, first_word, code, 4,
                   [layout](Int endpoints, Int entry) { return color_entry(layout, endpoints, entry); });
}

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
    return look_up(blocks, first_word, code, 8, [is_signed](Int endpoints, Int entry) {
        return scalar_entry(is_signed, endpoints, entry);
    });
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
