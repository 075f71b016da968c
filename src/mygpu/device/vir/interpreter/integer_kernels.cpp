// SPDX-License-Identifier: MIT
// Kernels for integers, scalars, masks and shuffles.
#include <algorithm>

#include "mygpu/device/vir/interpreter/elementwise.h"

namespace mygpu::device::vir {
namespace {

using U32 = uint32_t;
using U64 = uint64_t;

template <typename Function>
Kernel scalars(Function /*function*/)
{
    return [](const Instruction&, const Inputs& in, Cell& out) {
        out.set_scalar(static_cast<U64>(Function{}(in[0]->scalar(), in[1]->scalar())));
    };
}

/// Gives each lane a function of the instruction, its inputs and the lane's number.
template <typename Function>
Kernel by_lane(Function /*function*/)
{
    return [](const Instruction& instruction, const Inputs& in, Cell& out) {
        Lanes result;
        for (U32 lane = 0; lane < kLanes; ++lane)
            result[lane] = static_cast<U32>(Function{}(instruction, in, lane));
        out.lanes = result;
    };
}

void compare_scalars(const Instruction& instruction, const Inputs& in, Cell& out)
{
    const Relation relation = affirmed(instruction);
    const U64 bias = relation == Relation::Less || relation == Relation::LessEqual ? U64{1} << 63 : 0;
    const U64 a = in[0]->scalar() ^ bias;
    const U64 b = in[1]->scalar() ^ bias;
    const bool is_strict = relation == Relation::Less || relation == Relation::Below;
    const bool holds = a == b ? !is_strict : a < b && relation != Relation::Equal;
    out.set_scalar(holds == (relation == instruction.relation()) ? 1 : 0);
}

void mask_from_bits(const Instruction& /*instruction*/, const Inputs& in, Cell& out)
{
    out.set_scalar(in[0]->scalar() & 0xffff);
}

Kernel scalar_kernel(Op op)
{
    switch (op) {
    case Op::Add:
        return scalars([](U64 a, U64 b) { return a + b; });
    case Op::Sub:
        return scalars([](U64 a, U64 b) { return a - b; });
    case Op::Mul:
        return scalars([](U64 a, U64 b) { return a * b; });
    case Op::And:
        return scalars([](U64 a, U64 b) { return a & b; });
    case Op::Or:
        return scalars([](U64 a, U64 b) { return a | b; });
    case Op::Xor:
        return scalars([](U64 a, U64 b) { return a ^ b; });
    case Op::ShiftLeft:
        return scalars([](U64 a, U64 b) { return a << (b & 63); });
    case Op::ShiftRightSigned:
        return scalars([](U64 a, U64 b) { return static_cast<int64_t>(a) >> (b & 63); });
    case Op::SignExtend32:
        return scalars([](U64 a, U64) { return int64_t{static_cast<int32_t>(a)}; });
    case Op::TrailingZeros:
        return scalars([](U64 a, U64) { return std::countr_zero(a); });
    case Op::CountOnes:
        return scalars([](U64 a, U64) { return std::popcount(a); });
    case Op::Compare:
        return compare_scalars;
    case Op::Select:
        return [](const Instruction&, const Inputs& in, Cell& out) {
            out.set_scalar(in[in[0]->scalar() != 0 ? 1 : 2]->scalar());
        };
    case Op::Lane:
        return [](const Instruction&, const Inputs& in, Cell& out) {
            out.set_scalar(in[0]->lanes[in[1]->scalar() % kLanes]);
        };
    case Op::ToBits:
    case Op::FromBits:
        return mask_from_bits;
    default:
        return nullptr;
    }
}

Kernel comparison_kernel(Relation relation)
{
    switch (relation) {
    case Relation::Less:
        return each_to_mask<int32_t>([](int32_t a, int32_t b) { return a < b; });
    case Relation::LessEqual:
        return each_to_mask<int32_t>([](int32_t a, int32_t b) { return a <= b; });
    case Relation::Below:
        return each_to_mask<U32>([](U32 a, U32 b) { return a < b; });
    case Relation::BelowEqual:
        return each_to_mask<U32>([](U32 a, U32 b) { return a <= b; });
    default:
        return each_to_mask<U32>([](U32 a, U32 b) { return a == b; });
    }
}

void shuffle_bytes_kernel(const Instruction& /*instruction*/, const Inputs& in, Cell& out)
{
    const auto bytes = elements_of<uint8_t>(in[0]);
    auto result = elements_of<uint8_t>(in[1]);
    for (size_t i = 0; i < result.size(); ++i)
        result[i] = result[i] >= 0x80 ? 0 : bytes[(i & ~size_t{15}) + (result[i] & 15U)];
    out.lanes = std::bit_cast<Lanes>(result);
}

Kernel movement_kernel(Op op)
{
    using It = const Instruction&;
    using In = const Inputs&;
    switch (op) {
    case Op::Select:
        return by_lane([](It, In in, U32 lane) { return in[in[0]->has_lane(lane) ? 1 : 2]->lanes[lane]; });
    case Op::MaskToInt:
        return by_lane([](It, In in, U32 lane) { return in[0]->has_lane(lane) ? ~0U : 0U; });
    case Op::Splat:
        return by_lane([](It, In in, U32) { return in[0]->scalar(); });
    case Op::ShufflePairs:
        return by_lane([](It it, In in, U32 lane) {
            return in[lane / 2 % 2]
                ->lanes[(lane & ~3U) + (static_cast<U32>(it.immediate) >> 2 * (lane % 4) & 3)];
        });
    case Op::InterleaveLow:
        return by_lane([](It, In in, U32 lane) { return in[lane % 2]->lanes[(lane & ~3U) + lane / 2 % 2]; });
    case Op::InterleaveHigh:
        return by_lane(
            [](It, In in, U32 lane) { return in[lane % 2]->lanes[(lane & ~3U) + 2 + lane / 2 % 2]; });
    case Op::ShuffleBytes:
        return shuffle_bytes_kernel;
    case Op::Permute:
        return by_lane([](It, In in, U32 lane) { return in[1]->lanes[in[0]->lanes[lane] % kLanes]; });
    case Op::PermuteTwo:
        return by_lane([](It, In in, U32 lane) {
            const U32 index = in[0]->lanes[lane];
            return in[1 + index / kLanes % 2]->lanes[index % kLanes];
        });
    case Op::ShiftLeft16:
        return by_lane([](It it, In in, U32 lane) {
            return (in[0]->lanes[lane] & (0xffffU >> it.immediate) * 0x10001) << it.immediate;
        });
    case Op::ShiftRight16:
        return by_lane([](It it, In in, U32 lane) {
            return in[0]->lanes[lane] >> it.immediate & (0xffffU >> it.immediate) * 0x10001;
        });
    default:
        return nullptr;
    }
}

Kernel other_width_kernel(Op op)
{
    switch (op) {
    case Op::Add16:
        return each<uint16_t>([](U32 a, U32 b) { return a + b; });
    case Op::Sub16:
        return each<uint16_t>([](U32 a, U32 b) { return a - b; });
    case Op::MulLow16:
        return each<uint16_t>([](U32 a, U32 b) { return a * b; });
    case Op::MulHighUnsigned16:
        return each<uint16_t>([](U32 a, U32 b) { return a * b >> 16; });
    case Op::MulRoundSigned16:
        return each<int16_t>([](int32_t a, int32_t b) { return (a * b + 0x4000) >> 15; });
    case Op::MulAddSigned16:
        return each<int32_t>([](int32_t a, int32_t b) {
            return static_cast<U32>(static_cast<int16_t>(a) * static_cast<int16_t>(b)) +
                   static_cast<U32>((a >> 16) * (b >> 16));
        });
    case Op::AddSaturate8:
        return each<uint8_t>([](int32_t a, int32_t b) { return std::min(a + b, 0xff); });
    case Op::SubSaturate8:
        return each<uint8_t>([](int32_t a, int32_t b) { return std::max(a - b, 0); });
    case Op::MulWideUnsigned:
        return each<U64>([](U64 a, U64 b) { return (a & 0xffffffff) * (b & 0xffffffff); });
    case Op::MulWideSigned:
        return each<U64>(
            [](U64 a, U64 b) { return int64_t{static_cast<int32_t>(a)} * static_cast<int32_t>(b); });
    default:
        return movement_kernel(op);
    }
}

Kernel vector_kernel(Op op)
{
    switch (op) {
    case Op::Add:
        return each<U32>([](U32 a, U32 b) { return a + b; });
    case Op::Sub:
        return each<U32>([](U32 a, U32 b) { return a - b; });
    case Op::Mul:
        return each<U32>([](U32 a, U32 b) { return a * b; });
    case Op::And:
        return each<U32>([](U32 a, U32 b) { return a & b; });
    case Op::Or:
        return each<U32>([](U32 a, U32 b) { return a | b; });
    case Op::Xor:
        return each<U32>([](U32 a, U32 b) { return a ^ b; });
    case Op::ShiftLeft:
        return each<U32>([](U32 a, U32 b) { return b < 32 ? a << b : 0; });
    case Op::ShiftRight:
        return each<U32>([](U32 a, U32 b) { return b < 32 ? a >> b : 0; });
    case Op::ShiftRightSigned:
        return each<U32>([](U32 a, U32 b) { return static_cast<int32_t>(a) >> std::min(b, 31U); });
    case Op::Abs:
        return each<U32>([](U32 a) { return a >= kSignBit ? 0 - a : a; });
    case Op::MinSigned:
        return each<int32_t>([](int32_t a, int32_t b) { return std::min(a, b); });
    case Op::MaxSigned:
        return each<int32_t>([](int32_t a, int32_t b) { return std::max(a, b); });
    case Op::MinUnsigned:
        return each<U32>([](U32 a, U32 b) { return std::min(a, b); });
    case Op::MaxUnsigned:
        return each<U32>([](U32 a, U32 b) { return std::max(a, b); });
    case Op::LeadingZeros:
        return each<U32>([](U32 a) { return std::countl_zero(a); });
    default:
        return other_width_kernel(op);
    }
}

} // namespace

Kernel arithmetic_kernel(const Instruction& instruction)
{
    if (instruction.has(kFloats))
        return float_kernel(instruction);
    if (instruction.type == Type::Vector)
        return vector_kernel(instruction.op);
    if (instruction.type == Type::Mask && instruction.op == Op::Compare)
        return comparison_kernel(affirmed(instruction));
    return scalar_kernel(instruction.op);
}

Cell constant_cell(const Program& program, Id id)
{
    const Instruction& constant = program[id];
    Cell cell{};
    if (constant.op == Op::ConstantLanes)
        cell.lanes = program.lanes[static_cast<size_t>(constant.immediate)];
    else if (constant.type == Type::Vector)
        cell.lanes.fill(static_cast<uint32_t>(constant.immediate));
    else
        cell.set_scalar(static_cast<uint64_t>(constant.immediate));
    return cell;
}

} // namespace mygpu::device::vir
