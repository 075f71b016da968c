// SPDX-License-Identifier: MIT
// Checks the IR: each instruction's operands, each block's shape, and that no path reads a value before it is
// written. In SSA form, where a value is written once, that is to say that writes dominate reads.
#include <string>

#include "compiler/mygpu/ir/live_ranges.h"
#include "compiler/mygpu/passes/passes.h"

namespace mygpu::compiler {
namespace {

class Validator {
public:
    Validator(const Shader& shader, IrForm form) : shader_(shader), form_(form), written_(shader.value_count)
    {
    }

    void check()
    {
        for (const Block& block : shader_.blocks)
            check_block(block);

        // The first block has no phis, so nothing else is live at the first position.
        const std::vector<LiveRange> ranges = find_live_ranges(shader_);
        for (Value value = 0; value < ranges.size(); value++) {
            if (!ranges[value].empty() && ranges[value].front().begin == 0)
                fail(value, "may be read before it is written");
        }
    }

private:
    [[noreturn]] static void fail(Value value, const char* fault)
    {
        throw CompileError("%" + std::to_string(value) + " " + fault);
    }

    [[noreturn]] static void fail(const Instruction& instruction, const char* fault)
    {
        throw CompileError(std::string(isa::info(instruction.opcode).name) + " " + fault);
    }

    void check_block(const Block& block)
    {
        for (const Phi& phi : block.phis) {
            if (phi.sources.size() != block.predecessors.size())
                fail(phi.result.value, "is a phi without one source for each predecessor");
            for_each_phi_read(phi, [&](const Operand& operand) { check_exists(operand); });
            check_write(phi.result);
        }
        for (size_t i = 0; i < block.code.size(); i++) {
            const Instruction& instruction = block.code[i];
            const size_t after = block.code.size() - 1 - i;
            if (is_marker(instruction.opcode) != (after == 0) || (is_jump(instruction.opcode) && after != 1))
                fail(instruction, "is out of place in its block");

            const isa::OpcodeInfo& op = isa::info(instruction.opcode);
            check_slots(instruction, op.destinations, instruction.destinations);
            check_slots(instruction, op.sources, instruction.sources);
            for (const Operand& destination : instruction.destinations) {
                if (destination.kind == OperandKind::Uniform || destination.kind == OperandKind::Literal)
                    fail(instruction, "writes what is not a value");
            }
            for_each_write(instruction, [&](const Operand& operand) { check_write(operand); });
        }
    }

    void check_slots(const Instruction& instruction, std::span<const isa::OperandInfo> slots,
                     std::span<const Operand> operands) const
    {
        for (size_t i = 0; i < operands.size(); i++) {
            const bool present = operands[i].kind != OperandKind::None;
            if (i >= slots.size() ? present : !present && !slots[i].optional)
                fail(instruction, present ? "has an operand too many" : "lacks an operand");
            if (is_value(operands[i]))
                check_exists(operands[i]);
        }
    }

    void check_exists(const Operand& operand) const
    {
        if (operand.value >= shader_.value_count)
            fail(operand.value, "does not exist");
    }

    void check_write(const Operand& operand)
    {
        check_exists(operand);
        if (form_ == IrForm::Ssa && written_[operand.value])
            fail(operand.value, "is written twice");
        written_[operand.value] = true;
    }

    const Shader& shader_;
    IrForm form_;
    std::vector<bool> written_;
};

} // namespace

void validate(const Shader& shader, IrForm form)
{
    Validator(shader, form).check();
}

} // namespace mygpu::compiler
