// SPDX-License-Identifier: MIT
#include "mygpu/device/command/queries.h"

#include <algorithm>
#include <bit>

namespace mygpu::device::command {

void CounterSlots::set(const MemoryMap& memory, const spec::SetCounter& packet)
{
    stale_ = true;
    used_ &= ~(uint64_t{1} << packet.slot);
    if (packet.address == 0)
        return;
    if (packet.address % sizeof(uint64_t) != 0)
        raise_fault(FaultKind::BadAddress, "a counter is not aligned", packet.address);
    if (!memory.residency(packet.address).is_committed(0))
        return;
    slots_[packet.slot] = {packet.counter, reinterpret_cast<uint64_t*>(
                                               memory.writable(packet.address, sizeof(uint64_t)).data())};
    used_ |= uint64_t{1} << packet.slot;
}

std::span<const CounterSink> CounterSlots::sinks(Arena& arena)
{
    if (stale_) {
        const std::span<CounterSink> sinks = arena.make_array<CounterSink>(std::popcount(used_));
        uint64_t left = used_;
        for (CounterSink& sink : sinks) {
            sink = slots_[std::countr_zero(left)];
            left &= left - 1;
        }
        sinks_ = sinks;
        stale_ = false;
    }
    return sinks_;
}

uint64_t evaluate_query(const MemoryMap& memory, spec::QueryOp op, uint64_t source, uint32_t pairs)
{
    const auto word = [&](uint64_t index) {
        return memory.read<uint64_t>(source + index * sizeof(uint64_t));
    };
    switch (op) {
    case spec::QueryOp::First:
        return word(0);
    case spec::QueryOp::FirstIsSet:
        return word(0) != 0 ? 1 : 0;
    case spec::QueryOp::Difference:
        return word(1) - word(0);
    case spec::QueryOp::PairsDiffer:
        for (uint64_t pair = 0; pair < pairs; ++pair) {
            if (word(2 * pair) != word(2 * pair + 1))
                return 1;
        }
        break;
    }
    return 0;
}

void write_query(const MemoryMap& memory, const spec::WriteQuery& packet)
{
    constexpr std::array<uint64_t, spec::kResultTypeCount> kLargest = {INT32_MAX, UINT32_MAX, INT64_MAX,
                                                                       UINT64_MAX};
    const uint64_t value = std::min(evaluate_query(memory, packet.op, packet.source, packet.pairs),
                                    kLargest[static_cast<size_t>(packet.type)]);
    if (packet.type == spec::ResultType::I32 || packet.type == spec::ResultType::U32)
        memory.write(packet.destination, static_cast<uint32_t>(value));
    else
        memory.write(packet.destination, value);
}

} // namespace mygpu::device::command
