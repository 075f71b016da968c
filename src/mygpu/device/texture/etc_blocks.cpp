// SPDX-License-Identifier: MIT
// Decodes a block of ETC2: 4x4 colours in 64 bits, and perhaps their alphas in 64 more. The bit numbers,
// tables and names of modes are those of the Khronos Data Format Specification, and bits(63, 59) reads bits
// 63 to 59.
//
// The upper 32 bits describe a small palette, and the lower 32 hold a two-bit index into it for each texel.
// In the two modes that come from ETC1, each half of the block has a base colour and a pair of steps in
// brightness. With the base (100, 50, 20) and table 1, whose steps are 5 and 17, indices 0 to 3 give
//
//     (105, 55, 25)   (117, 67, 37)   (95, 45, 15)   (83, 33, 3)
//
// The second base is either stored itself, or as a difference from the first. ETC1 forbade a difference that
// takes a channel out of range, and ETC2 gives those patterns a meaning. An overflow in red selects the "T"
// mode, and one in green the "H" mode, which make one palette from two colours. One in blue selects the
// planar mode, a smooth gradient. Their fields are in pieces because they must step round the bits that cause
// the overflow.
#include "mygpu/device/texture/etc_blocks.h"

#include <algorithm>

namespace mygpu::device::texture {
namespace {

using Texels = std::span<uint32_t, 16>;
using Palette = std::array<uint32_t, 4>;

/// The 64 bits, which are stored with the highest byte first.
struct EtcBlock {
    explicit EtcBlock(uint64_t stored) : word(__builtin_bswap64(stored)) {}

    int operator()(int high, int low) const
    {
        return static_cast<int>(word >> low) & ((2 << (high - low)) - 1);
    }
    int operator()(int bit) const { return (*this)(bit, bit); }

    uint64_t word;
};

uint32_t to_byte(int value)
{
    return std::clamp(value, 0, 255);
}

/// Repeats a field's top bits below it.
int widen(int field, int bits)
{
    return field << (8 - bits) | field >> (2 * bits - 8);
}

struct Color {
    int r, g, b;

