// SPDX-License-Identifier: MIT
// Counts the uses of values.
#include "mygpu/device/vir/native/selection.h"

namespace mygpu::device::vir::native {

UseCounts::UseCounts(const Program& program)
    : regions_(program), uses_(program.instructions.size()), uses_as_condition_(program.instructions.size())
{
    for (const Id id : program.order) {
        const Instruction& user = program[id];
        program.for_each_input(user, [&](Id input) { ++uses_[input]; });
        const bool tests = user.has(kControl) || (user.op == Op::Select && user.type == Type::Scalar);
        if (tests && in_one_loop(user.args[0], id))
            ++uses_as_condition_[user.args[0]];
    }
}

} // namespace mygpu::device::vir::native
