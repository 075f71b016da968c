// SPDX-License-Identifier: MIT
// Replaces phis by moves at the ends of their predecessors. A block's phis all read before any writes, so the
// moves are ordered to overwrite nothing that is still to be read, and a cycle goes through a new value.
//
//     phi %1, ..., %2               mov %3, %1
//     phi %2, ..., %1       =>      mov %1, %2
//                                   mov %2, %3
#include <algorithm>
#include <utility>

#include "compiler/mygpu/passes/passes.h"

namespace mygpu::compiler {
namespace {

struct Copy {
    Operand to;
    Operand from;
};

class CopySequencer {
public:
    explicit CopySequencer(Shader& shader) : shader_(shader), readers_(shader.value_count) {}

    std::vector<Instruction> moves_for(std::vector<Copy> copies)
    {
        std::erase_if(copies, [](const Copy& copy) { return copy.to == copy.from; });
        for (const Copy& copy : copies) {
            if (is_value(copy.from))
                readers_[copy.from.value]++;
        }
        while (!copies.empty()) {
            if (std::erase_if(copies, [&](const Copy& copy) { return try_to_move(copy); }) == 0)
                break_cycle(copies);
        }
        return std::exchange(moves_, {});
    }

private:
    bool try_to_move(const Copy& copy)
    {
        if (readers_[copy.to.value] != 0)
            return false;
        moves_.push_back(make_instruction(Opcode::Mov, copy.to, {copy.from}));
        if (is_value(copy.from))
            readers_[copy.from.value]--;
        return true;
    }

    void break_cycle(std::vector<Copy>& copies)
    {
        const Operand blocked = copies.front().to;
        const Operand saved = shader_.new_value();
        moves_.push_back(make_instruction(Opcode::Mov, saved, {blocked}));
        readers_.push_back(std::exchange(readers_[blocked.value], 0));
        for (Copy& copy : copies) {
            if (copy.from == blocked)
                copy.from = saved;
        }
    }

    Shader& shader_;
    std::vector<uint32_t> readers_; ///< of each value, among the copies still to make
    std::vector<Instruction> moves_;
};

} // namespace

void lower_phis(Shader& shader)
{
    CopySequencer sequencer(shader);
    for (Block& block : shader.blocks) {
        for (size_t edge = 0; edge < block.predecessors.size() && !block.phis.empty(); edge++) {
            std::vector<Copy> copies;
            for (const Phi& phi : block.phis)
                copies.push_back({phi.result, phi.sources[edge]});
            const std::vector<Instruction> moves = sequencer.moves_for(std::move(copies));
            Block& predecessor = shader.blocks[block.predecessors[edge]];
            predecessor.code.insert(predecessor.body_end(), moves.begin(), moves.end());
        }
        block.phis.clear();
    }
}

} // namespace mygpu::compiler
