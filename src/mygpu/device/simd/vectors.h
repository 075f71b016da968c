// SPDX-License-Identifier: MIT
// Sixteen integers or floats for the fixed-function kernels, in as many native registers as that takes.
// Comparisons give one bit a lane. Nothing is fused or approximated, so every path gives the same bits.
// Include begin.h, not this.
#pragma once

#define MYGPU_INLINE [[gnu::always_inline]] inline

/// The body of a function that returns a `Vector` whose part `p` is `expression`.
#define MYGPU_EACH_PART(Vector, expression)                                                                  \
    Vector result;                                                                                           \
    _Pragma("GCC unroll 4") for (size_t p = 0; p < kParts; ++p) result.part[p] = (expression);               \
    return result

/// Likewise for a mask.
#if defined(MYGPU_PATH_NEON)
#define MYGPU_EACH_MASK(expression)                                                                          \
    Ints lanes;                                                                                              \
    _Pragma("GCC unroll 4") for (size_t p = 0; p < kParts; ++p) lanes.part[p] = (expression);                \
    return native::to_bits(lanes.part)
#else
#define MYGPU_EACH_MASK(expression)                                                                          \
    uint32_t result = 0;                                                                                     \
    _Pragma("GCC unroll 4") for (size_t p = 0; p < kParts; ++p) result |= (expression)                       \
                                                                          << (p * native::kWidth);           \
    return result
#endif

