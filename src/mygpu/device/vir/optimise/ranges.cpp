// SPDX-License-Identifier: MIT
// Looks back a few instructions from a value, to bound it.
#include "mygpu/device/vir/optimise/ranges.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "mygpu/device/vir/float_mode.h"

namespace mygpu::device::vir {
namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();

uint64_t bits_within(const Program& program, Id id, int depth)
{
    const Instruction& value = program[id];
    const auto all = static_cast<uint64_t>(all_ones(value.type));
    if (value.op == Op::Constant)
        return static_cast<uint64_t>(value.immediate);
    if (depth == 0 || value.type == Type::Mask)
        return all;
    const auto of = [&](size_t arg) { return bits_within(program, value.args[arg], depth - 1); };
    const Instruction& second = program[value.args[1]];
    switch (value.op) {
    case Op::And:
        return of(0) & of(1);
    case Op::Or:
    case Op::Xor:
        return of(0) | of(1);
    case Op::Select:
        return of(1) | of(2);
    case Op::ShiftLeft:
    case Op::ShiftRight:
        if (second.op != Op::Constant || second.immediate < 0 || second.immediate >= 32)
            return all;
        return (value.op == Op::ShiftLeft ? of(0) << second.immediate : of(0) >> second.immediate) & all;
    case Op::ShuffleBytes: {
        if (second.op != Op::ConstantLanes)
            return all;
        uint32_t cleared = 0x80808080;
        for (const uint32_t lane : program.lanes[static_cast<size_t>(second.immediate)])
            cleared &= lane;
        return ~((cleared >> 7) * 0xff);
    }
    case Op::Compare:
        return 1;
    case Op::ToBits:
    case Op::FloatToHalf:
        return 0xffff;
    case Op::Lane:
        return 0xffffffff;
    case Op::Load:
    case Op::LoadScalar:
        return ~uint64_t{0} >> (64 - 8 * value.size_B);
    default:
        return all;
    }
}

/// For fma(bits | k, scale, offset) with three constants, which converts and scales an integer at once.
std::optional<float> bound_of_scaled_bits(const Program& program, const Instruction& fma)
{
    const Instruction& merged = program[fma.args[0]];
    if (merged.op != Op::Or || fma.variant != 0)
        return std::nullopt;
    std::array<float, 3> constants{};
    size_t count = 0;
    for (const Id id : {merged.args[1], fma.args[1], fma.args[2]}) {
        constants[count] = std::bit_cast<float>(static_cast<uint32_t>(program[id].immediate));
        if (program[id].op != Op::Constant || !std::isnormal(constants[count++]))
            return std::nullopt;
    }
    const auto [least, scale, offset] = constants;
    const auto most = std::bit_cast<float>(static_cast<uint32_t>(possible_bits(program, fma.args[0])));
    if (!(most >= least && least > 0 && scale > 0) || std::signbit(std::fma(least, scale, offset)))
        return std::nullopt;
    return std::fma(most, scale, offset);
}

/// Rounding is monotonic, so an operation on the bounds of its arguments bounds its result.
std::optional<float> bound_within(const Program& program, Id id, int depth)
{
    const Instruction& value = program[id];
    if (value.op == Op::Constant) {
        const auto number = std::bit_cast<float>(static_cast<uint32_t>(value.immediate));
        return value.immediate == 0 || (std::isnormal(number) && number > 0) ? std::optional(number)
                                                                             : std::nullopt;
    }
    if (depth == 0)
        return std::nullopt;
    const auto of = [&](size_t arg) { return bound_within(program, value.args[arg], depth - 1); };
    const auto combine = [&](size_t first, auto operation) -> std::optional<float> {
        const auto a = of(first);
        const auto b = a ? of(first + 1) : std::nullopt;
        return b ? std::optional(operation(*a, *b)) : std::nullopt;
    };
    const auto larger = [](float a, float b) { return std::max(a, b); };
    std::optional<float> bound;
    switch (value.op) {
    case Op::ToFloat:
        if (const uint64_t bits = possible_bits(program, value.args[0]); bits < kSignBit)
            return static_cast<float>(bits);
        return std::nullopt;
    case Op::FloatMax:
        if (const auto floor = of(1))
            return larger(of(0).value_or(kInfinity), *floor);
        return std::nullopt;
    case Op::FloatMin:
        return combine(0, [](float a, float b) { return std::min(a, b); });
    case Op::Select:
        return combine(1, larger);
    case Op::FloatAdd:
        return combine(0, [](float a, float b) { return a + b; });
    case Op::FloatMul:
        bound = combine(0, [](float a, float b) { return a * b; });
        break;
    case Op::Fma:
        if (const auto addend = value.variant == 0 ? of(2) : std::nullopt)
            bound = combine(0, [&](float a, float b) { return std::fma(a, b, *addend); });
        else
            bound = bound_of_scaled_bits(program, value);
        break;
    default:
        break;
    }
    // An infinite factor may meet a zero.
    return bound && std::isfinite(*bound) ? bound : std::nullopt;
}

} // namespace

uint64_t possible_bits(const Program& program, Id id)
{
    return bits_within(program, id, 4);
}

std::optional<float> upper_bound(const Program& program, Id id)
{
    const ScopedFloatMode mode;
    return bound_within(program, id, 6);
}

bool may_swap(const Program& program, const Instruction& instruction)
{
    const auto is_number = [&](Id id) {
        const Instruction& source = program[id];
        return source.op == Op::ToFloat || source.op == Op::UnsignedToFloat ||
               (source.op == Op::Constant && (source.immediate & ~kSignBit) <= 0x7f800000);
    };
    const auto [a, b] = std::pair(instruction.args[0], instruction.args[1]);
    return instruction.has(kCommutes) &&
           (!instruction.has(kFloats) || a == b || is_number(a) || is_number(b));
}

} // namespace mygpu::device::vir
