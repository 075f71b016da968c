// SPDX-License-Identifier: MIT
// Lifetimes as intervals, and linear-scan assignment of frame slots.
#include "mygpu/device/vir/ir/lifetimes.h"

#include <algorithm>
#include <queue>

namespace mygpu::device::vir {

uint32_t needed_until(const Regions& regions, uint32_t made, uint32_t used)
{
    uint32_t until = used;
    for (uint32_t loop = regions.around(used).loop; loop != 0 && regions.list[loop].begin >= made;
         loop = regions.list[regions.list[loop].parent].loop) {
        // One past the marker, as the value must survive the jump back.
        until = regions.list[loop].end + 1;
    }
    return until;
}

std::vector<Lifetime> find_lifetimes(const Program& program, const Regions& regions)
{
    std::vector<Lifetime> lifetimes(program.instructions.size());
    for (uint32_t here = 0; here < program.order.size(); ++here)
        lifetimes[program.order[here]] = {here, here};

    for (uint32_t here = 0; here < program.order.size(); ++here) {
        const Instruction& instruction = program[program.order[here]];
        program.for_each_input(instruction, [&](Id input) {
            lifetimes[input].end =
                std::max(lifetimes[input].end, needed_until(regions, regions.position[input], here));
        });
        for (const Move& move : program.edges[instruction.edge]) {
            Lifetime& phi = lifetimes[move.phi];
            phi = {std::min(phi.begin, here), std::max(phi.end, here)};
        }
    }
    return lifetimes;
}

uint32_t assign_slots(std::vector<Id> values, std::span<const Lifetime> lifetimes, std::span<uint32_t> slots)
{
    std::sort(values.begin(), values.end(),
              [&](Id a, Id b) { return lifetimes[a].begin < lifetimes[b].begin; });
    using Lease = std::pair<uint32_t, uint32_t>; // its end, and the slot
    std::priority_queue<Lease, std::vector<Lease>, std::greater<>> leases;
    uint32_t count = 0;
    for (const Id id : values) {
        if (!leases.empty() && leases.top().first < lifetimes[id].begin) {
            slots[id] = leases.top().second;
            leases.pop();
        } else {
            slots[id] = count++;
        }
        leases.emplace(lifetimes[id].end, slots[id]);
    }
    return count;
}

} // namespace mygpu::device::vir
