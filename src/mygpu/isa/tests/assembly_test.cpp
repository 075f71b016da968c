// SPDX-License-Identifier: MIT
// The encoder, decoder, assembler and disassembler, against each other and against bad input.
#include "mygpu/isa/assembly.h"

#include <fstream>
#include <random>
#include <sstream>

#include <gtest/gtest.h>

namespace mygpu::isa {
namespace {

using Words = std::vector<uint32_t>;

Words assembled(std::string_view text)
{
    SyntaxError error;
    const auto code = assemble(text, error);
    EXPECT_TRUE(code) << text << error.describe();
    return code.value_or(Words{});
}

std::string error_of(std::string_view text)
{
    SyntaxError error;
    return assemble(text, error) ? "accepted" : error.describe();
}

Instruction random_instruction(Opcode opcode, std::mt19937& random)
{
    auto below = [&](size_t limit) { return static_cast<uint32_t>(random() % limit); };
    const OpcodeInfo& op = info(opcode);
    Instruction instruction{opcode};
    for (size_t i = 0; i < op.destinations.size(); i++) {
        if (!op.destinations[i].optional || below(2))
            instruction.destinations[i] = {OperandKind::Register, below(kRegisterCount)};
    }
    for (size_t i = 0; i < op.sources.size(); i++) {
        const Operand choices[] = {{OperandKind::Register, below(kRegisterCount)},
                                   {OperandKind::Uniform, below(kUniformCount)},
                                   {OperandKind::Literal, static_cast<uint32_t>(random())},
                                   {OperandKind::Literal, below(200) - 100}};
        if (!op.sources[i].optional || below(2))
            instruction.sources[i] = choices[below(4)];
    }
    for (size_t i = 0; i < op.modifiers.size(); i++) {
        const ModifierInfo& modifier = op.modifiers[i];
        const size_t counts[] = {65536, 2, modifier.value_names.size()};
        instruction.modifiers[i] = static_cast<uint16_t>(below(counts[static_cast<int>(modifier.type)]));
    }
    return instruction;
}

TEST(Isa, EveryInstructionRoundTrips)
{
    std::mt19937 random(1);
    for (uint32_t opcode = 0; opcode < kOpcodeCount; opcode++) {
        for (int round = 0; round < 50 && kOpcodeInfo[opcode].name; round++) {
            const Instruction instruction = random_instruction(static_cast<Opcode>(opcode), random);
            Words code;
            encode(instruction, code);
            ASSERT_EQ(assembled(disassemble(code)), code) << to_text(instruction);

            std::span<const uint32_t> rest(code);
            Instruction decoded;
            ASSERT_STREQ(decode(rest, decoded), nullptr);
            ASSERT_TRUE(rest.empty());
            ASSERT_EQ(decoded, instruction);

            rest = std::span(code).first(code.size() - 1);
            ASSERT_STREQ(decode(rest, decoded), "the code ends inside an instruction");
        }
    }
}

TEST(Isa, EncodingsLast)
{
    EXPECT_EQ(assembled("fadd r1, u2, 1.0"), (Words{0x40010040, 0xc0008002, 0x3f800000}));
    EXPECT_EQ(assembled("load_input r3, location=5, component=2"), (Words{0x40030121, 0, 0x00020005, 1}));
}

TEST(Isa, DisassemblyIsIndented)
{
    const char* text = "loop\n"
                       "    if r1, uniform\n"
                       "        break\n"
                       "    else\n"
                       "        load_buffer x=r2, offset=u4, space=Shared\n"
                       "        ffma r0, -3, 0.5, 0x7fc00000\n"
                       "    end_if\n"
                       "end_loop\n"
                       "end\n";
    EXPECT_EQ(disassemble(assembled(text)), text);
}

TEST(Isa, AssemblerTakesAnyCaseAndLineEnd)
{
    EXPECT_EQ(assembled("\xef\xbb\xbf"
                        "FADD R1,U2 , 0XFF ; note\r\n\r\n\tSystem_Value r0, VALUE = vertexid\r\nEND"),
              assembled("fadd r1, u2, 255\nsystem_value r0, value=VertexId\nend\n"));
}

TEST(Isa, AssemblerSaysWhereAndWhat)
{
    EXPECT_EQ(error_of("end\n  fudge r1"), "2:3: unknown instruction 'fudge'");
    EXPECT_EQ(error_of("mov r128, 0"), "1:5: 'r128' is beyond the last, r127");
    EXPECT_EQ(error_of("mov u1, 0"), "1:5: a destination must be a register");
    EXPECT_EQ(error_of("mov r1"), "1:7: mov needs the operand 'a'");
    EXPECT_EQ(error_of("mov r1 r2"), "1:8: expected a comma");
    EXPECT_EQ(error_of("mov r1,"), "1:8: expected a name or a value");
    EXPECT_EQ(error_of("mov r1, 1, 2"), "1:12: mov has no place for '2'");
    EXPECT_EQ(error_of("mov r1, q=1"), "1:9: mov has no slot named 'q'");
    EXPECT_EQ(error_of("mov r1, d=r2"), "1:9: 'd' is given twice");
    EXPECT_EQ(error_of("mov r1, 4294967296"),
              "1:9: '4294967296' is not a register, a uniform register or a 32-bit literal");
    EXPECT_EQ(error_of("fill r1, slot=65536"), "1:15: 'slot' is a number from 0 to 65535");
    EXPECT_EQ(error_of("fill r1, slot"), "1:10: 'slot' needs a value");
    EXPECT_EQ(error_of("barycentric r0, r1, at=Edge"),
              "1:24: 'at' is one of Center, Centroid, Sample, SampleIndex, Offset");
    EXPECT_EQ(error_of("\x1b[2J"), "1:1: unknown instruction '?[2J'");
}

TEST(Isa, DecoderRefusesBadWords)
{
    EXPECT_EQ(disassemble(Words{0, 31}), "end\nerror at byte 4: no such opcode\n");
    EXPECT_EQ(disassemble(Words{0x00010000}), "error at byte 0: the padding is not zero\n");
    EXPECT_EQ(disassemble(Words{0x40800020, 0x4000}), "error at byte 0: no such register\n");
    EXPECT_EQ(disassemble(Words{0x80000020, 0x4000}), "error at byte 0: a destination is not a register\n");
    EXPECT_EQ(disassemble(Words{0x40000020, 0}), "error at byte 0: a required operand is missing\n");
    EXPECT_EQ(disassemble(Words{0x40000020, 0xc001, 0}),
              "error at byte 0: an operand's reserved bits are set\n");
    EXPECT_EQ(disassemble(Words{0x40000001, 2}), "error at byte 0: a modifier is out of range\n");
}

TEST(Isa, ReferencePageIsCurrent)
{
    auto contents = [](const char* path) {
        std::ostringstream text;
        text << std::ifstream(path).rdbuf();
        return text.str();
    };
    ASSERT_NE(contents(GENERATED_PAGE), "");
    EXPECT_TRUE(contents(COMMITTED_PAGE) == contents(GENERATED_PAGE))
        << "copy " GENERATED_PAGE " to " COMMITTED_PAGE;
}

} // namespace
} // namespace mygpu::isa
