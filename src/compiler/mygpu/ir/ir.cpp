// SPDX-License-Identifier: MIT
// The control flow graph that a shader's markers and jumps imply.
#include "compiler/mygpu/ir/ir.h"

#include <algorithm>

namespace mygpu::compiler {
namespace {

/// An if or loop whose end has not been reached.
struct OpenConstruct {
    Opcode marker;               ///< the latest: If, Else or Loop
    uint32_t opener;             ///< the block that ends with its if or loop
    std::vector<uint32_t> exits; ///< blocks that lead to the one after the construct
};

class Linker {
public:
    explicit Linker(Shader& shader) : blocks_(shader.blocks) {}

    void link()
    {
        if (blocks_.empty())
            throw CompileError("the shader has no end");
        for (uint32_t index = 0; index < blocks_.size(); index++) {
            const std::vector<Instruction>& code = blocks_[index].code;
            const bool is_last = index + 1 == blocks_.size();
            if (code.empty() || (code.back().opcode == Opcode::End) != is_last || (is_last && !open_.empty()))
                throw CompileError("`end` is not the last instruction, outside all control flow");
            const bool jumps = code.size() > 1 && is_jump(code[code.size() - 2].opcode);
            if (jumps)
                follow_jump(index, code[code.size() - 2].opcode);
            follow_marker(index, code.back().opcode, !jumps);
        }
        for (Block& block : blocks_)
            std::sort(block.predecessors.begin(), block.predecessors.end());
    }

private:
    void add_edge(uint32_t from, uint32_t to)
    {
        blocks_[from].successors.push_back(to);
        blocks_[to].predecessors.push_back(from);
    }

    OpenConstruct& innermost(Opcode expected)
    {
        if (open_.empty() || open_.back().marker != expected)
            throw CompileError("control flow does not nest");
        return open_.back();
    }

    void follow_jump(uint32_t block, Opcode jump)
    {
        const auto loop = std::find_if(open_.rbegin(), open_.rend(),
                                       [](const OpenConstruct& open) { return open.marker == Opcode::Loop; });
        if (loop == open_.rend())
            throw CompileError("a jump is outside any loop");
        if (jump == Opcode::Break)
            loop->exits.push_back(block);
        else
            add_edge(block, loop->opener + 1);
    }

    void follow_marker(uint32_t block, Opcode marker, bool falls_through)
    {
        switch (marker) {
        case Opcode::If:
        case Opcode::Loop:
            open_.push_back({marker, block, {}});
            add_edge(block, block + 1);
            break;
        case Opcode::Else:
            innermost(Opcode::If).marker = Opcode::Else;
            add_edge(open_.back().opener, block + 1);
            if (falls_through)
                open_.back().exits.push_back(block);
            break;
        case Opcode::EndIf:
            if (OpenConstruct& branch = innermost(Opcode::Else); falls_through)
                branch.exits.push_back(block);
            close(block + 1);
            break;
        case Opcode::EndLoop:
            if (const OpenConstruct& loop = innermost(Opcode::Loop); falls_through)
                add_edge(block, loop.opener + 1);
            close(block + 1);
            break;
        default:
            break;
        }
    }

    void close(uint32_t next_block)
    {
        for (const uint32_t exit : open_.back().exits)
            add_edge(exit, next_block);
        open_.pop_back();
    }

    std::vector<Block>& blocks_;
    std::vector<OpenConstruct> open_;
};

} // namespace

Instruction make_instruction(Opcode opcode, Operand destination, std::initializer_list<Operand> sources)
{
    Instruction instruction{opcode, {destination}};
    std::copy(sources.begin(), sources.end(), instruction.sources.begin());
    return instruction;
}

std::vector<Instruction>::iterator Block::body_end()
{
    const auto marker = code.end() - 1;
    return marker != code.begin() && is_jump(marker[-1].opcode) ? marker - 1 : marker;
}

size_t Block::predecessor_index(uint32_t block) const
{
    return std::lower_bound(predecessors.begin(), predecessors.end(), block) - predecessors.begin();
}

bool is_marker(Opcode opcode)
{
    return opcode == Opcode::If || opcode == Opcode::Else || opcode == Opcode::EndIf ||
           opcode == Opcode::Loop || opcode == Opcode::EndLoop || opcode == Opcode::End;
}

bool is_jump(Opcode opcode)
{
    return opcode == Opcode::Break || opcode == Opcode::Continue;
}

int nesting_change(Opcode opcode)
{
    if (opcode == Opcode::If || opcode == Opcode::Loop)
        return 1;
    return opcode == Opcode::EndIf || opcode == Opcode::EndLoop ? -1 : 0;
}

void link_blocks(Shader& shader)
{
    Linker(shader).link();
}

} // namespace mygpu::compiler
