// SPDX-License-Identifier: MIT
// Makes readers of a copy read the original: a value, a uniform register or a literal. A phi that has only
// one source besides itself is a copy too. The copies are left for remove_dead_code.
//
//     mov %1, u4                    mov %1, u4
//     fadd %2, %0, %1       =>      fadd %2, %0, u4
#include "compiler/mygpu/passes/passes.h"

namespace mygpu::compiler {
namespace {

/// Or none.
Operand only_source(const Phi& phi)
{
    Operand only;
    for (const Operand& source : phi.sources) {
        if (source == phi.result || source == only)
            continue;
        if (only.kind != OperandKind::None)
            return {};
        only = source;
    }
    return only;
}

} // namespace

void propagate_copies(Shader& shader)
{
    std::vector<Operand> originals(shader.value_count);
    auto forward = [&](Operand& operand) {
        while (is_value(operand) && originals[operand.value].kind != OperandKind::None)
            operand = originals[operand.value];
    };

    // A loop's phi reads values that come after it, so phis go round until none is found to be a copy.
    for (bool again = true; again;) {
        for (Block& block : shader.blocks) {
            for (Instruction& instruction : block.code) {
                for_each_read(instruction, forward);
                if (instruction.opcode == Opcode::Mov)
                    originals[instruction.destinations[0].value] = instruction.sources[0];
            }
        }
        again = false;
        for (Block& block : shader.blocks) {
            for (Phi& phi : block.phis) {
                for_each_phi_read(phi, forward);
                Operand& original = originals[phi.result.value];
                if (original.kind == OperandKind::None) {
                    original = only_source(phi);
                    again |= original.kind != OperandKind::None;
                }
            }
        }
    }
}

} // namespace mygpu::compiler
