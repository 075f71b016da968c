// SPDX-License-Identifier: MIT
// Prints a program of the vector IR.
#include <cinttypes>
#include <cstdio>

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir {
namespace {

constexpr std::array kOpNames = {
#define MYGPU_VIR_NAME(name, traits) #name,
    MYGPU_VIR_OPS(MYGPU_VIR_NAME)
#undef MYGPU_VIR_NAME
};

std::string hexadecimal(uint64_t number)
{
    std::array<char, 24> text{};
    std::snprintf(text.data(), text.size(), number < 10 ? "%" PRIx64 : "0x%" PRIx64, number);
    return text.data();
}

std::string value_text(const Program& program, Id id)
{
    if (id == 0)
        return "_";
    const Instruction& value = program[id];
    if (value.op == Op::Constant)
        return hexadecimal(static_cast<uint64_t>(value.immediate));
    if (value.op == Op::ConstantLanes) {
        std::string text;
        for (const uint32_t lane : program.lanes[static_cast<size_t>(value.immediate)])
            text += (text.empty() ? "{" : " ") + hexadecimal(lane);
        return text + "}";
    }
    const char vector_prefix = value.uniform ? 'u' : 'v';
    const std::array prefixes = {vector_prefix, 'm', 's', '?'};
    return prefixes[static_cast<size_t>(value.type)] + std::to_string(id);
}

std::string modifiers_text(const Instruction& instruction)
{
    constexpr std::array kRelations = {".eq",  ".ne", ".lt", ".nlt", ".le",
                                       ".nle", ".b",  ".nb", ".be",  ".nbe"};
    constexpr std::array kLikelihoods = {"", ".rare", ".usual"};
    constexpr std::array kAccesses = {"", ".constant", ".guarded"};
    std::string text;
    if (instruction.op == Op::Compare || instruction.op == Op::FloatCompare || instruction.op == Op::Test)
        text = kRelations[instruction.variant];
    else if (instruction.op == Op::If)
        text = kLikelihoods[instruction.variant];
    else if (instruction.variant != 0)
        text = '.' + std::to_string(instruction.variant);
    if (instruction.size_B != 0)
        text += '.' + std::to_string(instruction.size_B) + 'B';
    if (instruction.scale != 0)
        text += ".x" + std::to_string(1U << instruction.scale);
    return text + kAccesses[static_cast<size_t>(instruction.access)];
}

std::string instruction_text(const Program& program, Id id)
{
    const Instruction& instruction = program[id];
    std::string text = instruction.type == Type::None ? "" : value_text(program, id) + " = ";
    text += kOpNames[static_cast<size_t>(instruction.op)] + modifiers_text(instruction);
    size_t count = instruction.args.size();
    while (count > 0 && instruction.args[count - 1] == 0)
        --count;
    for (size_t i = 0; i < count; ++i)
        text += (i == 0 ? " " : ", ") + value_text(program, instruction.args[i]);
    if (instruction.immediate != 0)
        text += " #" + hexadecimal(static_cast<uint64_t>(instruction.immediate));
    for (const Move& move : program.edges[instruction.edge])
        text += " [" + value_text(program, move.phi) + " <- " + value_text(program, move.value) + "]";
    return text;
}

} // namespace

std::string to_text(const Program& program)
{
    std::string text;
    size_t depth = 0;
    for (const Id id : program.order) {
        const Op op = program[id].op;
        if (op == Op::Else || op == Op::EndIf || op == Op::EndLoop)
            --depth;
        text.append(2 * depth, ' ');
        text += instruction_text(program, id) + '\n';
        if (op == Op::If || op == Op::Else || op == Op::Loop)
            ++depth;
    }
    return text;
}

} // namespace mygpu::device::vir
