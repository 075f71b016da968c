// SPDX-License-Identifier: MIT
// Kernels for loads, stores and calls.
#include <bit>

#include "mygpu/device/vir/interpreter/kernels.h"

namespace mygpu::device::vir {
namespace {

std::byte* address(const Instruction& instruction, const Inputs& in, int64_t offset_B = 0)
{
    const uint64_t sum = in[kBase]->scalar() + static_cast<uint64_t>(instruction.immediate + offset_B);
    return std::bit_cast<std::byte*>(static_cast<uintptr_t>(sum));
}

std::byte* lane_address(const Instruction& instruction, const Inputs& in, uint32_t lane)
{
    return address(instruction, in,
                   int64_t{static_cast<int32_t>(in[kIndex]->lanes[lane])} << instruction.scale);
}

bool is_active(const Instruction& instruction, const Inputs& in, uint32_t lane)
{
    return instruction.args[kMask] == 0 || in[kMask]->has_lane(lane);
}

template <typename Element>
Element read(const std::byte* from, size_t index = 0)
{
    Element element = 0;
    std::memcpy(&element, from + index * sizeof element, sizeof element);
    return element;
}

template <typename Element>
void write(std::byte* to, size_t index, uint64_t value)
{
    const auto element = static_cast<Element>(value);
    std::memcpy(to + index * sizeof element, &element, sizeof element);
}

template <typename Element, uint32_t Count>
void load_lanes(const Instruction& instruction, const Inputs& in, Cell& out)
{
    const std::byte* from = address(instruction, in);
    out = *in[kData];
    for (uint32_t i = 0; i < Count; ++i)
        out.lanes[Count * instruction.variant + i] = static_cast<uint32_t>(read<Element>(from, i));
}

template <typename Element, uint32_t Count>
void store_lanes(const Instruction& instruction, const Inputs& in, Cell& /*out*/)
{
    std::byte* to = address(instruction, in);
    for (uint32_t i = 0; i < Count; ++i) {
        const uint32_t lane = Count * instruction.variant + i;
        if (is_active(instruction, in, lane))
            write<Element>(to, i, in[kData]->lanes[lane]);
    }
}

template <typename Element>
void scatter(const Instruction& instruction, const Inputs& in, Cell& /*out*/)
{
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
        if (is_active(instruction, in, lane))
            write<Element>(lane_address(instruction, in, lane), 0, in[kData]->lanes[lane]);
    }
}

void gather(const Instruction& instruction, const Inputs& in, Cell& out)
{
    for (uint32_t lane = 0; lane < kLanes; ++lane)
        out.lanes[lane] =
            is_active(instruction, in, lane) ? read<uint32_t>(lane_address(instruction, in, lane)) : 0;
}

void gather_rows(const Instruction& instruction, const Inputs& in, Cell& out)
{
    const uint32_t words = instruction.size_B / 4U;
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
        const uint32_t source = (lane & ~3U) + instruction.variant + lane % 4 / words;
        out.lanes[lane] = read<uint32_t>(address(instruction, in, in[kIndex]->lanes[source]), lane % words);
    }
}

void call(const Instruction& instruction, const Inputs& in, Cell& out)
{
    const auto function = std::bit_cast<HostFunction>(static_cast<uintptr_t>(instruction.immediate));
    out.set_scalar(function(in[0]->scalar(), in[1]->scalar(), in[2]->scalar(), in[3]->scalar()));
}

template <typename Element>
Kernel sized_kernel(Op op)
{
    switch (op) {
    case Op::LoadScalar:
        return [](const Instruction& instruction, const Inputs& in, Cell& out) {
            out.set_scalar(read<Element>(address(instruction, in)));
        };
    case Op::StoreScalar:
        return [](const Instruction& instruction, const Inputs& in, Cell&) {
            write<Element>(address(instruction, in), 0, in[kData]->scalar());
        };
    case Op::Load:
        return load_lanes<Element, kLanes>;
    case Op::LoadQuad:
        return load_lanes<Element, 4>;
    case Op::Store:
        return store_lanes<Element, kLanes>;
    case Op::StoreQuad:
        return store_lanes<Element, 4>;
    default:
        return scatter<Element>;
    }
}

} // namespace

Kernel memory_kernel(const Instruction& instruction)
{
    switch (instruction.op) {
    case Op::LoadSplat:
        return [](const Instruction& load, const Inputs& in, Cell& out) {
            out.lanes.fill(read<uint32_t>(address(load, in)));
        };
    case Op::Gather:
        return gather;
    case Op::GatherRows:
        return gather_rows;
    case Op::Call:
        return call;
    default:
        constexpr std::array kBySize = {sized_kernel<uint8_t>, sized_kernel<uint16_t>, sized_kernel<uint32_t>,
                                        sized_kernel<uint64_t>};
        return kBySize[static_cast<size_t>(std::countr_zero(instruction.size_B))](instruction.op);
    }
}

} // namespace mygpu::device::vir
