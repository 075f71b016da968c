// SPDX-License-Identifier: MIT
// Lists of uses, and the register pressure of loops.
#include "mygpu/device/vir/native/uses.h"

#include <algorithm>
#include <utility>

namespace mygpu::device::vir::native {

Uses::Uses(const Selection& selection, const Regions& regions)
    : selection_(selection), regions_(regions), lifetimes_(find_lifetimes(selection.program, regions)),
      last_(lifetimes_.size()), end_(lifetimes_.size()), upcoming_(lifetimes_.size()),
      fed_phi_(lifetimes_.size()), weights_(lifetimes_.size())
{
    const Program& program = selection.program;
    uses_.reserve(3 * program.order.size());
    for (auto here = static_cast<uint32_t>(program.order.size()); here-- > 0;) {
        const Id user = program.order[here];
        if (selection.is_deferred[user] != 0)
            continue;
        const Region& rare = regions.list[regions.around(here).rare];
        for_each_operand(program[user], [&](Id id) {
            const uint32_t made = regions.position[id];
            last_[id] = std::max(last_[id], here);
            end_[id] = std::max(end_[id], needed_until(regions, made, here));
            lifetimes_[id].end = std::max(lifetimes_[id].end, end_[id]);
            if (made >= rare.begin) {
                uses_.push_back({here, upcoming_[id]});
                upcoming_[id] = static_cast<uint32_t>(uses_.size() - 1);
            }
        });
        for (const Move& move : program.edges[program[user].edge]) {
            if (move.value != move.phi && fed_phi_[move.value] == 0)
                fed_phi_[move.value] = move.phi;
        }
    }
}

uint32_t Uses::next_use(Id id, uint32_t here)
{
    uint32_t& index = upcoming_[id];
    while (uses_[index].position < here)
        index = uses_[index].next;
    return uses_[index].position;
}

LoopDemand Uses::demand_of(const Region& loop)
{
    // Keeping a value that memory can supply anyway saves less than keeping one that would be spilled.
    constexpr uint32_t kDeferredWeight = 1;
    constexpr uint32_t kWeight = 2;
    constexpr uint32_t kInnerLoopFactor = 4;
    const Program& program = selection_.program;
    LoopDemand demand;
    std::vector<std::array<uint32_t, kRegisterFiles>> deaths(loop.end - loop.begin + 2);
    std::array<uint32_t, kRegisterFiles> alive{};

    for (uint32_t here = loop.begin + 1; here <= loop.end; ++here) {
        const Id id = program.order[here];
        const Instruction& instruction = program[id];
        for (size_t file = 0; file < kRegisterFiles; ++file)
            alive[file] -= deaths[here - loop.begin][file];
        if (regions_.around(here).rare != loop.rare || selection_.is_deferred[id] != 0)
            continue;
        if (instruction.type != Type::None) {
            const auto file = static_cast<size_t>(instruction.type);
            const uint32_t end = std::clamp(end_[id], here + 1, loop.end + 1);
            ++deaths[end - loop.begin][file];
            demand.pressure[file] = std::max(demand.pressure[file], ++alive[file]);
        }
        demand.loses_registers |= instruction.op == Op::Call || instruction.op == Op::Yield;
        const uint32_t factor = regions_.around(here).loop == loop.loop ? 1 : kInnerLoopFactor;
        for_each_operand(instruction, [&](Id input) {
            const bool is_deferred = selection_.is_deferred[input] != 0;
            const Instruction& value = program[input];
            const bool is_loadable =
                !is_deferred || (value.type == Type::Vector && value.op != Op::And && value.op != Op::AndNot);
            if (regions_.position[input] > loop.begin || !is_loadable || value.op == Op::Locals)
                return;
            if (weights_[input] == 0)
                demand.invariants.push_back(input);
            weights_[input] += factor * (is_deferred ? kDeferredWeight : kWeight);
        });
    }

    std::stable_sort(demand.invariants.begin(), demand.invariants.end(),
                     [&](Id a, Id b) { return weights_[a] > weights_[b]; });
    std::erase_if(demand.invariants, [&](Id id) { return std::exchange(weights_[id], 0) < kWeight; });
    return demand;
}

} // namespace mygpu::device::vir::native
