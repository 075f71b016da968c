// SPDX-License-Identifier: MIT
// Moves pure values towards their uses. The program is walked backwards, so a value follows its users.
#include <algorithm>

#include "mygpu/device/vir/ir/regions.h"
#include "mygpu/device/vir/optimise/passes.h"

namespace mygpu::device::vir {
namespace {

class Sinker {
public:
    explicit Sinker(const Program& program)
        : program_(program), regions_(program), uses_(program.instructions.size())
    {
        for (const Id id : program.order)
            program.for_each_input(program[id], [&](Id input) { ++uses_[input].count; });
    }

    /// For each position, the one before which its instruction belongs.
    std::vector<uint32_t> run()
    {
        std::vector<uint32_t> targets(program_.order.size());
        for (auto here = static_cast<uint32_t>(targets.size()); here-- > 0;) {
            const Id id = program_.order[here];
            const uint32_t target = program_[id].is_pure() ? choose_target(id, here) : here;
            targets[here] = target;
            program_.for_each_input(program_[id], [&](Id input) {
                uses_[input].first = std::min(uses_[input].first, target);
                uses_[input].last = std::max(uses_[input].last, target);
            });
        }
        return targets;
    }

private:
    struct Uses {
        uint32_t first = UINT32_MAX;
        uint32_t last = 0;
        uint32_t count = 0;
    };

    [[nodiscard]] uint32_t choose_target(Id id, uint32_t here) const
    {
        // The latest place that comes before every use and is in no further loop.
        uint32_t target = uses_[id].first;
        for (uint32_t index = regions_.at[target]; index != regions_.at[here];
             index = regions_.list[index].parent) {
            const Region& region = regions_.list[index];
            if (region.loop == index || region.end < uses_[id].last)
                target = region.construct;
        }
        return regions_.at[target] != regions_.at[here] || saves_registers(id, here, target) ? target : here;
    }

    /// The move frees one register on the way, and takes one for each argument that must now live longer. It
    /// may take one if that argument can follow.
    [[nodiscard]] bool saves_registers(Id id, uint32_t here, uint32_t target) const
    {
        const Region& loop = regions_.list[regions_.around(here).loop];
        int followers = 0;
        for (const Id arg : program_[id].args) {
            const Instruction& input = program_[arg];
            const bool is_invariant = regions_.position[arg] < loop.begin;
            const bool stays_in_memory =
                input.is_constant() || (input.op == Op::LoadSplat && input.is_pure());
            if (stays_in_memory || is_invariant || uses_[arg].last >= target)
                continue;
            if (input.type == Type::Scalar && program_[id].type == Type::Vector)
                continue;
            if (!input.is_pure() || uses_[arg].count > 1 || ++followers > 1)
                return false;
        }
        return true;
    }

    const Program& program_;
    Regions regions_;
    std::vector<Uses> uses_;
};

} // namespace

void sink(Program& program)
{
    // A counting sort by target, which keeps the order of those that share one.
    const std::vector<uint32_t> targets = Sinker(program).run();
    std::vector<uint32_t> starts(targets.size() + 1);
    for (const uint32_t target : targets)
        ++starts[target + 1];
    for (size_t i = 1; i < starts.size(); ++i)
        starts[i] += starts[i - 1];
    std::vector<Id> order(targets.size());
    for (size_t here = 0; here < targets.size(); ++here)
        order[starts[targets[here]]++] = program.order[here];
    program.order = std::move(order);
}

} // namespace mygpu::device::vir
