// SPDX-License-Identifier: MIT
// Any text either gets an error with its place, or becomes code whose listing assembles to the same words.
#include "mygpu/fuzz/targets.h"
#include "mygpu/isa/assembly.h"

namespace mygpu::fuzz {

bool run_assembler(Input input)
{
    isa::SyntaxError error;
    const auto code = isa::assemble({reinterpret_cast<const char*>(input.data()), input.size()}, error);
    if (!code) {
        if (error.line == 0 || error.column == 0 || error.message.empty())
            report_finding("an error lacks its place or its reason: " + error.describe());
        return false;
    }
    const std::string listing = isa::disassemble(*code);
    if (isa::assemble(listing, error) != code)
        report_finding("this listing is not of its code:\n" + listing + error.describe());
    return true;
}

} // namespace mygpu::fuzz