namespace mygpu::device::simd::MYGPU_PATH {

inline constexpr size_t kParts = kLanes / native::kWidth;
inline constexpr uint32_t kAllLanes = 0xffff;

/// Arithmetic wraps.
struct Ints {
    native::Ints part[kParts]; // std::array would drop the vector attribute
};
struct Floats {
    native::Floats part[kParts];
};

MYGPU_INLINE native::Words words(native::Ints a)
{
    return reinterpret_cast<native::Words>(a);
}
MYGPU_INLINE native::Ints wrapped(native::Words a)
{
    return reinterpret_cast<native::Ints>(a);
}

MYGPU_INLINE Ints as_ints(Floats a)
{
    MYGPU_EACH_PART(Ints, reinterpret_cast<native::Ints>(a.part[p]));
}
MYGPU_INLINE Floats as_floats(Ints a)
{
    MYGPU_EACH_PART(Floats, reinterpret_cast<native::Floats>(a.part[p]));
}
MYGPU_INLINE Ints splat(int32_t a)
{
    MYGPU_EACH_PART(Ints, native::Ints{} + a);
}
MYGPU_INLINE Floats splat(float a)
{
    MYGPU_EACH_PART(Floats, a - native::Floats{});
}
MYGPU_INLINE Floats to_floats(Ints a)
{
    MYGPU_EACH_PART(Floats, __builtin_convertvector(a.part[p], native::Floats));
}
MYGPU_INLINE Ints round_to_ints(Floats a)
{
    MYGPU_EACH_PART(Ints, native::round_to_int(a.part[p]));
}

MYGPU_INLINE Ints operator+(Ints a, Ints b)
{
    MYGPU_EACH_PART(Ints, wrapped(words(a.part[p]) + words(b.part[p])));
}
MYGPU_INLINE Ints operator-(Ints a, Ints b)
{
    MYGPU_EACH_PART(Ints, wrapped(words(a.part[p]) - words(b.part[p])));
}
MYGPU_INLINE Ints operator*(Ints a, Ints b)
{
    MYGPU_EACH_PART(Ints, wrapped(words(a.part[p]) * words(b.part[p])));
}
MYGPU_INLINE Ints operator&(Ints a, Ints b)
{
    MYGPU_EACH_PART(Ints, a.part[p] & b.part[p]);
}
MYGPU_INLINE Ints operator|(Ints a, Ints b)
{
    MYGPU_EACH_PART(Ints, a.part[p] | b.part[p]);
}
MYGPU_INLINE Ints operator^(Ints a, Ints b)
{
    MYGPU_EACH_PART(Ints, a.part[p] ^ b.part[p]);
}
MYGPU_INLINE Ints operator<<(Ints a, int count)
{
    MYGPU_EACH_PART(Ints, wrapped(words(a.part[p]) << count));
}
MYGPU_INLINE Ints operator>>(Ints a, int count)
{
    MYGPU_EACH_PART(Ints, a.part[p] >> count);
}
MYGPU_INLINE Ints min(Ints a, Ints b)
{
    MYGPU_EACH_PART(Ints, a.part[p] < b.part[p] ? a.part[p] : b.part[p]);
}
MYGPU_INLINE Ints max(Ints a, Ints b)
{
    MYGPU_EACH_PART(Ints, a.part[p] > b.part[p] ? a.part[p] : b.part[p]);
}

MYGPU_INLINE Floats operator+(Floats a, Floats b)
{
    MYGPU_EACH_PART(Floats, a.part[p] + b.part[p]);
}
MYGPU_INLINE Floats operator-(Floats a, Floats b)
{
    MYGPU_EACH_PART(Floats, a.part[p] - b.part[p]);
}
MYGPU_INLINE Floats operator*(Floats a, Floats b)
{
    MYGPU_EACH_PART(Floats, a.part[p] * b.part[p]);
}
MYGPU_INLINE Floats operator/(Floats a, Floats b)
{
    MYGPU_EACH_PART(Floats, a.part[p] / b.part[p]);
}
MYGPU_INLINE Floats operator-(Floats a)
{
    MYGPU_EACH_PART(Floats, -a.part[p]);
}
/// These give b if either is NaN.
MYGPU_INLINE Floats min(Floats a, Floats b)
{
    MYGPU_EACH_PART(Floats, native::min(a.part[p], b.part[p]));
}
MYGPU_INLINE Floats max(Floats a, Floats b)
{
    MYGPU_EACH_PART(Floats, native::max(a.part[p], b.part[p]));
}
MYGPU_INLINE Floats abs(Floats a)
{
    return as_floats(as_ints(a) & splat(INT32_MAX));
}

MYGPU_INLINE uint32_t less(Ints a, Ints b)
{
    MYGPU_EACH_MASK(native::less(a.part[p], b.part[p]));
}
MYGPU_INLINE uint32_t equal(Ints a, Ints b)
{
    MYGPU_EACH_MASK(native::equal(a.part[p], b.part[p]));
}
MYGPU_INLINE uint32_t negative(Ints a)
{
    MYGPU_EACH_MASK(native::negative(a.part[p]));
}
MYGPU_INLINE uint32_t less(Floats a, Floats b)
{
    MYGPU_EACH_MASK(native::less(a.part[p], b.part[p]));
}
MYGPU_INLINE uint32_t less_equal(Floats a, Floats b)
{
    MYGPU_EACH_MASK(native::less_equal(a.part[p], b.part[p]));
}

MYGPU_INLINE uint32_t replace_where_less(Ints& target, Ints value, Ints a, Ints b)
{
    MYGPU_EACH_MASK(native::replace_where_less(target.part[p], value.part[p], a.part[p], b.part[p]));
}

MYGPU_INLINE Ints select(uint32_t mask, Ints yes, Ints no)
{
    MYGPU_EACH_PART(Ints, native::select(mask >> (p * native::kWidth), yes.part[p], no.part[p]));
}
MYGPU_INLINE Floats select(uint32_t mask, Floats yes, Floats no)
{
    return as_floats(select(mask, as_ints(yes), as_ints(no)));
}

MYGPU_INLINE native::Ints load_part(const std::byte* from)
{
    native::Ints result;
    std::memcpy(&result, from, sizeof result);
    return result;
}

MYGPU_INLINE void store_part(std::byte* to, native::Ints a)
{
    std::memcpy(to, &a, sizeof a);
}

/// Sixteen consecutive elements of 1, 2 or 4 bytes, zero-extended.
template <size_t kElement_B = 4>
MYGPU_INLINE Ints load(const void* from)
{
    constexpr auto kLoad = kElement_B == 1 ? native::load_8 : kElement_B == 2 ? native::load_16 : load_part;
    MYGPU_EACH_PART(Ints, kLoad(static_cast<const std::byte*>(from) + p * native::kWidth * kElement_B));
}

/// The values must fit their elements.
template <size_t kElement_B = 4>
MYGPU_INLINE void store(void* to, Ints a)
{
    constexpr auto kStore = kElement_B == 1   ? native::store_8
                            : kElement_B == 2 ? native::store_16
                                              : store_part;
#pragma GCC unroll 4
    for (size_t p = 0; p < kParts; ++p)
        kStore(static_cast<std::byte*>(to) + p * native::kWidth * kElement_B, a.part[p]);
}

/// Four words from each of four addresses.
MYGPU_INLINE Ints load_quads(const std::array<const std::byte*, 4>& from)
{
    MYGPU_EACH_PART(Ints, native::load_quads(from.data() + p * native::kWidth / 4));
}

/// In each quad, lanes i and j, then k and l, of the quads of a and b together.
template <int... kPattern, size_t... kLane>
MYGPU_INLINE Ints shuffle_quads(Ints a, Ints b, std::index_sequence<kLane...> /*lanes*/)
{
    constexpr std::array<int, 4> kFrom = {kPattern...};
    MYGPU_EACH_PART(Ints, __builtin_shufflevector(a.part[p], b.part[p],
                                                  (kFrom[kLane % 4] / 4 * native::kWidth + kLane / 4 * 4 +
                                                   kFrom[kLane % 4] % 4)...));
}

struct Quartet {
    Ints x, y, z, w;
};

/// Transposes the 4x4 matrix that each quad of the four vectors makes.
MYGPU_INLINE Quartet transpose(Ints x, Ints y, Ints z, Ints w)
{
    constexpr std::make_index_sequence<native::kWidth> kAll;
    const Ints xy_low = shuffle_quads<0, 4, 1, 5>(x, y, kAll);
    const Ints xy_high = shuffle_quads<2, 6, 3, 7>(x, y, kAll);
    const Ints zw_low = shuffle_quads<0, 4, 1, 5>(z, w, kAll);
    const Ints zw_high = shuffle_quads<2, 6, 3, 7>(z, w, kAll);
    return {shuffle_quads<0, 1, 4, 5>(xy_low, zw_low, kAll), shuffle_quads<2, 3, 6, 7>(xy_low, zw_low, kAll),
            shuffle_quads<0, 1, 4, 5>(xy_high, zw_high, kAll),
            shuffle_quads<2, 3, 6, 7>(xy_high, zw_high, kAll)};
}

} // namespace mygpu::device::simd::MYGPU_PATH

#undef MYGPU_EACH_PART
#undef MYGPU_EACH_MASK
