// SPDX-License-Identifier: MIT
// The instructions behind each operation on values.
#include "mygpu/device/vir/values.h"

#include <bit>

#include "mygpu/device/vir/ir/builder_state.h"

namespace mygpu::device::vir {
namespace {

template <typename V>
constexpr Type kTypeOf = Type::Vector;
template <>
constexpr Type kTypeOf<Mask> = Type::Mask;
template <>
constexpr Type kTypeOf<Scalar> = Type::Scalar;

Writer& writer_of(Value value)
{
    return value.builder->state().writer;
}

/// The value of an argument, which is made in the program of `first` if it is a constant.
Id id_of(Value /*first*/, Value arg)
{
    return arg.id;
}

template <typename V, typename Constant>
Id id_of(Value first, Operand<V, Constant> arg)
{
    if (arg.value.valid())
        return arg.value.id;
    if constexpr (std::is_same_v<Constant, float>)
        return first.builder->constant_float(arg.constant).id;
    else
        return writer_of(first).constant(kTypeOf<V>, arg.constant);
}

/// An operation with its variant and immediate.
struct OpForm {
    template <typename Variant = uint8_t>
    OpForm(Op op, Variant variant = {}, int64_t immediate = 0)
        : instruction(make(op, Type::None, {}, variant, immediate))
    {
    }

