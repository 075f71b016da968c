// SPDX-License-Identifier: MIT
// Turns the generated packet and descriptor structures into the GPU's bits, and back.
#pragma once

#include <array>
#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <type_traits>

#include "mygpu/spec/constants.h"

namespace mygpu::spec {

static_assert(std::endian::native == std::endian::little);

struct ElementShape {
    uint8_t size_B = 0;
    uint8_t width_px = 1;
    uint8_t height_px = 1;
};

template <uint32_t Start, uint32_t Bits, typename T>
constexpr void put_field(uint32_t* words, T value)
{
    if constexpr (std::is_same_v<T, float>) {
        words[Start / 32] = std::bit_cast<uint32_t>(value);
    } else if constexpr (Bits == 64) {
        words[Start / 32] = static_cast<uint32_t>(value);
        words[Start / 32 + 1] = static_cast<uint32_t>(value >> 32);
    } else {
        constexpr uint32_t kMask = UINT32_MAX >> (32 - Bits);
        assert(static_cast<uint32_t>(value) <= kMask);
        words[Start / 32] |= (static_cast<uint32_t>(value) & kMask) << (Start % 32);
    }
}

template <uint32_t Start, uint32_t Bits, typename T>
constexpr void get_field(const uint32_t* words, T& value)
{
    if constexpr (std::is_same_v<T, float>)
        value = std::bit_cast<float>(words[Start / 32]);
    else if constexpr (Bits == 64)
        value = words[Start / 32] | uint64_t{words[Start / 32 + 1]} << 32;
    else
        value = static_cast<T>((words[Start / 32] >> (Start % 32)) & (UINT32_MAX >> (32 - Bits)));
}

/// A descriptor, or a packet without its header, as it lies in memory.
template <typename T>
using Packed = std::array<uint32_t, T::kSize_B / 4>;

template <typename T>
constexpr Packed<T> pack(const T& value)
{
    Packed<T> words{};
    value.pack_words(words.data());
    return words;
}

/// A packet with its header, ready to be copied into a stream.
template <typename T>
using PackedPacket = std::array<uint32_t, 1 + T::kSize_B / 4>;

template <typename T>
constexpr PackedPacket<T> pack_packet(const T& packet)
{
    PackedPacket<T> words{static_cast<uint32_t>(T::kOpcode) | (T::kSize_B / 4) << 16};
    packet.pack_words(words.data() + 1);
    return words;
}

/// Reads each of T::kSize_B bytes once. Nothing if a reserved bit is set or an enum is unknown.
template <typename T>
std::optional<T> unpack(const std::byte* bytes)
{
    Packed<T> words;
    std::memcpy(words.data(), bytes, T::kSize_B);
    std::optional<T> value{std::in_place};
    if (!value->unpack_words(words.data()))
        value.reset();
    return value;
}

} // namespace mygpu::spec
