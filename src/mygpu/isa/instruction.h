// SPDX-License-Identifier: MIT
// One machine instruction, decoded.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

// Generated: isa.xml's enums; `enum class Opcode` (load_input is LoadInput); `info(Opcode)`; and for each
// instruction the places of its slots, such as `slots::load_input::kVertex` and
// `slots::load_input::kLocation`.
#include "mygpu/spec/isa.h"

namespace mygpu::isa {

struct Operand {
    OperandKind kind = OperandKind::None;
    uint32_t value = 0; ///< an index, or a literal's bits

    bool operator==(const Operand&) const = default;
};

struct Instruction {
    Opcode opcode{};
    std::array<Operand, kMaxDestinations> destinations{};
    std::array<Operand, kMaxSources> sources{};
    std::array<uint16_t, kMaxModifiers> modifiers{};

    bool operator==(const Instruction&) const = default;
};

void encode(const Instruction& instruction, std::vector<uint32_t>& code);

/// Decodes the instruction at the front of `code`, and drops it from the span. Returns null, or what is
/// wrong: opcodes, operand kinds, indices, enums and padding are all checked.
const char* decode(std::span<const uint32_t>& code, Instruction& instruction);

/// One instruction a line, indented by nesting. Code that does not decode ends with a line that says why.
std::string disassemble(std::span<const uint32_t> code);

} // namespace mygpu::isa
