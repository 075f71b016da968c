// SPDX-License-Identifier: MIT
// Four lanes, which any CPU's compiler can handle: what vectors.h cannot say with operators. A mask has one
// bit a lane. The other paths give the same results.
#pragma once

namespace mygpu::device::simd::portable::native {

inline constexpr uint32_t kWidth = 4;
using Ints = int32_t __attribute__((vector_size(16)));
using Words = uint32_t __attribute__((vector_size(16)));
using Floats = float __attribute__((vector_size(16)));

inline constexpr Ints kLaneBits = {1, 2, 4, 8};

inline uint32_t negative(Ints a)
{
    const Ints bits = (a >> 31) & kLaneBits;
    return bits[0] | bits[1] | bits[2] | bits[3];
}
inline uint32_t less(Ints a, Ints b)
{
    return negative(a < b);
}
inline uint32_t equal(Ints a, Ints b)
{
    return negative(a == b);
}
inline uint32_t less(Floats a, Floats b)
{
    return negative(a < b);
}
inline uint32_t less_equal(Floats a, Floats b)
{
    return negative(a <= b);
}
inline Ints select(uint32_t mask, Ints yes, Ints no)
{
    return (kLaneBits & static_cast<int32_t>(mask)) != 0 ? yes : no;
}
/// A comparison and a selection in one, so that the mask need not leave the vector unit in between.
inline uint32_t replace_where_less(Ints& target, Ints value, Ints a, Ints b)
{
    target = a < b ? value : target;
    return less(a, b);
}
inline Floats min(Floats a, Floats b)
{
    return a < b ? a : b;
}
inline Floats max(Floats a, Floats b)
{
    return a > b ? a : b;
}

/// To nearest even; the lowest integer if out of range.
inline Ints round_to_int(Floats a)
{
    Ints result{};
    for (uint32_t i = 0; i < kWidth; ++i)
        result[i] = std::fabs(a[i]) < 0x1p31F ? static_cast<int32_t>(std::rint(a[i])) : INT32_MIN;
    return result;
}

template <typename Narrow>
Ints load_narrow(const std::byte* from)
{
    std::array<Narrow, kWidth> values{};
    std::memcpy(values.data(), from, sizeof values);
    return Ints{values[0], values[1], values[2], values[3]};
}

/// The values must fit.
template <typename Narrow>
void store_narrow(std::byte* to, Ints a)
{
    const std::array values = {static_cast<Narrow>(a[0]), static_cast<Narrow>(a[1]),
                               static_cast<Narrow>(a[2]), static_cast<Narrow>(a[3])};
    std::memcpy(to, values.data(), sizeof values);
}

inline Ints load_8(const std::byte* from)
{
    return load_narrow<uint8_t>(from);
}
inline Ints load_16(const std::byte* from)
{
    return load_narrow<uint16_t>(from);
}
inline void store_8(std::byte* to, Ints a)
{
    store_narrow<uint8_t>(to, a);
}
inline void store_16(std::byte* to, Ints a)
{
    store_narrow<uint16_t>(to, a);
}

/// An aligned store that may bypass the caches. Other threads see it after finish_streaming().
inline void stream(std::byte* to, Ints a)
{
    std::memcpy(to, &a, sizeof a);
}
inline void finish_streaming() {}

/// Four words from each address.
inline Ints load_quads(const std::byte* const* from)
{
    return load_narrow<int32_t>(from[0]);
}

} // namespace mygpu::device::simd::portable::native
