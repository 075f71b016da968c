// SPDX-License-Identifier: MIT
// Runs the passes in order.
#include "compiler/mygpu/passes/back_end.h"

#include "compiler/mygpu/ir/text.h"
#include "compiler/mygpu/passes/passes.h"

namespace mygpu::compiler {

std::vector<Instruction> run_back_end(Shader shader, const BackEndOptions& options)
{
    auto check = [&](const char* step, IrForm form) {
        try {
            if (options.validate)
                validate(shader, form);
        } catch (const CompileError& error) {
            throw CompileError(std::string("after ") + step + ", " + error.what() + ":\n" + print(shader));
        }
    };

    check("selection", IrForm::Ssa);
    if (options.optimize) {
        propagate_copies(shader);
        check("propagate_copies", IrForm::Ssa);
        remove_dead_code(shader);
        check("remove_dead_code", IrForm::Ssa);
        schedule(shader);
        check("schedule", IrForm::Ssa);
        coalesce_phis(shader);
        check("coalesce_phis", IrForm::Variables);
    }
    lower_phis(shader);
    check("lower_phis", IrForm::Variables);

    Allocation allocation;
    if (!allocate_registers(shader, options.register_count, allocation)) {
        spill(shader, options.register_count);
        check("spill", IrForm::Variables);
        if (!allocate_registers(shader, options.register_count, allocation))
            throw CompileError("spilling left too many values live");
    }
    if (options.validate)
        validate_allocation(shader, allocation);
    return finish(shader, allocation);
}

} // namespace mygpu::compiler
