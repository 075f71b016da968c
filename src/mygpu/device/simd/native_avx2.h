// SPDX-License-Identifier: MIT
// One AVX2 register: what vectors.h cannot say with operators. native_portable.h defines each function.
#pragma once

namespace mygpu::device::simd::avx2::native {

inline constexpr uint32_t kWidth = 8;
using Ints = int32_t __attribute__((vector_size(32)));
using Words = uint32_t __attribute__((vector_size(32)));
using Floats = float __attribute__((vector_size(32)));

inline __m256i raw(Ints a)
{
    return reinterpret_cast<__m256i>(a);
}
inline Ints ints(__m256i a)
{
    return reinterpret_cast<Ints>(a);
}
inline const __m128i_u* quad_at(const std::byte* address)
{
    return reinterpret_cast<const __m128i_u*>(address);
}

inline uint32_t negative(Ints a)
{
    return _mm256_movemask_ps(reinterpret_cast<Floats>(a));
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
    const Words signs = (Words{} + mask) << Words{31, 30, 29, 28, 27, 26, 25, 24};
    return reinterpret_cast<Ints>(_mm256_blendv_ps(
        reinterpret_cast<Floats>(no), reinterpret_cast<Floats>(yes), reinterpret_cast<Floats>(signs)));
}

inline uint32_t replace_where_less(Ints& target, Ints value, Ints a, Ints b)
{
    target = a < b ? value : target;
    return less(a, b);
}
inline Floats min(Floats a, Floats b)
{
    return _mm256_min_ps(a, b);
}
inline Floats max(Floats a, Floats b)
{
    return _mm256_max_ps(a, b);
}
inline Ints round_to_int(Floats a)
{
    return ints(_mm256_cvtps_epi32(a));
}

inline Ints load_8(const std::byte* from)
{
    return ints(_mm256_cvtepu8_epi32(_mm_loadl_epi64(quad_at(from))));
}
inline Ints load_16(const std::byte* from)
{
    return ints(_mm256_cvtepu16_epi32(_mm_loadu_si128(quad_at(from))));
}

inline __m128i narrow(Ints a)
{
    return _mm_packus_epi32(_mm256_castsi256_si128(raw(a)), _mm256_extracti128_si256(raw(a), 1));
}
inline void store_8(std::byte* to, Ints a)
{
    _mm_storel_epi64(reinterpret_cast<__m128i_u*>(to), _mm_packus_epi16(narrow(a), narrow(a)));
}
inline void store_16(std::byte* to, Ints a)
{
    _mm_storeu_si128(reinterpret_cast<__m128i_u*>(to), narrow(a));
}

inline void stream(std::byte* to, Ints a)
{
    _mm256_stream_si256(reinterpret_cast<__m256i*>(to), raw(a));
}
inline void finish_streaming()
{
    _mm_sfence();
}

inline Ints load_quads(const std::byte* const* from)
{
    return ints(_mm256_loadu2_m128i(quad_at(from[1]), quad_at(from[0])));
}

} // namespace mygpu::device::simd::avx2::native
