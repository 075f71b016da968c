// SPDX-License-Identifier: MIT
// Checks an allocation without the live ranges that it was made from: follows which value each register holds
// along every path, and requires each read to find its own.
#include <optional>
#include <string>

#include "compiler/mygpu/passes/passes.h"

namespace mygpu::compiler {
namespace {

constexpr Value kUnknown = UINT32_MAX;
using Contents = std::array<Value, isa::kRegisterCount>;

/// Runs a block over the contents that it starts with. Those only ever lose values as more paths are
/// followed, so a read that fails now would fail at the end too.
Contents run_block(const Block& block, Contents contents, const Allocation& allocation)
{
    for (const Instruction& instruction : block.code) {
        for_each_read(instruction, [&](const Operand& operand) {
            if (contents[allocation[operand.value]] != operand.value) {
                throw CompileError("%" + std::to_string(operand.value) + " is not in r" +
                                   std::to_string(allocation[operand.value]) + " when " +
                                   isa::info(instruction.opcode).name + " reads it");
            }
        });
        for_each_write(instruction,
                       [&](const Operand& operand) { contents[allocation[operand.value]] = operand.value; });
    }
    return contents;
}

/// Keeps what both paths agree on. Returns whether that changed anything.
bool merge(std::optional<Contents>& known, const Contents& arriving)
{
    const std::optional<Contents> before = known;
    known = before.value_or(arriving);
    for (size_t i = 0; i < arriving.size(); i++) {
        if ((*known)[i] != arriving[i])
            (*known)[i] = kUnknown;
    }
    return known != before;
}

} // namespace

void validate_allocation(const Shader& shader, const Allocation& allocation)
{
    std::vector<std::optional<Contents>> entries(shader.blocks.size());
    entries[0].emplace().fill(kUnknown);
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t index = 0; index < shader.blocks.size(); index++) {
            if (!entries[index])
                continue;
            const Contents exit = run_block(shader.blocks[index], *entries[index], allocation);
            for (const uint32_t successor : shader.blocks[index].successors)
                changed |= merge(entries[successor], exit);
        }
    }
}

} // namespace mygpu::compiler
