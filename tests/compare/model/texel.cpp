// SPDX-License-Identifier: MIT
// Packs, unpacks and converts texels.
#include "tests/compare/model/texel.h"

#include <bit>

namespace mygpu::compare {
namespace {

/// A half has 11 significant bits.
constexpr uint32_t kFloatLimit = 2048;

struct FloatLayout {
    int fraction_bits;
    int bias; ///< of the exponent, when the number counts 256ths
};

FloatLayout float_layout(int bits)
{
    return bits == 16 ? FloatLayout{10, 15 - 8} : FloatLayout{23, 127 - 8};
}

uint32_t to_float(uint32_t count, int bits)
{
    if (count == 0)
        return 0;
    const auto [fraction_bits, bias] = float_layout(bits);
    const int exponent = int(std::bit_width(count)) - 1;
    return (uint32_t(exponent + bias - 1) << fraction_bits) + (count << (fraction_bits - exponent));
}

Channel from_float(uint32_t raw, int bits)
{
    if (raw == 0)
        return {};
    const auto [fraction_bits, bias] = float_layout(bits);
    const int exponent = int(raw >> fraction_bits) - bias;
    if (exponent < 0 || exponent > 10)
        return {0, kUndefined};
    const uint32_t implied = 1U << fraction_bits;
    const uint32_t count = (implied | (raw & (implied - 1))) >> (fraction_bits - exponent);
    return {count, to_float(count, bits) == raw ? 0 : kUndefined};
}

int channel_at(const Format& format, int position)
{
    return format.blue_first && position != 3 ? 2 - position : position;
}

} // namespace

Texel decode(const Format& format, const Cell* cells)
{
    Texel texel = {{{}, {}, {}, {format.one(3)}}};
    for (int i = 0, shift = 0; i < 4 && format.bits[i] != 0; shift += format.bits[i++]) {
        const int bits = format.bits[i];
        uint64_t raw = 0;
        int slack = 0;
        for (int byte = (shift + bits - 1) / 8; byte >= shift / 8; byte--) {
            raw = raw << 8 | cells[byte].value;
            slack = std::max<int>(slack, cells[byte].slack);
        }
        Channel channel = {uint32_t(raw >> shift % 8 & ((uint64_t{1} << bits) - 1)), slack};
        if (slack != 0 && bits != 8)
            channel.slack = kUndefined;
        else if (format.kind == Kind::Float)
            channel = from_float(channel.value, bits);
        texel[channel_at(format, i)] = channel;
    }
    return texel;
}

void encode(const Format& format, const Texel& texel, Cell* cells)
{
    std::fill_n(cells, format.size_B(), Cell{0, 0});
    for (int i = 0, shift = 0; i < 4 && format.bits[i] != 0; shift += format.bits[i++]) {
        const int bits = format.bits[i];
        Channel channel = texel[channel_at(format, i)];
        if (format.kind == Kind::Float)
            channel = channel.value < kFloatLimit ? Channel{to_float(channel.value, bits), channel.slack}
                                                  : Channel{0, kUndefined};
        const int slack =
            channel.slack == 0 || bits == 8 ? std::min<int>(channel.slack, kUndefined) : kUndefined;
        uint64_t raw = (channel.value & ((uint64_t{1} << bits) - 1)) << shift % 8;
        for (int byte = shift / 8; byte <= (shift + bits - 1) / 8; byte++, raw >>= 8) {
            cells[byte].value |= uint8_t(raw);
            cells[byte].slack |= uint8_t(slack);
        }
    }
}

Texel masked(const Format& format, Texel texel)
{
    for (int i = 0; i < 4; i++) {
        Channel& channel = texel[i];
        channel.value &= format.mask(i);
        const auto slack = uint32_t(channel.slack);
        if (slack != 0 && (channel.value < slack || channel.value + slack > format.mask(i)))
            channel.slack = kUndefined; // it may have wrapped around
    }
    return texel;
}

Texel convert(const Format& from, const Format& to, Texel texel)
{
    for (int i = 0; i < 4; i++) {
        Channel& channel = texel[i];
        if (to.kind == Kind::Uint && channel.value > to.mask(i))
            channel.slack = kUndefined;
        if (to.kind != Kind::Unorm || from.one(i) == to.one(i))
            continue;
        const uint64_t scaled = uint64_t{channel.value} * to.one(i);
        channel.value = uint32_t((scaled + from.one(i) / 2) / from.one(i));
        // GL lets a driver pass through more bits, so only 0, 1 and repeated bytes are sure to be exact.
        channel.slack += scaled % from.one(i) == 0 ? 0 : 1;
    }
    return texel;
}

Texel mean(const Format& format, std::span<const Texel> texels)
{
    Texel result;
    for (int i = 0; i < 4; i++) {
        uint64_t sum = 0;
        int slack = 0;
        bool agree = true;
        for (const Texel& texel : texels) {
            sum += texel[i].value;
            slack = std::max(slack, texel[i].slack);
            agree &= texel[i].value == texels.front()[i].value;
        }
        const int rounding = format.kind == Kind::Unorm && format.bits[i] == 8 ? 2 : kUndefined;
        result[i] = {uint32_t((sum + texels.size() / 2) / texels.size()), slack + (agree ? 0 : rounding)};
    }
    return result;
}

Texel pattern(const Step& step, Vec position)
{
    const auto [x, y, z] = position;
    const int slopes[] = {x + 5 * z, y + 3 * z, x + y + z, x ^ y};
    Texel texel;
    for (int i = 0; i < 4; i++)
        texel[i].value =
            (uint32_t(step.color) >> 8 * i & 255) * 0x01010101U + uint32_t(step.gradient * slopes[i]);
    return texel;
}

Texel pattern(const Step& step, const Format& format, Vec position)
{
    Texel texel = masked(format, pattern(step, position));
    if (format.kind == Kind::Depth)
        texel[0].value &= ~1U;
    return texel;
}

} // namespace mygpu::compare
