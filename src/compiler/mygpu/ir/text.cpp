// SPDX-License-Identifier: MIT
// Prints the IR. The instructions' syntax is the assembler's.
#include "compiler/mygpu/ir/text.h"

namespace mygpu::compiler {

std::string print(const Shader& shader)
{
    std::string text;
    isa::Indenter indenter;
    for (const Block& block : shader.blocks) {
        for (const Phi& phi : block.phis) {
            text += indenter.indent(Opcode::Mov).append(kPhi) + isa::to_text(phi.result, kValueSyntax);
            for (const Operand& source : phi.sources)
                text += ", " + isa::to_text(source, kValueSyntax);
            text += "\n";
        }
        for (const Instruction& instruction : block.code)
            text += indenter.indent(instruction.opcode) + isa::to_text(instruction, kValueSyntax) + "\n";
    }
    return text;
}

} // namespace mygpu::compiler
