// SPDX-License-Identifier: MIT
// Instructions as text. docs/reference/isa.md gives the syntax.
#pragma once

#include <optional>
#include <string_view>

#include "mygpu/isa/instruction.h"

namespace mygpu::isa {

struct SyntaxError {
    uint32_t line = 0; ///< both from 1
    uint32_t column = 0;
    std::string message;

    /// "line:column: message"
    std::string describe() const;
};

/// Checks each instruction as decode() does. Whether control flow nests and `end` comes last is the device's
/// to check, so that tests can write programs that it refuses.
std::optional<std::vector<uint32_t>> assemble(std::string_view text, SyntaxError& error);

/// How register operands are written. The compiler's IR shares the syntax, with SSA values for registers.
struct RegisterSyntax {
    char prefix = 'r';
    uint32_t count = kRegisterCount;
};

std::string to_text(const Operand& operand, RegisterSyntax registers = {});
std::string to_text(const Instruction& instruction, RegisterSyntax registers = {});

/// The lines of a text, without their comments and line ends, or the text's byte-order mark.
std::vector<std::string_view> split_lines(std::string_view text);

/// These throw a SyntaxError with no line. An operand's column counts from the start of `word`.
Operand parse_operand(std::string_view word, RegisterSyntax registers = {});
Instruction parse_instruction(std::string_view line, RegisterSyntax registers = {});

/// Follows control flow through a listing.
class Indenter {
public:
    /// The spaces before the next instruction.
    std::string indent(Opcode opcode);

private:
    uint32_t depth_ = 0;
};

} // namespace mygpu::isa
