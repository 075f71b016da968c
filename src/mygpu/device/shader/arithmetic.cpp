// SPDX-License-Identifier: MIT
// Lowers the instructions whose results depend on nothing but the same lane of their sources.
#include <bit>
#include <cmath>

#include "mygpu/device/shader/elementary.h"
#include "mygpu/device/shader/warp.h"

namespace mygpu::device::shader {

namespace {

using isa::Opcode;
using vir::DoubleOp;
using vir::Float;
using vir::Int;

using Sources = std::array<Int, 6>;
/// A 64-bit result's halves, or a 32-bit result alone.
using Results = std::array<Int, 2>;

/// Sixteen 64-bit lanes: lanes 0 and 1 of each quad, and lanes 2 and 3.
struct WideLanes {
    Int front, back;
};

WideLanes widen(Int low, Int high)
{
    return {interleave_low_32(low, high), interleave_high_32(low, high)};
}

WideLanes widen(Int low)
{
    return widen(low, low);
}

Results narrow(WideLanes v)
{
    return {shuffle_pairs(v.front, v.back, 0, 2, 0, 2), shuffle_pairs(v.front, v.back, 1, 3, 1, 3)};
}

WideLanes apply(DoubleOp op, WideLanes a, WideLanes b = {}, WideLanes c = {})
{
    return {double_op(op, a.front, b.front, c.front), double_op(op, a.back, b.back, c.back)};
}

WideLanes wide_constant(vir::Builder& b, double value)
{
    const auto bits = std::bit_cast<uint64_t>(value);
    std::array<uint32_t, kLanes> lanes{};
    for (uint32_t lane = 0; lane < kLanes; ++lane)
        lanes[lane] = static_cast<uint32_t>(bits >> (32 * (lane % 2)));
    return {b.constant_lanes(lanes), b.constant_lanes(lanes)};
}

constexpr uint32_t kSignBit = 0x80000000;

WideLanes unsigned_to_double(Int a)
{
    return apply(DoubleOp::Add, apply(DoubleOp::FromInt, widen(a ^ kSignBit)),
                 wide_constant(*a.builder, 0x1p31));
}

Int double_to_unsigned(WideLanes a)
{
    const WideLanes biased =
        apply(DoubleOp::Sub, apply(DoubleOp::Trunc, a), wide_constant(*a.front.builder, 0x1p31));
    return narrow(apply(DoubleOp::ToInt, biased))[0] ^ kSignBit;
}

/// Doubles hold 32-bit integers exactly, and never round a quotient of two up to the next integer.
Int divide_signed(Int a, Int b)
{
    const WideLanes quotient =
        apply(DoubleOp::Div, apply(DoubleOp::FromInt, widen(a)), apply(DoubleOp::FromInt, widen(b)));
    return narrow(apply(DoubleOp::ToInt, quotient))[0] | to_int(b == 0U);
}

Int remainder(Int a, Int b, Int quotient)
{
    return (a - quotient * b) | to_int(b == 0U);
}

Int multiply_high(Int a, Int b, Int (*multiply)(Int, Int))
{
    const WideLanes x = widen(a);
    const WideLanes y = widen(b);
    return narrow({multiply(x.front, y.front), multiply(x.back, y.back)})[1];
}

Int count_bits(Int a)
{
    const Int pairs = a - ((a >> 1U) & 0x55555555U);
    const Int nibbles = (pairs & 0x33333333U) + ((pairs >> 2U) & 0x33333333U);
    return (((nibbles + (nibbles >> 4U)) & 0x0f0f0f0fU) * 0x01010101U) >> 24U;
}

Int reverse_bits(Int a)
{
    const auto swap = [](Int v, uint32_t mask, uint32_t width) {
        return ((v >> width) & mask) | ((v & mask) << width);
    };
    const Int bytes = shuffle_bytes(a, {3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12});
    return swap(swap(swap(bytes, 0x0f0f0f0f, 4), 0x33333333, 2), 0x55555555, 1);
}

bool is_number(Float a)
{
    const auto bits = constant_of(as_int(a));
    return bits && !std::isnan(std::bit_cast<float>(*bits));
}

/// The IR's min and max give their second operand if either is NaN, which is right unless that is the NaN.
Float prefer_number(Float (*choose)(Float, vir::FloatArg), Float a, Float b)
{
    if (is_number(b))
        return choose(a, b);
    if (is_number(a))
        return choose(b, a);
    return select_float(b == b, choose(a, b), a);
}

Results prefer_number(DoubleOp op, const Sources& s)
{
    const WideLanes b = widen(s[2], s[3]);
    const vir::Mask b_is_number = to_mask(narrow(apply(DoubleOp::Equal, b, b))[0]);
    const Results chosen = narrow(apply(op, widen(s[0], s[1]), b));
    return {select(b_is_number, chosen[0], s[0]), select(b_is_number, chosen[1], s[1])};
}

Int float_operation(Opcode opcode, const Sources& s)
{
    const Float a = as_float(s[0]);
    const Float b = as_float(s[1]);
    // clang-format off
    switch (opcode) {
    case Opcode::Fadd: return as_int(a + b);
    case Opcode::Fsub: return as_int(a - b);
    case Opcode::Fmul: return as_int(a * b);
    case Opcode::Fdiv: return as_int(a / b);
    case Opcode::Ffma: return as_int(fma(a, b, as_float(s[2])));
    case Opcode::Fmin: return as_int(prefer_number(vir::min, a, b));
    case Opcode::Fmax: return as_int(prefer_number(vir::max, a, b));
    case Opcode::Fneg: return as_int(-a);
    case Opcode::Fabs: return as_int(abs(a));
    case Opcode::Fsat: return as_int(clamp(a, 0.0F, 1.0F));
    case Opcode::Ffloor: return as_int(floor(a));
    case Opcode::Fceil: return as_int(ceil(a));
    case Opcode::Ftrunc: return as_int(trunc(a));
    case Opcode::Fround: return as_int(round_even(a));
    case Opcode::Fsqrt: return as_int(sqrt(a));
    case Opcode::Frsq: return as_int(1.0F / sqrt(a));
    case Opcode::Fexp2: return as_int(exp2(a));
    case Opcode::Flog2: return as_int(log2(a));
    case Opcode::Fpow: return as_int(pow(a, b));
    case Opcode::Fsin: return as_int(sin(a));
    case Opcode::Fcos: return as_int(cos(a));
    case Opcode::Flt: return to_int(a < b);
    case Opcode::Fge: return to_int(a >= b);
    case Opcode::Feq: return to_int(a == b);
    case Opcode::Fne: return to_int(a != b);
    case Opcode::F2i: return trunc_to_int(a);
    case Opcode::F2u: return trunc_to_unsigned(a);
    case Opcode::I2f: return as_int(to_float(s[0]));
    case Opcode::U2f: return as_int(unsigned_to_float(s[0]));
    case Opcode::F2half: return float_to_half(a);
    case Opcode::Half2f: return as_int(half_to_float(s[0]));
    default: return {};
    }
    // clang-format on
}

Int integer_operation(Opcode opcode, const Sources& s)
{
    const Int a = s[0];
    const Int b = s[1];
    // clang-format off
    switch (opcode) {
    case Opcode::Mov: return a;
    case Opcode::Select: return select(to_mask(a), b, s[2]);
    case Opcode::Iadd: return a + b;
    case Opcode::Isub: return a - b;
    case Opcode::Imul: return a * b;
    case Opcode::ImulHigh: return multiply_high(a, b, vir::mul_wide_signed);
    case Opcode::UmulHigh: return multiply_high(a, b, vir::mul_wide_unsigned);
    case Opcode::Idiv: return divide_signed(a, b);
    case Opcode::Udiv: return divide_unsigned(a, b);
    case Opcode::Irem: return remainder(a, b, divide_signed(a, b));
    case Opcode::Urem: return remainder(a, b, divide_unsigned(a, b));
    case Opcode::Imin: return min_signed(a, b);
    case Opcode::Imax: return max_signed(a, b);
    case Opcode::Umin: return min_unsigned(a, b);
    case Opcode::Umax: return max_unsigned(a, b);
    case Opcode::Iabs: return abs(a);
    case Opcode::And: return a & b;
    case Opcode::Or: return a | b;
    case Opcode::Xor: return a ^ b;
    case Opcode::Not: return ~a;
    case Opcode::Shl: return a << (b & 31U);
    case Opcode::Ishr: return shift_right_signed(a, b & 31U);
    case Opcode::Ushr: return a >> (b & 31U);
    case Opcode::Clz: return leading_zeros(a);
    case Opcode::Popcount: return count_bits(a);
    case Opcode::BitReverse: return reverse_bits(a);
    case Opcode::Ilt: return to_int(less_signed(a, b));
    case Opcode::Ige: return to_int(~less_signed(a, b));
    case Opcode::Ult: return to_int(less_unsigned(a, b));
    case Opcode::Uge: return to_int(~less_unsigned(a, b));
    case Opcode::Ieq: return to_int(a == b);
    case Opcode::Ine: return to_int(a != b);
    default: return {};
    }
    // clang-format on
}

Results double_operation(Opcode opcode, const Sources& s)
{
    const auto operand = [&](size_t i) {
        return s[2 * i + 1].valid() ? widen(s[2 * i], s[2 * i + 1]) : WideLanes{};
    };
    const auto plain = [&](DoubleOp op) { return narrow(apply(op, operand(0), operand(1), operand(2))); };
    // clang-format off
    switch (opcode) {
    case Opcode::Dadd: return plain(DoubleOp::Add);
    case Opcode::Dmul: return plain(DoubleOp::Mul);
    case Opcode::Ddiv: return plain(DoubleOp::Div);
    case Opcode::Dfma: return plain(DoubleOp::Fma);
    case Opcode::Dmin: return prefer_number(DoubleOp::Min, s);
    case Opcode::Dmax: return prefer_number(DoubleOp::Max, s);
    case Opcode::Dsqrt: return plain(DoubleOp::Sqrt);
    case Opcode::Dfloor: return plain(DoubleOp::Floor);
    case Opcode::Dceil: return plain(DoubleOp::Ceil);
    case Opcode::Dtrunc: return plain(DoubleOp::Trunc);
    case Opcode::Dround: return plain(DoubleOp::RoundEven);
    case Opcode::Dlt: return plain(DoubleOp::Less);
    case Opcode::Dge: return narrow(apply(DoubleOp::LessEqual, operand(1), operand(0)));
    case Opcode::Deq: return plain(DoubleOp::Equal);
    case Opcode::Dne: return plain(DoubleOp::NotEqual);
    case Opcode::D2f: return plain(DoubleOp::ToFloat);
    case Opcode::D2i: return plain(DoubleOp::ToInt);
    case Opcode::D2u: return {double_to_unsigned(operand(0))};
    case Opcode::F2d: return narrow(apply(DoubleOp::FromFloat, widen(s[0])));
    case Opcode::I2d: return narrow(apply(DoubleOp::FromInt, widen(s[0])));
    case Opcode::U2d: return narrow(unsigned_to_double(s[0]));
    default: return {};
    }
    // clang-format on
}

} // namespace

Int divide_unsigned(Int dividend, Int divisor)
{
    const WideLanes quotient =
        apply(DoubleOp::Div, unsigned_to_double(dividend), unsigned_to_double(divisor));
    return double_to_unsigned(quotient) | to_int(divisor == 0U);
}

void emit_arithmetic(Warp& warp, const isa::Instruction& instruction)
{
    Sources sources;
    bool uniform = true;
    for (size_t i = 0; i < sources.size(); ++i) {
        const Register source = warp.source(instruction.sources[i]);
        sources[i] = source.bits;
        uniform = uniform && source.facts.uniform();
    }

    // Only the second operand can stay in memory, and the IR does not swap floats.
    const bool commutes = instruction.opcode == Opcode::Fadd || instruction.opcode == Opcode::Fmul ||
                          instruction.opcode == Opcode::Ffma;
    if (commutes && warp.source(instruction.sources[0]).facts.uniform())
        std::swap(sources[0], sources[1]);

    Results results{float_operation(instruction.opcode, sources)};
    if (!results[0].valid())
        results[0] = integer_operation(instruction.opcode, sources);
    if (!results[0].valid())
        results = double_operation(instruction.opcode, sources);
    if (!results[0].valid())
        raise_fault(FaultKind::BadShader, "the device does not know an instruction", warp.program.address);
    const LaneFacts facts = uniform ? kUniform : LaneFacts();
    Register result{results[0], facts};
    infer_facts(instruction.opcode, warp.source(instruction.sources[0]), warp.source(instruction.sources[1]),
                result);
    warp.write(instruction.destinations[0], result);
    warp.write(instruction.destinations[1], results[1], facts);
}

} // namespace mygpu::device::shader
