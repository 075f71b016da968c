// SPDX-License-Identifier: MIT
// Adds, removes and changes instructions, and wraps runs of them in branches and loops.
#include "mygpu/fuzz/code_mutator.h"

#include <algorithm>

namespace mygpu::fuzz {
namespace {

using isa::Instruction;
using isa::Opcode;
using isa::Operand;
using isa::OperandKind;

/// So few that most instructions use each other's results.
constexpr uint32_t kUsualRegisters = 8;

bool shapes_control_flow(const Instruction& instruction)
{
    return instruction.opcode <= Opcode::EndLoop;
}

class CodeMutator {
public:
    CodeMutator(std::vector<Instruction>& code, Dice& dice) : code_(code), dice_(dice) {}

    void mutate()
    {
        const size_t place = dice_.below(code_.size());
        Instruction& chosen = code_[place];
        const uint32_t kind = dice_.below(16);
        if (kind < 2)
            wrap(place, kind == 0);
        else if (kind < 4 && !shapes_control_flow(chosen))
            code_.erase(at(place));
        else if (kind < 10)
            change_slot(chosen);
        else
            code_.insert(at(place), instruction());
    }

private:
    std::vector<Instruction>::iterator at(size_t place)
    {
        return code_.begin() + static_cast<ptrdiff_t>(place);
    }

    Operand any_register()
    {
        return {OperandKind::Register, dice_.below(dice_.one_in(16) ? isa::kRegisterCount : kUsualRegisters)};
    }

    Operand source(bool optional)
    {
        if (optional && dice_.one_in(2))
            return {};
        if (dice_.one_in(4))
            return {OperandKind::Literal, dice_.wild_word()};
        if (dice_.one_in(6))
            return {OperandKind::Uniform, dice_.wild_integer() % isa::kUniformCount};
        return any_register();
    }

    uint16_t modifier(const isa::ModifierInfo& info)
    {
        if (info.type == isa::ModifierType::Enum)
            return dice_.below(info.value_names.size());
        if (info.type == isa::ModifierType::Bool)
            return dice_.one_in(4) ? 1 : 0;
        if (info.has_default && !dice_.one_in(4))
            return info.default_value;
        return dice_.one_in(8) ? dice_.wild_integer() : dice_.below(4);
    }

    /// A third of them reach memory.
    Instruction instruction()
    {
        const auto first = static_cast<uint32_t>(dice_.one_in(3) ? Opcode::LoadBuffer : Opcode::Barrier);
        Instruction result;
        do {
            result.opcode = static_cast<Opcode>(first + dice_.below(isa::kOpcodeCount - first));
        } while (isa::info(result.opcode).name == nullptr);

        const isa::OpcodeInfo& info = isa::info(result.opcode);
        for (size_t i = 0; i < info.destinations.size(); ++i)
            result.destinations[i] =
                info.destinations[i].optional && dice_.one_in(4) ? Operand{} : any_register();
        for (size_t i = 0; i < info.sources.size(); ++i)
            result.sources[i] = source(info.sources[i].optional);
        for (size_t i = 0; i < info.modifiers.size(); ++i)
            result.modifiers[i] = modifier(info.modifiers[i]);
        if (result.opcode >= Opcode::LoadBuffer && !info.sources.empty() && !dice_.one_in(4))
            result.sources[0] = {OperandKind::Literal, dice_.below(2)}; // an entry that its table has
        return result;
    }

    void change_slot(Instruction& changed)
    {
        const isa::OpcodeInfo& info = isa::info(changed.opcode);
        size_t slot = dice_.below(info.sources.size() + info.modifiers.size() + info.destinations.size());
        if (slot < info.sources.size()) {
            changed.sources[slot] = source(info.sources[slot].optional);
            return;
        }
        slot -= info.sources.size();
        if (slot < info.modifiers.size())
            changed.modifiers[slot] = modifier(info.modifiers[slot]);
        else if (!info.destinations.empty())
            changed.destinations[slot - info.modifiers.size()] = any_register();
    }

    /// Where a run of whole statements that starts at `first` may end.
    size_t end_of_run(size_t first)
    {
        size_t end = first;
        for (int depth = 0; end + 1 < code_.size() && (depth != 0 || !dice_.one_in(5)); ++end) {
            const Opcode opcode = code_[end].opcode;
            const bool closes = opcode == Opcode::EndIf || opcode == Opcode::EndLoop;
            if (depth == 0 && (closes || opcode == Opcode::Else))
                break;
            depth += opcode == Opcode::If || opcode == Opcode::Loop ? 1 : closes ? -1 : 0;
        }
        return end;
    }

    Instruction branch(Operand condition)
    {
        return {Opcode::If, {}, {condition}, {static_cast<uint16_t>(dice_.one_in(6))}};
    }

    void wrap(size_t first, bool in_loop)
    {
        size_t end = end_of_run(first);
        if (!in_loop) {
            if (dice_.one_in(2)) {
                code_.insert(at(end), {Opcode::Else});
                end = end_of_run(end + 1);
            }
            code_.insert(at(end), {Opcode::EndIf});
            code_.insert(at(first), branch(source(false)));
            return;
        }
        // The loop counts a register down to zero, from another number in each lane.
        const Operand counter = {OperandKind::Register, kUsualRegisters + dice_.below(32)};
        code_.insert(at(end), {Opcode::EndLoop});
        if (dice_.one_in(2)) {
            const Instruction jump = {dice_.one_in(2) ? Opcode::Break : Opcode::Continue};
            code_.insert(at(dice_.one_in(2) ? first : end), {branch(source(false)), jump, {Opcode::EndIf}});
        }
        code_.insert(at(first), {{Opcode::And, {counter}, {source(false), {OperandKind::Literal, 3}}},
                                 {Opcode::Loop},
                                 branch(counter),
                                 {Opcode::Else},
                                 {Opcode::Break},
                                 {Opcode::EndIf},
                                 {Opcode::Isub, {counter}, {counter, {OperandKind::Literal, 1}}}});
    }

    std::vector<Instruction>& code_;
    Dice& dice_;
};

} // namespace

std::vector<Instruction> decode_code(Input code)
{
    const std::vector<uint32_t> words = words_of(code);
    std::vector<Instruction> instructions;
    Instruction next;
    for (std::span<const uint32_t> rest = words; isa::decode(rest, next) == nullptr;)
        instructions.push_back(next);
    return instructions;
}

Bytes mutate_code(Input code, Dice& dice)
{
    std::vector<Instruction> instructions = decode_code(code);
    std::erase(instructions, Instruction{Opcode::End});
    instructions.push_back({Opcode::End});
    CodeMutator mutator(instructions, dice);
    for (uint32_t changes = 1 + dice.below(4); changes != 0; --changes)
        mutator.mutate();

    std::vector<uint32_t> words;
    for (const Instruction& instruction : instructions)
        isa::encode(instruction, words);
    Bytes result;
    append(result, words);
    return result;
}

} // namespace mygpu::fuzz
