// SPDX-License-Identifier: MIT
// The order of the passes.
#include "mygpu/device/vir/optimise/passes.h"

#include "mygpu/device/vir/ir/validate.h"

namespace mygpu::device::vir {

void optimise(Program& program)
{
    // Bounded, to keep the time linear in the program's size.
    constexpr int kMaxRounds = 3;
    remove_dead_code(program);
    validate(program, "remove_dead_code");
    exploit_uniforms(program);
    validate(program, "exploit_uniforms");
    bool may_improve = true;
    for (int round = 0; round < kMaxRounds && may_improve; ++round) {
        may_improve = rewrite(program);
        validate(program, "rewrite");
        remove_dead_code(program);
        validate(program, "remove_dead_code");
    }
    sink(program);
    validate(program, "sink");
}

} // namespace mygpu::device::vir
