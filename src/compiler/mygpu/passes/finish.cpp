// SPDX-License-Identifier: MIT
// Puts registers in place of values, and drops what only the IR needed: a move of a register to itself, an
// else with nothing in it, and a continue that ends its loop.
#include <cassert>

#include "compiler/mygpu/passes/passes.h"

namespace mygpu::compiler {

std::vector<Instruction> finish(const Shader& shader, const Allocation& allocation)
{
    assert(allocation.size() == shader.value_count && "no value is made after allocation");
    size_t size = 0;
    for (const Block& block : shader.blocks)
        size += block.code.size();
    std::vector<Instruction> code;
    code.reserve(size);

    auto to_register = [&](Operand& operand) { operand.value = allocation[operand.value]; };
    for (const Block& block : shader.blocks) {
        for (Instruction instruction : block.code) {
            for_each_read(instruction, to_register);
            for_each_write(instruction, to_register);
            if (instruction.opcode == Opcode::Mov && instruction.destinations[0] == instruction.sources[0])
                continue;
            if ((instruction.opcode == Opcode::EndIf && code.back().opcode == Opcode::Else) ||
                (instruction.opcode == Opcode::EndLoop && code.back().opcode == Opcode::Continue))
                code.pop_back();
            code.push_back(instruction);
        }
    }
    return code;
}

} // namespace mygpu::compiler
