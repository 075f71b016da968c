// SPDX-License-Identifier: MIT
#include "compiler/mygpu/tests/parse.h"

#include <algorithm>

namespace mygpu::compiler {
namespace {

Phi parse_phi(std::string_view operands)
{
    Phi phi;
    while (!operands.empty()) {
        operands.remove_prefix(std::min(operands.find_first_not_of(", "), operands.size()));
        const std::string_view word = operands.substr(0, operands.find(','));
        operands.remove_prefix(word.size());
        const Operand operand = isa::parse_operand(word, kValueSyntax);
        if (phi.result.kind == OperandKind::None)
            phi.result = operand;
        else
            phi.sources.push_back(operand);
    }
    if (!is_value(phi.result))
        throw isa::SyntaxError{0, 1, "a phi's result must be a value"};
    return phi;
}

void parse_line(Shader& shader, std::string_view line)
{
    if (shader.blocks.empty() ||
        (!shader.blocks.back().code.empty() && is_marker(shader.blocks.back().code.back().opcode)))
        shader.blocks.emplace_back();
    Block& block = shader.blocks.back();

    const std::string_view words = line.substr(line.find_first_not_of(" \t"));
    if (!words.starts_with(kPhi))
        block.code.push_back(isa::parse_instruction(line, kValueSyntax));
    else if (block.code.empty())
        block.phis.push_back(parse_phi(words.substr(kPhi.size())));
    else
        throw isa::SyntaxError{0, 1, "a phi must start its block"};
}

} // namespace

Shader parse(std::string_view text)
{
    Shader shader;
    uint32_t line_number = 0;
    try {
        for (const std::string_view line : isa::split_lines(text)) {
            line_number++;
            if (!line.empty())
                parse_line(shader, line);
        }
    } catch (const isa::SyntaxError& error) {
        throw CompileError(isa::SyntaxError{line_number, error.column, error.message}.describe());
    }
    for_each_value(shader, [&](const Operand& operand) {
        shader.value_count = std::max(shader.value_count, operand.value + 1);
    });
    link_blocks(shader);
    return shader;
}

} // namespace mygpu::compiler