    Instruction instruction;
};

template <typename Result, typename... Args>
Result emit(OpForm form, Value first, Args... rest)
{
    form.instruction.type = kTypeOf<Result>;
    form.instruction.args = {first.id, id_of(first, rest)...};
    return {{first.builder, writer_of(first).emit(form.instruction)}};
}

Float float_beside(Value other, FloatArg arg)
{
    return {{other.builder, id_of(other, arg)}};
}

template <typename Bits>
std::optional<Bits> bits_of(Value value)
{
    const auto bits = value.valid() ? writer_of(value).constant_of(value.id) : std::nullopt;
    return bits ? std::optional(static_cast<Bits>(*bits)) : std::nullopt;
}

} // namespace

std::optional<uint32_t> constant_of(Int v)
{
    return bits_of<uint32_t>(v);
}

std::optional<uint16_t> constant_of(Mask v)
{
    return bits_of<uint16_t>(v);
}

std::optional<int64_t> constant_of(Scalar v)
{
    return bits_of<int64_t>(v);
}

// ---- Floats

Float operator+(Float a, FloatArg b)
{
    return emit<Float>(Op::FloatAdd, a, b);
}

Float operator-(Float a, FloatArg b)
{
    return emit<Float>(Op::FloatSub, a, b);
}

Float operator*(Float a, FloatArg b)
{
    return emit<Float>(Op::FloatMul, a, b);
}

Float operator/(Float a, FloatArg b)
{
    return emit<Float>(Op::FloatDiv, a, b);
}

Float min(Float a, FloatArg b)
{
    return emit<Float>(Op::FloatMin, a, b);
}

Float max(Float a, FloatArg b)
{
    return emit<Float>(Op::FloatMax, a, b);
}

Float operator+(float a, Float b)
{
    return float_beside(b, a) + b;
}

Float operator-(float a, Float b)
{
    return float_beside(b, a) - b;
}

Float operator*(float a, Float b)
{
    return float_beside(b, a) * b;
}

Float operator/(float a, Float b)
{
    return float_beside(b, a) / b;
}

Float operator-(Float a)
{
    return as_float(as_int(a) ^ kSignBit);
}

Float fma(Float a, FloatArg b, FloatArg c)
{
    return emit<Float>(Op::Fma, a, b, c);
}

Float abs(Float a)
{
    return as_float(as_int(a) & ~kSignBit);
}

Float sqrt(Float a)
{
    return emit<Float>(Op::Sqrt, a);
}

Float clamp(Float a, FloatArg lo, FloatArg hi)
{
    return min(max(a, lo), hi);
}

Float floor(Float a)
{
    return emit<Float>({Op::Round, Rounding::Down}, a);
}

Float ceil(Float a)
{
    return emit<Float>({Op::Round, Rounding::Up}, a);
}

Float trunc(Float a)
{
    return emit<Float>({Op::Round, Rounding::TowardZero}, a);
}

Float round_even(Float a)
{
    return emit<Float>({Op::Round, Rounding::Even}, a);
}

Mask operator<(Float a, FloatArg b)
{
    return emit<Mask>({Op::FloatCompare, Relation::Less}, a, b);
}

Mask operator<=(Float a, FloatArg b)
{
    return emit<Mask>({Op::FloatCompare, Relation::LessEqual}, a, b);
}

Mask operator==(Float a, FloatArg b)
{
    return emit<Mask>({Op::FloatCompare, Relation::Equal}, a, b);
}

Mask operator!=(Float a, FloatArg b)
{
    return emit<Mask>({Op::FloatCompare, Relation::NotEqual}, a, b);
}

Mask operator>(Float a, FloatArg b)
{
    return float_beside(a, b) < a;
}

Mask operator>=(Float a, FloatArg b)
{
    return float_beside(a, b) <= a;
}

Float to_float(Int a)
{
    return emit<Float>(Op::ToFloat, a);
}

Float unsigned_to_float(Int a)
{
    return emit<Float>(Op::UnsignedToFloat, a);
}

Float half_to_float(Int a)
{
    return emit<Float>(Op::HalfToFloat, a);
}

Int trunc_to_int(Float a)
{
    return emit<Int>(Op::TruncToInt, a);
}

Int round_to_int(Float a)
{
    return emit<Int>(Op::RoundToInt, a);
}

Int float_to_half(Float a)
{
    return emit<Int>(Op::FloatToHalf, a);
}

Int floor_to_int(Float a)
{
    return trunc_to_int(floor(a));
}

Int trunc_to_unsigned(Float a)
{
    return emit<Int>(Op::TruncToUnsigned, max(a, 0.0F));
}

// ---- Integers

Int operator+(Int a, IntArg b)
{
    return emit<Int>(Op::Add, a, b);
}

Int operator-(Int a, IntArg b)
{
    return emit<Int>(Op::Sub, a, b);
}

Int operator*(Int a, IntArg b)
{
    return emit<Int>(Op::Mul, a, b);
}

Int operator&(Int a, IntArg b)
{
    return emit<Int>(Op::And, a, b);
}

Int operator|(Int a, IntArg b)
{
    return emit<Int>(Op::Or, a, b);
}

Int operator^(Int a, IntArg b)
{
    return emit<Int>(Op::Xor, a, b);
}

Int operator<<(Int a, IntArg b)
{
    return emit<Int>(Op::ShiftLeft, a, b);
}

Int operator>>(Int a, IntArg b)
{
    return emit<Int>(Op::ShiftRight, a, b);
}

Int shift_right_signed(Int a, IntArg b)
{
    return emit<Int>(Op::ShiftRightSigned, a, b);
}

Int min_signed(Int a, IntArg b)
{
    return emit<Int>(Op::MinSigned, a, b);
}

Int max_signed(Int a, IntArg b)
{
    return emit<Int>(Op::MaxSigned, a, b);
}

Int min_unsigned(Int a, IntArg b)
{
    return emit<Int>(Op::MinUnsigned, a, b);
}

Int max_unsigned(Int a, IntArg b)
{
    return emit<Int>(Op::MaxUnsigned, a, b);
}

Int operator~(Int a)
{
    return a ^ ~0U;
}

Int operator-(Int a)
{
    return a.builder->constant(0) - a;
}

Int abs(Int a)
{
    return emit<Int>(Op::Abs, a);
}

Int leading_zeros(Int a)
{
    return emit<Int>(Op::LeadingZeros, a);
}

Mask operator==(Int a, IntArg b)
{
    return emit<Mask>({Op::Compare, Relation::Equal}, a, b);
}

Mask operator!=(Int a, IntArg b)
{
    return emit<Mask>({Op::Compare, Relation::NotEqual}, a, b);
}

Mask less_signed(Int a, IntArg b)
{
    return emit<Mask>({Op::Compare, Relation::Less}, a, b);
}

Mask greater_signed(Int a, IntArg b)
{
    return emit<Mask>({Op::Compare, Relation::NotLessEqual}, a, b);
}

Mask less_unsigned(Int a, IntArg b)
{
    return emit<Mask>({Op::Compare, Relation::Below}, a, b);
}

Int add_16(Int a, IntArg b)
{
    return emit<Int>(Op::Add16, a, b);
}

Int sub_16(Int a, IntArg b)
{
    return emit<Int>(Op::Sub16, a, b);
}

Int mul_low_16(Int a, IntArg b)
{
    return emit<Int>(Op::MulLow16, a, b);
}

Int mul_high_unsigned_16(Int a, IntArg b)
{
    return emit<Int>(Op::MulHighUnsigned16, a, b);
}

Int mul_round_signed_16(Int a, IntArg b)
{
    return emit<Int>(Op::MulRoundSigned16, a, b);
}

Int mul_add_signed_16(Int a, IntArg b)
{
    return emit<Int>(Op::MulAddSigned16, a, b);
}

Int add_saturate_unsigned_8(Int a, IntArg b)
{
    return emit<Int>(Op::AddSaturate8, a, b);
}

Int sub_saturate_unsigned_8(Int a, IntArg b)
{
    return emit<Int>(Op::SubSaturate8, a, b);
}

Int shift_left_16(Int a, uint32_t count)
{
    return count < 16 ? emit<Int>({Op::ShiftLeft16, 0, count}, a) : a.builder->constant(0);
}

Int shift_right_16(Int a, uint32_t count)
{
    return count < 16 ? emit<Int>({Op::ShiftRight16, 0, count}, a) : a.builder->constant(0);
}

Int double_op(DoubleOp op, Int a, Int b, Int c)
{
    return emit<Int>({Op::Double, op}, a, b, c);
}

Int mul_wide_unsigned(Int a, Int b)
{
    return emit<Int>(Op::MulWideUnsigned, a, b);
}

Int mul_wide_signed(Int a, Int b)
{
    return emit<Int>(Op::MulWideSigned, a, b);
}

// ---- Moves

Int swizzle_quad(Int a, uint32_t x, uint32_t y, uint32_t z, uint32_t w)
{
    return shuffle_pairs(a, a, x, y, z, w);
}

Float swizzle_quad(Float a, uint32_t x, uint32_t y, uint32_t z, uint32_t w)
{
    return as_float(swizzle_quad(as_int(a), x, y, z, w));
}

Int shuffle_pairs(Int a, Int b, uint32_t x, uint32_t y, uint32_t z, uint32_t w)
{
    return emit<Int>({Op::ShufflePairs, 0, x | y << 2 | z << 4 | w << 6}, a, b);
}

Int interleave_low_32(Int a, Int b)
{
    return emit<Int>(Op::InterleaveLow, a, b);
}

Int interleave_high_32(Int a, Int b)
{
    return emit<Int>(Op::InterleaveHigh, a, b);
}

Int shuffle_bytes(Int a, const std::array<int8_t, 16>& pattern)
{
    const std::array<std::array<int8_t, 16>, 4> quads = {pattern, pattern, pattern, pattern};
    return shuffle_bytes_by(a, a.builder->constant_lanes(std::bit_cast<Lanes>(quads)));
}

Int shuffle_bytes_by(Int a, Int pattern)
{
    return emit<Int>(Op::ShuffleBytes, a, pattern);
}

Int permute(Int table, Int index)
{
    return emit<Int>(Op::Permute, index, table);
}

Int permute(Int low, Int high, Int index)
{
    return emit<Int>(Op::PermuteTwo, index, low, high);
}

Scalar extract_lane(Int a, uint32_t lane)
{
    return emit<Scalar>(Op::Lane, a, ScalarArg(lane));
}

Scalar first_lane(Int a, Mask lanes)
{
    return emit<Scalar>(Op::Lane, a, trailing_zeros(to_bits(lanes)));
}

Int splat(Scalar a)
{
    return emit<Int>(Op::Splat, a);
}

// ---- Masks

Mask operator&(Mask a, Mask b)
{
    return emit<Mask>(Op::And, a, b);
}

Mask operator|(Mask a, Mask b)
{
    return emit<Mask>(Op::Or, a, b);
}

Mask operator^(Mask a, Mask b)
{
    return emit<Mask>(Op::Xor, a, b);
}

Mask operator~(Mask a)
{
    return a ^ a.builder->constant_mask(0xffff);
}

Int select(Mask m, IntArg yes, IntArg no)
{
    return emit<Int>(Op::Select, m, yes, no);
}

Float select_float(Mask m, FloatArg yes, FloatArg no)
{
    return emit<Float>(Op::Select, m, yes, no);
}

Int to_int(Mask m)
{
    return emit<Int>(Op::MaskToInt, m);
}

Mask to_mask(Int a)
{
    return a != 0U;
}

Scalar to_bits(Mask m)
{
    return emit<Scalar>(Op::ToBits, m);
}

Mask from_bits(Scalar bits)
{
    return emit<Mask>(Op::FromBits, bits);
}

Scalar any(Mask m)
{
    return to_bits(m) != int64_t{0};
}

Scalar none(Mask m)
{
    return to_bits(m) == int64_t{0};
}

// ---- Scalars

Scalar operator+(Scalar a, ScalarArg b)
{
    return emit<Scalar>(Op::Add, a, b);
}

Scalar operator-(Scalar a, ScalarArg b)
{
    return emit<Scalar>(Op::Sub, a, b);
}

Scalar operator*(Scalar a, ScalarArg b)
{
    return emit<Scalar>(Op::Mul, a, b);
}

Scalar operator&(Scalar a, ScalarArg b)
{
    return emit<Scalar>(Op::And, a, b);
}

Scalar operator|(Scalar a, ScalarArg b)
{
    return emit<Scalar>(Op::Or, a, b);
}

Scalar operator^(Scalar a, ScalarArg b)
{
    return emit<Scalar>(Op::Xor, a, b);
}

Scalar operator<<(Scalar a, ScalarArg b)
{
    return emit<Scalar>(Op::ShiftLeft, a, b);
}

Scalar operator>>(Scalar a, ScalarArg b)
{
    return emit<Scalar>(Op::ShiftRightSigned, a, b);
}

Scalar operator==(Scalar a, ScalarArg b)
{
    return emit<Scalar>({Op::Compare, Relation::Equal}, a, b);
}

Scalar operator!=(Scalar a, ScalarArg b)
{
    return emit<Scalar>({Op::Compare, Relation::NotEqual}, a, b);
}

Scalar less_signed(Scalar a, ScalarArg b)
{
    return emit<Scalar>({Op::Compare, Relation::Less}, a, b);
}

Scalar less_unsigned(Scalar a, ScalarArg b)
{
    return emit<Scalar>({Op::Compare, Relation::Below}, a, b);
}

Scalar select(Scalar condition, ScalarArg yes, ScalarArg no)
{
    return emit<Scalar>(Op::Select, condition, yes, no);
}

Scalar trailing_zeros(Scalar a)
{
    return emit<Scalar>(Op::TrailingZeros, a);
}

Scalar count_ones(Scalar a)
{
    return emit<Scalar>(Op::CountOnes, a);
}

} // namespace mygpu::device::vir
