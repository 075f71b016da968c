// SPDX-License-Identifier: MIT
// Removes the instructions, phis and optional destinations that no effect depends on.
//
//     fmul %1, %0, %0
//     fetch r=%2, g=%3, ...         fetch r=%2, ...
//     store_output %2, ...    =>    store_output %2, ...
#include <algorithm>

#include "compiler/mygpu/passes/passes.h"

namespace mygpu::compiler {
namespace {

std::vector<bool> find_needed_values(const Shader& shader)
{
    struct Writer {
        const Instruction* instruction = nullptr;
        const Phi* phi = nullptr;
    };
    std::vector<Writer> writers(shader.value_count);
    std::vector<bool> needed(shader.value_count);
    std::vector<Value> pending;
    auto need = [&](const Operand& operand) {
        if (!needed[operand.value])
            pending.push_back(operand.value);
        needed[operand.value] = true;
    };

    for (const Block& block : shader.blocks) {
        for (const Phi& phi : block.phis)
            writers[phi.result.value].phi = &phi;
        for (const Instruction& instruction : block.code) {
            for_each_write(instruction, [&](const Operand& operand) {
                writers[operand.value].instruction = &instruction;
            });
            if (isa::info(instruction.opcode).effect)
                for_each_read(instruction, need);
        }
    }
    while (!pending.empty()) {
        const Writer writer = writers[pending.back()];
        pending.pop_back();
        if (writer.instruction)
            for_each_read(*writer.instruction, need);
        else if (writer.phi)
            for_each_phi_read(*writer.phi, need);
    }
    return needed;
}

} // namespace

void remove_dead_code(Shader& shader)
{
    const std::vector<bool> needed = find_needed_values(shader);
    auto is_needed = [&](const Operand& operand) { return is_value(operand) && needed[operand.value]; };

    for (Block& block : shader.blocks) {
        std::erase_if(block.phis, [&](const Phi& phi) { return !is_needed(phi.result); });
        std::erase_if(block.code, [&](const Instruction& instruction) {
            return !isa::info(instruction.opcode).effect &&
                   std::none_of(instruction.destinations.begin(), instruction.destinations.end(), is_needed);
        });
        for (Instruction& instruction : block.code) {
            const auto slots = isa::info(instruction.opcode).destinations;
            for (size_t i = 0; i < slots.size(); i++) {
                if (slots[i].optional && !is_needed(instruction.destinations[i]))
                    instruction.destinations[i] = {};
            }
        }
    }
}

} // namespace mygpu::compiler
