// SPDX-License-Identifier: MIT
// `mygpu asm` and `mygpu disasm`.
#include "mygpu/isa/assembly.h"

#include <cstring>

#include "mygpu/tools/commands.h"
#include "mygpu/tools/files.h"

namespace mygpu::tools {
namespace {

constexpr size_t kMaxFile_B = 64 << 20;

/// Makes UTF-16 with a byte-order mark ASCII. Other characters, which only comments may hold, become '?'.
std::string narrow(std::string text)
{
    const bool big_endian = text.starts_with("\xfe\xff");
    if (!big_endian && !text.starts_with("\xff\xfe"))
        return text;
    std::string ascii;
    for (size_t place = 2; place < text.size(); place += 2) {
        const char low = text[place + (big_endian ? 1 : 0)];
        const char high = text[place + (big_endian ? 0 : 1)];
        ascii += place + 1 < text.size() && high == 0 && (low & 0x80) == 0 ? low : '?';
    }
    return ascii;
}

} // namespace

ExitStatus run_asm(const Arguments& arguments)
{
    const std::string& path = arguments.operands()[0];
    const std::string output = arguments.required("--output");
    isa::SyntaxError error;
    const auto code = isa::assemble(narrow(read_file(path, kMaxFile_B)), error);
    if (!code)
        throw Error(path + ":" + error.describe());
    if (code->empty())
        throw Error(path + ": the file has no instructions");
    write_file(output, {reinterpret_cast<const char*>(code->data()), code->size() * sizeof(uint32_t)});
    return ExitStatus::Success;
}

ExitStatus run_disasm(const Arguments& arguments)
{
    const std::string& path = arguments.operands()[0];
    const std::string bytes = read_file(path, kMaxFile_B);
    if (bytes.empty())
        throw Error(path + ": the file is empty");
    if (bytes.size() % sizeof(uint32_t) != 0)
        throw Error(path + ": the file is not a whole number of 32-bit words");
    std::vector<uint32_t> code(bytes.size() / sizeof(uint32_t));
    std::memcpy(code.data(), bytes.data(), bytes.size());
    write_file("-", isa::disassemble(code));
    for (std::span<const uint32_t> rest = code; !rest.empty();) {
        const size_t offset_B = bytes.size() - rest.size_bytes();
        isa::Instruction instruction;
        if (const char* problem = isa::decode(rest, instruction))
            throw Error(path + ": " + problem + ", at byte " + std::to_string(offset_B));
    }
    return ExitStatus::Success;
}

} // namespace mygpu::tools
