// SPDX-License-Identifier: MIT
// Converts between the bits of an uncompressed element and a shader's four channels, in vector IR.
#include "mygpu/device/format/element.h"

#include <bit>

#include "mygpu/device/fault.h"
#include "mygpu/device/format/encodings.h"

namespace mygpu::device::format {

using spec::DataLayout;
using spec::NumberType;
using vir::Float;
using vir::Int;

namespace {

constexpr uint32_t kOneFloat = std::bit_cast<uint32_t>(1.0F);

constexpr uint32_t low_mask(uint32_t bits)
{
    return bits >= 32 ? UINT32_MAX : (1U << bits) - 1;
}

void require_plain(const spec::Format& format)
{
    if (!is_plain(format))
        raise_fault(FaultKind::BadDescriptor, "a format that is compressed, or has no such number type");
}

/// Alpha is linear in an sRGB format.
NumberType number_of(const spec::Format& format, uint32_t stored)
{
    const bool is_alpha = format.swizzle[3] == static_cast<spec::Channel>(stored);
    return format.number == NumberType::Srgb && is_alpha ? NumberType::Unorm : format.number;
}

bool is_signed(NumberType number)
{
    return number == NumberType::Snorm || number == NumberType::Sint || number == NumberType::Sscaled;
}

Int extract_field(Int word, uint32_t start, uint32_t bits, bool is_signed)
{
    if (is_signed)
        return shift_right_signed(word << (32 - start - bits), 32 - bits);
    if (start + bits == 32)
        return word >> start;
    if (bits == 8 && start != 0) {
        const auto byte = [start](uint32_t lane) { return static_cast<int8_t>(4 * lane + start / 8); };
        return shuffle_bytes(
            word, {byte(0), -1, -1, -1, byte(1), -1, -1, -1, byte(2), -1, -1, -1, byte(3), -1, -1, -1});
    }
    return (word >> start) & low_mask(bits);
}

Float decode_unorm(Int field, uint32_t bits)
{
    if (bits == 32)
        return unsigned_to_float(field) * 0x1p-32F;
    const Float value = to_float(field);
    // The first two terms of the series for 1 / (2^24 - 1) round as the division would.
    if (bits == 24)
        return fma(value, 0x1.000002p-48F, value * 0x1p-24F);
    return value * (1.0F / static_cast<float>(low_mask(bits)));
}

Int decode(NumberType number, Int field, uint32_t bits)
{
    switch (number) {
    case NumberType::Unorm:
        return as_int(decode_unorm(field, bits));
    case NumberType::Snorm:
        return as_int(max(to_float(field) * (1.0F / static_cast<float>(low_mask(bits - 1))), -1.0F));
    case NumberType::Srgb:
        return as_int(decode_srgb(field));
    case NumberType::Float:
        return bits == 32 ? field
                          : as_int(bits == 16 ? half_to_float(field) : decode_small_float(field, bits));
    case NumberType::Uscaled:
        return as_int(bits == 32 ? unsigned_to_float(field) : to_float(field));
    case NumberType::Sscaled:
        return as_int(to_float(field));
    case NumberType::Fixed:
        return as_int(to_float(field) * 0x1p-16F);
    case NumberType::Uint:
    case NumberType::Sint:
        break;
    }
    return field;
}

Int round_saturating(Float value)
{
    return select(value >= 0x1p31F, uint32_t{INT32_MAX}, round_to_int(value));
}

/// The field of a value that is in range. It is placed at bit `start`, with zeros around it.
Int encode(NumberType number, Int value, uint32_t start, uint32_t bits)
{
    const Float real = as_float(value);
    const auto place = [&](Int field) {
        return (start + bits == 32 ? field : field & low_mask(bits)) << start;
    };
    // Adding 2^23 leaves the rounded integer in the low bits of the float. The exponent's bits begin at
    // bit 24, so they need no masking where the shift drops them.
    const auto place_rounded = [&](Float biased) {
        return start >= 8 ? as_int(biased) << start : place(as_int(biased));
    };

    switch (number) {
    case NumberType::Unorm:
        if (bits == 32)
            return trunc_to_unsigned(real * 0x1p32F);
        if (bits == 24)
            return round_to_int(real * static_cast<float>(low_mask(bits)));
        return place_rounded(fma(real, static_cast<float>(low_mask(bits)), 0x1p23F));
    case NumberType::Srgb:
        return place_rounded(encode_srgb(real) + 0x1p23F);
    case NumberType::Snorm: {
        const Float scaled = real * static_cast<float>(low_mask(bits - 1));
        return bits == 32 ? round_saturating(scaled) : place(round_to_int(scaled));
    }
    case NumberType::Float:
        return bits == 32 ? value
                          : (bits == 16 ? float_to_half(real) : encode_small_float(real, bits)) << start;
    case NumberType::Uscaled:
        return trunc_to_unsigned(round_even(real)) << start;
    case NumberType::Sscaled:
        return place(round_saturating(real));
    case NumberType::Fixed:
        return round_saturating(real * 0x1p16F);
    case NumberType::Sint:
        return place(value);
    case NumberType::Uint:
        break;
    }
    return value << start;
}

Float clamp_signed(Float value, float low, float high)
{
    return select_float(value == value, clamp(value, low, high), 0.0F);
}

} // namespace

std::array<uint32_t, 4> channel_bits(DataLayout layout)
{
    // clang-format off
    switch (layout) {
    case DataLayout::X8:           return {8};
    case DataLayout::X8Y8:         return {8, 8};
    case DataLayout::X8Y8Z8:       return {8, 8, 8};
    case DataLayout::X8Y8Z8W8:     return {8, 8, 8, 8};
    case DataLayout::X16:          return {16};
    case DataLayout::X16Y16:       return {16, 16};
    case DataLayout::X16Y16Z16:    return {16, 16, 16};
    case DataLayout::X16Y16Z16W16: return {16, 16, 16, 16};
    case DataLayout::X32:          return {32};
    case DataLayout::X32Y32:       return {32, 32};
    case DataLayout::X32Y32Z32:    return {32, 32, 32};
    case DataLayout::X32Y32Z32W32: return {32, 32, 32, 32};
    case DataLayout::X4Y4:         return {4, 4};
    case DataLayout::X3Y3Z2:       return {3, 3, 2};
    case DataLayout::X2Y3Z3:       return {2, 3, 3};
    case DataLayout::X5Y6Z5:       return {5, 6, 5};
    case DataLayout::X4Y4Z4W4:     return {4, 4, 4, 4};
    case DataLayout::X5Y5Z5W1:     return {5, 5, 5, 1};
    case DataLayout::X1Y5Z5W5:     return {1, 5, 5, 5};
    case DataLayout::X10Y10Z10W2:  return {10, 10, 10, 2};
    case DataLayout::X11Y11Z10:    return {11, 11, 10};
    case DataLayout::X9Y9Z9E5:     return {9, 9, 9};
    case DataLayout::X24:          return {24};
    default:                       return {};
    }
    // clang-format on
}

uint32_t word_count(DataLayout layout)
{
    return (shape_of(layout).size_B + 3U) / 4;
}

bool is_plain(const spec::Format& format)
{
    const std::array<uint32_t, 4> bits = channel_bits(format.layout);
    if (format.layout == DataLayout::X11Y11Z10 || format.layout == DataLayout::X9Y9Z9E5)
        return format.number == NumberType::Float;
    switch (format.number) {
    case NumberType::Float:
        return bits[0] == 16 || bits[0] == 32;
    case NumberType::Srgb:
        return bits[0] == 8;
    case NumberType::Fixed:
        return bits[0] == 32;
    case NumberType::Snorm:
        return bits[0] > 1 && bits[3] != 1;
    default:
        return bits[0] != 0;
    }
}

bool is_integer(const spec::Format& format)
{
    return format.number == NumberType::Uint || format.number == NumberType::Sint;
}

bool is_unorm8(const spec::Format& format)
{
    return format.number == NumberType::Unorm && channel_bits(format.layout)[0] == 8;
}

std::optional<uint32_t> source_of(const spec::Format& format, uint32_t stored)
{
    for (uint32_t i = 0; i < 4; ++i) {
        if (format.swizzle[i] == static_cast<spec::Channel>(stored))
            return i;
    }
    return std::nullopt;
}

Float scale_field(Int word, uint32_t mask, float scale)
{
    // As the mantissa of 2^23 the field needs no conversion, and the subtraction is exact.
    return fma(as_float((word & mask) | std::bit_cast<uint32_t>(0x1p23F)), scale, -0x1p23F * scale);
}

Int clamp_to_range(const spec::Format& format, uint32_t stored, Int value)
{
    const uint32_t bits = channel_bits(format.layout)[stored];
    const uint32_t signed_max = low_mask(bits - 1);
    const Float real = as_float(value);
    switch (format.number) {
    case NumberType::Unorm:
    case NumberType::Srgb:
        return as_int(clamp(real, 0.0F, 1.0F));
    case NumberType::Snorm:
        return as_int(clamp_signed(real, -1.0F, 1.0F));
    case NumberType::Uint:
        return bits == 32 ? value : min_unsigned(value, low_mask(bits));
    case NumberType::Sint:
        return bits == 32 ? value : max_signed(min_signed(value, signed_max), ~signed_max);
    case NumberType::Uscaled:
        return as_int(clamp(real, 0.0F, static_cast<float>(low_mask(bits))));
    case NumberType::Sscaled:
        return as_int(
            clamp_signed(real, -static_cast<float>(signed_max) - 1, static_cast<float>(signed_max)));
    case NumberType::Fixed:
        return as_int(clamp_signed(real, -0x1p15F, 0x1p15F));
    case NumberType::Float:
        break;
    }
    return bits < 16 ? select(real < 0.0F, 0U, value) : value;
}

Channels unpack_stored(const spec::Format& format, const Words& words)
{
    require_plain(format);
    if (format.layout == DataLayout::X9Y9Z9E5) {
        const std::array<Float, 3> values = decode_shared_exponent(words[0]);
        return {as_int(values[0]), as_int(values[1]), as_int(values[2])};
    }

    const std::array<uint32_t, 4> bits = channel_bits(format.layout);
    Channels stored;
    for (uint32_t i = 0, start = 0; i < 4 && bits[i] != 0; start += bits[i++]) {
        const NumberType number = number_of(format, i);
        const Int word = words[start / 32];
        if (number == NumberType::Unorm && start % 16 + bits[i] <= 16) {
            const float scale = 1.0F / static_cast<float>(low_mask(bits[i]) << (start % 16));
            stored[i] = as_int(scale_field(word >> (start & 16), low_mask(bits[i]) << (start % 16), scale));
        } else {
            stored[i] = decode(number, extract_field(word, start % 32, bits[i], is_signed(number)), bits[i]);
        }
    }
    return stored;
}

Channels swizzle(vir::Builder& b, const std::array<spec::Channel, 4>& from, const Channels& channels,
                 bool integer)
{
    Channels result;
    for (uint32_t i = 0; i < 4; ++i) {
        const auto index = static_cast<uint32_t>(from[i]);
        if (from[i] == spec::Channel::One)
            result[i] = b.constant(integer ? 1 : kOneFloat);
        else
            result[i] = index < 4 && channels[index].valid() ? channels[index] : b.constant(0);
    }
    return result;
}

Channels unpack(vir::Builder& b, const spec::Format& format, const Words& words)
{
    return swizzle(b, format.swizzle, unpack_stored(format, words), is_integer(format));
}

Words pack(vir::Builder& b, const spec::Format& format, const Channels& channels)
{
    require_plain(format);
    const auto value_of = [&](uint32_t stored) {
        const std::optional<uint32_t> source = source_of(format, stored);
        return source ? channels[*source] : b.constant(is_integer(format) ? 1 : kOneFloat);
    };
    if (format.layout == DataLayout::X9Y9Z9E5)
        return {
            encode_shared_exponent({as_float(value_of(0)), as_float(value_of(1)), as_float(value_of(2))})};

    const std::array<uint32_t, 4> bits = channel_bits(format.layout);
    Words words;
    for (uint32_t i = 0, start = 0; i < 4 && bits[i] != 0; start += bits[i++]) {
        const Int field =
            encode(number_of(format, i), clamp_to_range(format, i, value_of(i)), start % 32, bits[i]);
        Int& word = words[start / 32];
        word = word.valid() ? word | field : field;
    }
    return words;
}

} // namespace mygpu::device::format
