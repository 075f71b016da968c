// SPDX-License-Identifier: MIT
// The compiler's IR: machine instructions over any number of values, in blocks, with phis.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <stdexcept>
#include <vector>

#include "mygpu/isa/instruction.h"

namespace mygpu::compiler {

using isa::Instruction;
using isa::Opcode;
using isa::Operand;
using isa::OperandKind;

/// 32 bits a lane. An operand of the kind Register names one. Until phis are coalesced, each is written once.
using Value = uint32_t;

/// What any step throws for a shader that it cannot compile.
struct CompileError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

inline Operand operand_of(Value value)
{
    return {OperandKind::Register, value};
}

inline Operand literal(uint32_t bits)
{
    return {OperandKind::Literal, bits};
}

inline bool is_value(const Operand& operand)
{
    return operand.kind == OperandKind::Register;
}

/// An instruction with one destination.
Instruction make_instruction(Opcode opcode, Operand destination, std::initializer_list<Operand> sources);

struct Phi {
    Operand result;
    std::vector<Operand> sources; ///< one for each of the block's predecessors
};

/// A block ends with a marker: if, else, end_if, loop, end_loop or end. A break or continue comes right
/// before it. Every if has an else, so no edge leads from a block with two successors to one with two
/// predecessors.
struct Block {
    std::vector<Phi> phis;
    std::vector<Instruction> code;
    std::vector<uint32_t> predecessors; ///< ascending
    std::vector<uint32_t> successors;

    /// Where its closing break, continue or marker starts.
    std::vector<Instruction>::iterator body_end();
    /// Which source of a phi comes from that block.
    size_t predecessor_index(uint32_t block) const;
};

struct Shader {
    std::vector<Block> blocks; ///< in the order of the code
    uint32_t value_count = 0;

    Operand new_value() { return operand_of(value_count++); }
};

bool is_marker(Opcode opcode);
bool is_jump(Opcode opcode);
/// 1 where an if or loop starts, -1 where it ends.
int nesting_change(Opcode opcode);

/// Finds the edges from the markers and jumps, and checks that they nest.
void link_blocks(Shader& shader);

/// Calls `visit` with each source operand that is a value.
template <typename SomeInstruction, typename Visit>
void for_each_read(SomeInstruction& instruction, Visit&& visit)
{
    const size_t count = isa::info(instruction.opcode).sources.size();
    for (size_t i = 0; i < count; i++) {
        if (is_value(instruction.sources[i]))
            visit(instruction.sources[i]);
    }
}

template <typename SomeInstruction, typename Visit>
void for_each_write(SomeInstruction& instruction, Visit&& visit)
{
    for (auto& destination : instruction.destinations) {
        if (is_value(destination))
            visit(destination);
    }
}

template <typename SomePhi, typename Visit>
void for_each_phi_read(SomePhi& phi, Visit&& visit)
{
    for (auto& source : phi.sources) {
        if (is_value(source))
            visit(source);
    }
}

/// Calls `visit` with each operand, read or written, that is a value.
template <typename Visit>
void for_each_value(Shader& shader, Visit&& visit)
{
    for (Block& block : shader.blocks) {
        for (Phi& phi : block.phis) {
            visit(phi.result);
            for_each_phi_read(phi, visit);
        }
        for (Instruction& instruction : block.code) {
            for_each_read(instruction, visit);
            for_each_write(instruction, visit);
        }
    }
}

} // namespace mygpu::compiler
