// SPDX-License-Identifier: MIT
// One NEON register: what vectors.h cannot say with operators. native_portable.h defines each function.
//
// NEON has no instruction that takes a bit from each lane. So comparisons here give lanes of all ones or
// zeros, and to_bits turns the four registers of a warp into bits at once.
#pragma once

namespace mygpu::device::simd::neon::native {

inline constexpr uint32_t kWidth = 4;
using Ints = int32_t __attribute__((vector_size(16)));
using Words = uint32_t __attribute__((vector_size(16)));
using Floats = float __attribute__((vector_size(16)));

/// Packs the lanes so that half-word i has lanes i and i + 8 in its two bytes, keeps each one's bit, and
/// adds.
inline uint32_t to_bits(const Ints* quads)
{
    const auto pack = [](Ints a, Ints b) {
        return vreinterpretq_u8_u16(vuzp1q_u16(vreinterpretq_u16_s32(a), vreinterpretq_u16_s32(b)));
    };
    const uint16x8_t own_bits = {0x0101, 0x0202, 0x0404, 0x0808, 0x1010, 0x2020, 0x4040, 0x8080};
    return vaddvq_u16(vreinterpretq_u16_u8(vtrn1q_u8(pack(quads[0], quads[1]), pack(quads[2], quads[3]))) &
                      own_bits);
}

inline Ints negative(Ints a)
{
    return a < 0;
}
inline Ints less(Ints a, Ints b)
{
    return a < b;
}
inline Ints equal(Ints a, Ints b)
{
    return a == b;
}
inline Ints less(Floats a, Floats b)
{
    return a < b;
}
inline Ints less_equal(Floats a, Floats b)
{
    return a <= b;
}
inline Ints select(uint32_t mask, Ints yes, Ints no)
{
    return vbslq_s32(vtstq_u32(vdupq_n_u32(mask), uint32x4_t{1, 2, 4, 8}), yes, no);
}
inline Ints replace_where_less(Ints& target, Ints value, Ints a, Ints b)
{
    target = a < b ? value : target;
    return less(a, b);
}

// NEON's own minimum and maximum treat NaNs and the signs of zeros differently.
inline Floats min(Floats a, Floats b)
{
    return vbslq_f32(vcltq_f32(a, b), a, b);
}
inline Floats max(Floats a, Floats b)
{
    return vbslq_f32(vcgtq_f32(a, b), a, b);
}
inline Ints round_to_int(Floats a)
{
    return vbslq_s32(vcltq_f32(a, vdupq_n_f32(0x1p31F)), vcvtnq_s32_f32(a), vdupq_n_s32(INT32_MIN));
}

inline Ints load_8(const std::byte* from)
{
    uint32_t bytes = 0;
    std::memcpy(&bytes, from, sizeof bytes);
    return vreinterpretq_s32_u32(vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(bytes)))));
}
inline Ints load_16(const std::byte* from)
{
    uint16x4_t halves{};
    std::memcpy(&halves, from, sizeof halves);
    return vreinterpretq_s32_u32(vmovl_u16(halves));
}
inline void store_8(std::byte* to, Ints a)
{
    const int8x8_t bytes = vmovn_s16(vcombine_s16(vmovn_s32(a), vdup_n_s16(0)));
    std::memcpy(to, &bytes, kWidth);
}
inline void store_16(std::byte* to, Ints a)
{
    const int16x4_t halves = vmovn_s32(a);
    std::memcpy(to, &halves, sizeof halves);
}

/// Arm's cores notice a run of stores that fill whole lines, and stream it by themselves.
inline void stream(std::byte* to, Ints a)
{
    std::memcpy(to, &a, sizeof a);
}
inline void finish_streaming() {}

inline Ints load_quads(const std::byte* const* from)
{
    Ints quad{};
    std::memcpy(&quad, from[0], sizeof quad);
    return quad;
}

} // namespace mygpu::device::simd::neon::native
