// SPDX-License-Identifier: MIT
// Instructions to words and back.
#include "mygpu/isa/instruction.h"

namespace mygpu::isa {
namespace {

constexpr uint32_t kSlotBits = 16;
constexpr uint32_t kIndexBits = 14;

/// The opcode and all other slots, two to a word.
size_t slot_words(const OpcodeInfo& op)
{
    return (1 + op.destinations.size() + op.sources.size() + op.modifiers.size() + 1) / 2;
}

uint32_t encode_operand(const Operand& operand)
{
    const bool indexed = operand.kind == OperandKind::Register || operand.kind == OperandKind::Uniform;
    return static_cast<uint32_t>(operand.kind) << kIndexBits | (indexed ? operand.value : 0);
}

const char* decode_operand(uint32_t slot, const OperandInfo& expected, Operand& operand)
{
    static_assert(kUniformCount == 1U << kIndexBits, "every index names a uniform register");
    operand = {static_cast<OperandKind>(slot >> kIndexBits), slot & ((1U << kIndexBits) - 1)};
    if (operand.kind == OperandKind::None && !expected.optional)
        return "a required operand is missing";
    if (operand.kind == OperandKind::Register && operand.value >= kRegisterCount)
        return "no such register";
    if ((operand.kind == OperandKind::None || operand.kind == OperandKind::Literal) && operand.value != 0)
        return "an operand's reserved bits are set";
    return nullptr;
}

bool is_valid(const ModifierInfo& modifier, uint32_t value)
{
    if (modifier.type == ModifierType::Bool)
        return value <= 1;
    return modifier.type == ModifierType::Uint || value < modifier.value_names.size();
}

} // namespace

void encode(const Instruction& instruction, std::vector<uint32_t>& code)
{
    const OpcodeInfo& op = info(instruction.opcode);
    bool word_is_open = false;
    auto put = [&](uint32_t slot) {
        if (word_is_open)
            code.back() |= slot << kSlotBits;
        else
            code.push_back(slot);
        word_is_open = !word_is_open;
    };

    put(static_cast<uint32_t>(instruction.opcode));
    for (size_t i = 0; i < op.destinations.size(); i++)
        put(encode_operand(instruction.destinations[i]));
    for (size_t i = 0; i < op.sources.size(); i++)
        put(encode_operand(instruction.sources[i]));
    for (size_t i = 0; i < op.modifiers.size(); i++)
        put(instruction.modifiers[i]);
    for (size_t i = 0; i < op.sources.size(); i++) {
        if (instruction.sources[i].kind == OperandKind::Literal)
            code.push_back(instruction.sources[i].value);
    }
}

const char* decode(std::span<const uint32_t>& code, Instruction& instruction)
{
    constexpr const char* kTruncated = "the code ends inside an instruction";
    if (code.empty())
        return kTruncated;
    size_t next_slot = 0;
    auto take = [&] {
        const size_t slot = next_slot++;
        return static_cast<uint16_t>(code[slot / 2] >> (slot % 2 * kSlotBits));
    };

    const uint16_t opcode = take();
    if (opcode >= kOpcodeCount || kOpcodeInfo[opcode].name == nullptr)
        return "no such opcode";
    instruction = {static_cast<Opcode>(opcode)};
    const OpcodeInfo& op = info(instruction.opcode);
    size_t words = slot_words(op);
    if (code.size() < words)
        return kTruncated;

    for (size_t i = 0; i < op.destinations.size(); i++) {
        Operand& destination = instruction.destinations[i];
        if (const char* error = decode_operand(take(), op.destinations[i], destination))
            return error;
        if (destination.kind == OperandKind::Uniform || destination.kind == OperandKind::Literal)
            return "a destination is not a register";
    }
    for (size_t i = 0; i < op.sources.size(); i++) {
        Operand& source = instruction.sources[i];
        if (const char* error = decode_operand(take(), op.sources[i], source))
            return error;
        if (source.kind != OperandKind::Literal)
            continue;
        if (words == code.size())
            return kTruncated;
        source.value = code[words++];
    }
    for (size_t i = 0; i < op.modifiers.size(); i++) {
        instruction.modifiers[i] = take();
        if (!is_valid(op.modifiers[i], instruction.modifiers[i]))
            return "a modifier is out of range";
    }
    if (next_slot % 2 != 0 && take() != 0)
        return "the padding is not zero";

    code = code.subspan(words);
    return nullptr;
}

} // namespace mygpu::isa
