// SPDX-License-Identifier: MIT
// Instructions to text that assembles to the same words.
#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>

#include "mygpu/isa/assembly.h"

namespace mygpu::isa {
namespace {

/// A literal has no type, so this guesses the one that reads best.
std::string literal_text(uint32_t bits)
{
    const auto integer = static_cast<int32_t>(bits);
    if (integer >= -65536 && integer <= 65536)
        return std::to_string(integer);

    char buffer[32];
    const auto real = std::bit_cast<float>(bits);
    if (std::fabs(real) >= 1e-12F && std::fabs(real) <= 1e12F) {
        const std::string text(buffer, std::to_chars(buffer, std::end(buffer), real).ptr);
        return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
    }
    return "0x" + std::string(buffer, std::to_chars(buffer, std::end(buffer), bits, 16).ptr);
}

std::string modifier_text(const ModifierInfo& modifier, uint16_t value)
{
    const std::string name = modifier.name;
    if (modifier.type == ModifierType::Bool)
        return name;
    return name + "=" +
           (modifier.type == ModifierType::Enum ? modifier.value_names[value] : std::to_string(value));
}

} // namespace

std::string to_text(const Operand& operand, RegisterSyntax registers)
{
    if (operand.kind == OperandKind::Literal)
        return literal_text(operand.value);
    if (operand.kind == OperandKind::None)
        return "none";
    return (operand.kind == OperandKind::Uniform ? 'u' : registers.prefix) + std::to_string(operand.value);
}

std::string to_text(const Instruction& instruction, RegisterSyntax registers)
{
    const OpcodeInfo& op = info(instruction.opcode);
    std::string text = op.name;
    const char* separator = " ";
    auto add = [&](const std::string& item) {
        text += separator;
        text += item;
        separator = ", ";
    };

    // From the first optional slot on, a reader could not tell operands apart by their places.
    bool named = false;
    auto add_operand = [&](const OperandInfo& slot, const Operand& operand) {
        named |= slot.optional;
        if (operand.kind != OperandKind::None)
            add((named ? std::string(slot.name) + "=" : std::string()) + to_text(operand, registers));
    };
    for (size_t i = 0; i < op.destinations.size(); i++)
        add_operand(op.destinations[i], instruction.destinations[i]);
    for (size_t i = 0; i < op.sources.size(); i++)
        add_operand(op.sources[i], instruction.sources[i]);
    for (size_t i = 0; i < op.modifiers.size(); i++) {
        const ModifierInfo& modifier = op.modifiers[i];
        if (!modifier.has_default || instruction.modifiers[i] != modifier.default_value)
            add(modifier_text(modifier, instruction.modifiers[i]));
    }
    return text;
}

std::string Indenter::indent(Opcode opcode)
{
    constexpr uint32_t kDeepestShown = 32; // keeps a listing's size in proportion to the code's
    if (depth_ > 0 && (opcode == Opcode::Else || opcode == Opcode::EndIf || opcode == Opcode::EndLoop))
        depth_--;
    std::string spaces(size_t{4} * std::min(depth_, kDeepestShown), ' ');
    if (opcode == Opcode::If || opcode == Opcode::Else || opcode == Opcode::Loop)
        depth_++;
    return spaces;
}

std::string disassemble(std::span<const uint32_t> code)
{
    const size_t size = code.size();
    std::string text;
    Indenter indenter;
    while (!code.empty()) {
        Instruction instruction;
        if (const char* error = decode(code, instruction))
            return text + "error at byte " + std::to_string((size - code.size()) * 4) + ": " + error + "\n";
        text += indenter.indent(instruction.opcode) + to_text(instruction) + "\n";
    }
    return text;
}

} // namespace mygpu::isa
