// SPDX-License-Identifier: MIT
// One AVX-512 register: what vectors.h cannot say with operators. native_portable.h defines each function.
#pragma once

namespace mygpu::device::simd::avx512::native {

inline constexpr uint32_t kWidth = 16;
using Ints = int32_t __attribute__((vector_size(64)));
using Words = uint32_t __attribute__((vector_size(64)));
using Floats = float __attribute__((vector_size(64)));

inline __m512i raw(Ints a)
{
    return reinterpret_cast<__m512i>(a);
}
inline Ints ints(__m512i a)
{
    return reinterpret_cast<Ints>(a);
}

inline uint32_t less(Ints a, Ints b)
{
    return _mm512_cmplt_epi32_mask(raw(a), raw(b));
}
inline uint32_t equal(Ints a, Ints b)
{
    return _mm512_cmpeq_epi32_mask(raw(a), raw(b));
}
inline uint32_t less(Floats a, Floats b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}
inline uint32_t less_equal(Floats a, Floats b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
}
inline uint32_t negative(Ints a)
{
    return _mm512_movepi32_mask(raw(a));
}
inline Ints select(uint32_t mask, Ints yes, Ints no)
{
    return ints(_mm512_mask_blend_epi32(mask, raw(no), raw(yes)));
}
inline uint32_t replace_where_less(Ints& target, Ints value, Ints a, Ints b)
{
    const __mmask16 mask = _mm512_cmplt_epi32_mask(raw(a), raw(b));
    target = ints(_mm512_mask_blend_epi32(mask, raw(target), raw(value)));
    return mask;
}
inline Floats min(Floats a, Floats b)
{
    return _mm512_min_ps(a, b);
}
inline Floats max(Floats a, Floats b)
{
    return _mm512_max_ps(a, b);
}
inline Ints round_to_int(Floats a)
{
    return ints(_mm512_cvtps_epi32(a));
}

inline Ints load_8(const std::byte* from)
{
    return ints(_mm512_cvtepu8_epi32(_mm_loadu_epi8(from)));
}
inline Ints load_16(const std::byte* from)
{
    return ints(_mm512_cvtepu16_epi32(_mm256_loadu_epi16(from)));
}
inline void store_8(std::byte* to, Ints a)
{
    _mm_storeu_epi8(to, _mm512_cvtepi32_epi8(raw(a)));
}
inline void store_16(std::byte* to, Ints a)
{
    _mm256_storeu_epi16(to, _mm512_cvtepi32_epi16(raw(a)));
}

inline void stream(std::byte* to, Ints a)
{
    _mm512_stream_si512(reinterpret_cast<__m512i*>(to), raw(a));
}
inline void finish_streaming()
{
    _mm_sfence();
}

inline Ints load_quads(const std::byte* const* from)
{
    __m512i result = _mm512_castsi128_si512(_mm_loadu_epi8(from[0]));
    result = _mm512_inserti32x4(result, _mm_loadu_epi8(from[1]), 1);
    result = _mm512_inserti32x4(result, _mm_loadu_epi8(from[2]), 2);
    return ints(_mm512_inserti32x4(result, _mm_loadu_epi8(from[3]), 3));
}

} // namespace mygpu::device::simd::avx512::native