    [[nodiscard]] Color widened(int bits) const { return {widen(r, bits), widen(g, bits), widen(b, bits)}; }
    /// The opaque texel that is brighter by `step`.
    [[nodiscard]] uint32_t plus(int step) const
    {
        return to_byte(r + step) | to_byte(g + step) << 8 | to_byte(b + step) << 16 | 0xff000000;
    }
    auto operator<=>(const Color&) const = default;
};

Palette shades_of(Color base, int table, bool opaque)
{
    constexpr std::array kSmall = {2, 5, 9, 13, 18, 24, 33, 47};
    constexpr std::array kLarge = {8, 17, 29, 42, 60, 80, 106, 183};
    return {base.plus(opaque ? kSmall[table] : 0), base.plus(kLarge[table]), base.plus(-kSmall[table]),
            base.plus(-kLarge[table])};
}

constexpr std::array kDistances = {3, 6, 11, 16, 23, 32, 41, 64};

Palette t_mode(EtcBlock bits)
{
    const Color lone = Color{bits(60, 59) << 2 | bits(57, 56), bits(55, 52), bits(51, 48)}.widened(4);
    const Color middle = Color{bits(47, 44), bits(43, 40), bits(39, 36)}.widened(4);
    const int distance = kDistances[bits(35, 34) << 1 | bits(32)];
    return {lone.plus(0), middle.plus(distance), middle.plus(0), middle.plus(-distance)};
}

Palette h_mode(EtcBlock bits)
{
    const Color first =
        Color{bits(62, 59), bits(58, 56) << 1 | bits(52), bits(51) << 3 | bits(49, 47)}.widened(4);
    const Color second = Color{bits(46, 43), bits(42, 39), bits(38, 35)}.widened(4);
    const int distance = kDistances[bits(34) << 2 | bits(32) << 1 | (first >= second ? 1 : 0)];
    return {first.plus(distance), first.plus(-distance), second.plus(distance), second.plus(-distance)};
}

void decode_planar(EtcBlock bits, Texels texels)
{
    const auto color = [](int r, int g, int b) { return Color{widen(r, 6), widen(g, 7), widen(b, 6)}; };
    const Color origin =
        color(bits(62, 57), bits(56) << 6 | bits(54, 49), bits(48) << 5 | bits(44, 43) << 3 | bits(41, 39));
    const Color right = color(bits(38, 34) << 1 | bits(32), bits(31, 25), bits(24, 19));
    const Color below = color(bits(18, 13), bits(12, 6), bits(5, 0));
    for (int i = 0; i < 16; ++i) {
        const auto at = [&](int Color::*c) {
            return (i % 4 * (right.*c - origin.*c) + i / 4 * (below.*c - origin.*c) + 4 * origin.*c + 2) >> 2;
        };
        texels[i] = Color{at(&Color::r), at(&Color::g), at(&Color::b)}.plus(0);
    }
}

/// Each half of the block has a palette. Indices run down the columns.
void look_up(EtcBlock bits, std::array<Palette, 2> halves, bool opaque, Texels texels)
{
    if (!opaque)
        halves[0][2] = halves[1][2] = 0;
    constexpr uint32_t kLowerTwoRows = 0xcccc;
    constexpr uint32_t kRightTwoColumns = 0xff00;
    const bool flipped = bits(32) != 0;
    const uint32_t second_half = flipped ? kLowerTwoRows : kRightTwoColumns;
#pragma GCC unroll 16
    for (int i = 0; i < 16; ++i)
        texels[i % 4 * 4 + i / 4] = halves[(second_half >> i) & 1][bits(16 + i) << 1 | bits(i)];
}

void decode_colors(EtcBlock bits, bool punch_through, Texels texels)
{
    const bool opaque = !punch_through || bits(33) != 0;
    const auto in_halves = [&](Color first, Color second) {
        look_up(bits, {shades_of(first, bits(39, 37), opaque), shades_of(second, bits(36, 34), opaque)},
                opaque, texels);
    };
    const auto as_a_whole = [&](const Palette& palette) {
        look_up(bits, {palette, palette}, opaque, texels);
    };
    if (!punch_through && bits(33) == 0)
        return in_halves(Color{bits(63, 60), bits(55, 52), bits(47, 44)}.widened(4),
                         Color{bits(59, 56), bits(51, 48), bits(43, 40)}.widened(4));

    // A difference that takes a channel out of range names another mode.
    const auto difference = [&](int low) { return (bits(low + 2, low) ^ 4) - 4; };
    const auto overflows = [](int channel) { return channel < 0 || channel > 31; };
    const Color first = {bits(63, 59), bits(55, 51), bits(47, 43)};
    const Color second = {first.r + difference(56), first.g + difference(48), first.b + difference(40)};
    if (overflows(second.r))
        as_a_whole(t_mode(bits));
    else if (overflows(second.g))
        as_a_whole(h_mode(bits));
    else if (overflows(second.b))
        decode_planar(bits, texels);
    else
        in_halves(first.widened(5), second.widened(5));
}

/// Eight alphas lie around a base, at steps from a table times a multiplier. Each texel has a three-bit
/// index.
void decode_alpha(EtcBlock bits, Texels texels)
{
    // The steps up. Each step down is one longer.
    static constexpr std::array<std::array<uint8_t, 4>, 16> kSteps = {{{2, 5, 8, 14},
                                                                       {2, 6, 9, 12},
                                                                       {1, 4, 7, 12},
                                                                       {1, 3, 5, 12},
                                                                       {2, 5, 7, 11},
                                                                       {2, 6, 8, 10},
                                                                       {3, 6, 7, 10},
                                                                       {2, 4, 7, 10},
                                                                       {1, 5, 7, 9},
                                                                       {1, 4, 7, 9},
                                                                       {1, 3, 7, 9},
                                                                       {1, 4, 6, 9},
                                                                       {2, 3, 6, 9},
                                                                       {0, 1, 2, 9},
                                                                       {3, 5, 7, 8},
                                                                       {2, 4, 6, 8}}};
    const int base = bits(63, 56);
    const int multiplier = bits(55, 52);
    const int table = bits(51, 48);
    std::array<uint32_t, 8> palette{};
    for (size_t i = 0; i < 4; ++i) {
        const int step = kSteps[table][i];
        palette[i] = to_byte(base - (step + 1) * multiplier) << 24 | 0xffffff;
        palette[4 + i] = to_byte(base + step * multiplier) << 24 | 0xffffff;
    }
#pragma GCC unroll 16
    for (int i = 0; i < 16; ++i)
        texels[i % 4 * 4 + i / 4] &= palette[bits(47 - 3 * i, 45 - 3 * i)];
}

} // namespace

void decode_etc_colors(spec::DataLayout layout, const std::array<uint64_t, 2>& block, Texels texels)
{
    const bool alpha_first = layout == spec::DataLayout::Etc2Alpha8;
    decode_colors(EtcBlock(block[alpha_first ? 1 : 0]), layout == spec::DataLayout::Etc2Alpha1, texels);
    if (alpha_first)
        decode_alpha(EtcBlock(block[0]), texels);
}

} // namespace mygpu::device::texture
