// SPDX-License-Identifier: MIT
// The values of the vector IR, and the pure operations on them.
//
// A value is a handle to one SSA instruction, so lowering code reads like the arithmetic that it emits. Every
// operation is defined for every input, and gives the same bits on every executor. Floats round to nearest
// even and denormals count as zero; nothing is fused or reassociated unless it is written so. Constants fold,
// equal expressions are shared, unused ones vanish and loop invariants are hoisted, so callers need not
// bother. Float operands keep their order, which decides between two NaNs: write a loaded one second.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "mygpu/device/vector_path.h"

namespace mygpu::device::vir {

class Builder;

struct Value {
    Builder* builder = nullptr;
    uint32_t id = 0;

    [[nodiscard]] bool valid() const { return builder != nullptr; }
};

/// 512 bits: sixteen 32-bit lanes, unless an operation's name gives another lane size.
struct Int : Value {};
/// The same 512 bits, seen as sixteen floats. Casts to and from Int are free.
struct Float : Value {};
/// One bit a lane.
struct Mask : Value {};
/// One 64-bit integer or host address for the whole warp.
struct Scalar : Value {};

/// The right-hand side of an operation: a value, or a constant for every lane.
template <typename V, typename Constant>
struct Operand {
    Operand(V v) : value(v) {}
    Operand(Constant c) : constant(c) {}

