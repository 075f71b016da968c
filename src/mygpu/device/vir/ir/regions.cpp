// SPDX-License-Identifier: MIT
// Finds a program's regions.
#include "mygpu/device/vir/ir/regions.h"

namespace mygpu::device::vir {

Regions::Regions(const Program& program)
    : list{{.end = static_cast<uint32_t>(program.order.size())}}, at(program.order.size()),
      position(program.instructions.size())
{
    uint32_t current = 0;
    for (uint32_t here = 0; here < program.order.size(); ++here) {
        const Op op = program[program.order[here]].op;
        position[program.order[here]] = here;
        at[here] = current;

        const uint32_t construct = op == Op::Else ? list[current].construct : here;
        if (op == Op::Else || op == Op::EndIf || op == Op::EndLoop) {
            list[current].end = here;
            current = list[current].parent;
        }
        if (op == Op::If || op == Op::Else || op == Op::Loop) {
            const auto index = static_cast<uint32_t>(list.size());
            const auto likelihood = static_cast<Likelihood>(program[program.order[construct]].variant);
            const bool is_rare = likelihood == (op == Op::Else ? Likelihood::Usual : Likelihood::Rare);
            list.push_back({.parent = current,
                            .construct = construct,
                            .begin = here,
                            .loop = op == Op::Loop ? index : list[current].loop,
                            .rare = is_rare ? index : list[current].rare});
            current = index;
        }
    }
}

} // namespace mygpu::device::vir
