// SPDX-License-Identifier: MIT
// The order of the passes.
#include "mygpu/device/vir/optimise/passes.h"

namespace mygpu::device::vir {

void optimise(Program& program)
{
    // Bounded, to keep the time linear in the program's size.
    constexpr int kMaxRounds = 3;
    remove_dead_code(program);
    exploit_uniforms(program);
    bool may_improve = true;
    for (int round = 0; round < kMaxRounds && may_improve; ++round) {
        may_improve = rewrite(program);
        remove_dead_code(program);
    }
    sink(program);
}

} // namespace mygpu::device::vir