    V value{};
    Constant constant{};
};
using IntArg = Operand<Int, uint32_t>;
using FloatArg = Operand<Float, float>;
using ScalarArg = Operand<Scalar, int64_t>;

inline Int as_int(Float v)
{
    return {{v.builder, v.id}};
}
inline Float as_float(Int v)
{
    return {{v.builder, v.id}};
}

/// The value, if it is one constant in every lane.
std::optional<uint32_t> constant_of(Int v);
std::optional<uint16_t> constant_of(Mask v);
std::optional<int64_t> constant_of(Scalar v);

// ---- Floats

Float operator+(Float a, FloatArg b);
Float operator-(Float a, FloatArg b);
Float operator*(Float a, FloatArg b);
Float operator/(Float a, FloatArg b);
Float operator+(float a, Float b);
Float operator-(float a, Float b);
Float operator*(float a, Float b);
Float operator/(float a, Float b);
Float operator-(Float a);
Float fma(Float a, FloatArg b, FloatArg c); ///< a * b + c, rounded once; negations fold in
Float abs(Float a);
Float sqrt(Float a);
Float min(Float a, FloatArg b);                 ///< a < b ? a : b, so b if either is NaN
Float max(Float a, FloatArg b);                 ///< a > b ? a : b
Float clamp(Float a, FloatArg lo, FloatArg hi); ///< min(max(a, lo), hi), so lo for NaN
Float floor(Float a);
Float ceil(Float a);
Float trunc(Float a);
Float round_even(Float a);
Mask operator<(Float a, FloatArg b);
Mask operator<=(Float a, FloatArg b);
Mask operator>(Float a, FloatArg b);
Mask operator>=(Float a, FloatArg b);
Mask operator==(Float a, FloatArg b);
Mask operator!=(Float a, FloatArg b); ///< true for NaN

Float to_float(Int a);
Float unsigned_to_float(Int a);
Int trunc_to_int(Float a); ///< 0x80000000 when out of range or NaN
Int round_to_int(Float a); ///< likewise; to nearest even
Int floor_to_int(Float a);
Int trunc_to_unsigned(Float a); ///< saturates; 0 for NaN
Float half_to_float(Int a);     ///< of the low 16 bits; half denormals are kept
Int float_to_half(Float a);     ///< to nearest even; the high 16 bits are zero

// ---- 32-bit integers. Shifts by 32 or more give zero, or the sign.

Int operator+(Int a, IntArg b);
Int operator-(Int a, IntArg b);
Int operator*(Int a, IntArg b);
Int operator&(Int a, IntArg b);
Int operator|(Int a, IntArg b);
Int operator^(Int a, IntArg b);
Int operator<<(Int a, IntArg b);
Int operator>>(Int a, IntArg b); ///< logical
Int operator~(Int a);
Int operator-(Int a);
Int shift_right_signed(Int a, IntArg b);
Int abs(Int a);
Int min_signed(Int a, IntArg b);
Int max_signed(Int a, IntArg b);
Int min_unsigned(Int a, IntArg b);
Int max_unsigned(Int a, IntArg b);
Int leading_zeros(Int a);
Mask operator==(Int a, IntArg b);
Mask operator!=(Int a, IntArg b);
Mask less_signed(Int a, IntArg b);
Mask greater_signed(Int a, IntArg b);
Mask less_unsigned(Int a, IntArg b);

// ---- 8- and 16-bit lanes, for filtering and blending. A constant operand is a 32-bit pattern.

Int add_16(Int a, IntArg b);
Int sub_16(Int a, IntArg b);
Int mul_low_16(Int a, IntArg b);
Int mul_high_unsigned_16(Int a, IntArg b);
Int mul_round_signed_16(Int a, IntArg b); ///< (a * b + 0x4000) >> 15
Int mul_add_signed_16(Int a, IntArg b);   ///< a.lo * b.lo + a.hi * b.hi, as 32 bits
Int shift_left_16(Int a, uint32_t count);
Int shift_right_16(Int a, uint32_t count);
Int add_saturate_unsigned_8(Int a, IntArg b);
Int sub_saturate_unsigned_8(Int a, IntArg b);

// ---- 64-bit lanes: eight a vector. interleave_*_32 makes them from halves, and shuffle_pairs splits them.

enum class DoubleOp : uint8_t {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
    Less,
    LessEqual,
    Equal,
    NotEqual, ///< comparisons give all ones or zero
    Fma,
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    RoundEven,
    FromFloat,
    FromInt, ///< from the low half of each 64-bit lane
    ToFloat,
    ToInt, ///< to the low half, with a zero high half; ToInt truncates
};
Int double_op(DoubleOp op, Int a, Int b = {}, Int c = {});
Int mul_wide_unsigned(Int a, Int b); ///< low halves, to 64 bits
Int mul_wide_signed(Int a, Int b);

// ---- Moves within each quad (128 bits), and across the warp

Int swizzle_quad(Int a, uint32_t x, uint32_t y, uint32_t z, uint32_t w);
Float swizzle_quad(Float a, uint32_t x, uint32_t y, uint32_t z, uint32_t w);
Int shuffle_pairs(Int a, Int b, uint32_t x, uint32_t y, uint32_t z, uint32_t w); ///< a[x], a[y], b[z], b[w]
Int interleave_low_32(Int a, Int b);                                             ///< a0 b0 a1 b1
Int interleave_high_32(Int a, Int b);                                            ///< a2 b2 a3 b3
/// Byte i of each quad becomes its byte pattern[i], or zero for -1.
Int shuffle_bytes(Int a, const std::array<int8_t, 16>& pattern);
/// The same with a pattern that is computed. A byte of it gives zero if its top bit is set, and else its low
/// four bits count.
Int shuffle_bytes_by(Int a, Int pattern);
Int permute(Int table, Int index);         ///< table[index & 15]
Int permute(Int low, Int high, Int index); ///< {low, high}[index & 31]
Scalar extract_lane(Int a, uint32_t lane); ///< zero-extended
Scalar first_lane(Int a, Mask lanes);      ///< of the lowest lane in the mask; unspecified if it is empty
Int splat(Scalar a);                       ///< the low 32 bits in every lane

// ---- Masks

Mask operator&(Mask a, Mask b);
Mask operator|(Mask a, Mask b);
Mask operator^(Mask a, Mask b);
Mask operator~(Mask a);
Int select(Mask m, IntArg yes, IntArg no);
Float select_float(Mask m, FloatArg yes, FloatArg no);
Int to_int(Mask m);  ///< all ones or zero. to_mask, and bitwise operations on such values, see through it
Mask to_mask(Int a); ///< a != 0
Scalar to_bits(Mask m);
Mask from_bits(Scalar bits); ///< the low 16 bits
Scalar any(Mask m);          ///< 1 or 0
Scalar none(Mask m);

// ---- Scalars. Comparisons give 1 or 0; shift counts are taken modulo 64.

Scalar operator+(Scalar a, ScalarArg b);
Scalar operator-(Scalar a, ScalarArg b);
Scalar operator*(Scalar a, ScalarArg b);
Scalar operator&(Scalar a, ScalarArg b);
Scalar operator|(Scalar a, ScalarArg b);
Scalar operator^(Scalar a, ScalarArg b);
Scalar operator<<(Scalar a, ScalarArg b);
Scalar operator>>(Scalar a, ScalarArg b); ///< arithmetic
Scalar operator==(Scalar a, ScalarArg b);
Scalar operator!=(Scalar a, ScalarArg b);
Scalar less_signed(Scalar a, ScalarArg b);
Scalar less_unsigned(Scalar a, ScalarArg b);
Scalar select(Scalar condition, ScalarArg yes, ScalarArg no);
Scalar trailing_zeros(Scalar a); ///< 64 for zero
Scalar count_ones(Scalar a);

} // namespace mygpu::device::vir
