// SPDX-License-Identifier: MIT
// Streams in, text out; and the reference pages.
#include "mygpu/decode/decoder.h"

#include <gmock/gmock.h>

#include <fstream>
#include <random>

#include "mygpu/decode/json_sink.h"
#include "mygpu/decode/tests/stream_builder.h"
#include "mygpu/decode/text_sink.h"
#include "mygpu/isa/assembly.h"

namespace mygpu::decode {
namespace {

using namespace spec;
using testing::HasSubstr;
using testing::Not;

struct Stream {
    explicit Stream(uint64_t start = uint64_t{1} << 32) : address(start) { memory.add({address, bytes}); }

    template <typename SinkType = TextSink>
    [[nodiscard]] std::string decode(Options options = {}) const
    {
        char* text = nullptr;
        size_t size = 0;
        std::FILE* file = open_memstream(&text, &size);
        SinkType sink(file);
        Decoder(sink, options).decode(memory, address, {});
        std::fclose(file);
        std::string result(text, size);
        std::free(text);
        return result;
    }

    uint64_t address;
    std::vector<std::byte> bytes = std::vector<std::byte>(8192);
    StreamBuilder builder{bytes, address};
    Memory memory;
};

void build_sample(Stream& stream)
{
    StreamBuilder& b = stream.builder;
    const uint32_t uniforms[] = {std::bit_cast<uint32_t>(1.5F), 0, 7, std::bit_cast<uint32_t>(-2.F),
                                 0x7fc00000};
    b.emit(SetUniforms{Stage::Fragment, b.upload_bytes(std::as_bytes(std::span(uniforms))), sizeof uniforms});
    b.emit(Jump{b.here() + sizeof(PackedPacket<Jump>)});
    b.emit(SetVertexBuffers{1, b.upload(Buffer{stream.address + 8000, 96})});
    b.emit(Draw{.topology = Topology::Triangles, .count = 3, .instances = 1, .base_vertex = -4});
}

TEST(Decoder, PrintsEachFieldAndFollowsAddresses)
{
    Stream stream;
    build_sample(stream);
    EXPECT_EQ(stream.decode(), R"(submission 0, frame 0
  SetUniforms
    stage: Fragment
    address:
      [0]: [1.5, 0x0, 0x7, -2.0]
      [1]: [0x7fc00000]
    size_B: 20
  SetVertexBuffers
    count: 1
    table:
      [0]: {address: @1, size_B: 96}
  Draw
    draw: 0
    topology: Triangles
    indexed: false
    count: 3
    instances: 1
    first: 0
    base_vertex: -4
    base_instance: 0
    draw_id: 0
  End
)");
}

TEST(Decoder, ShowsWhereMemoryLiesOnlyIfAsked)
{
    Stream low;
    Stream high(uint64_t{9} << 32);
    build_sample(low);
    build_sample(high);
    EXPECT_EQ(low.decode(), high.decode());
    EXPECT_THAT(high.decode({.addresses = true}), HasSubstr("  Jump\n    at: 0x900000014\n"));
}

TEST(Decoder, KeepsLabelsAsText)
{
    Stream stream;
    stream.builder.label(LabelKind::Push, "</script>\"\\\n\x1b é\xff\xc0\xaf");
    const std::string quoted = R"("\u003c/script>\"\\\n\u001b é\ufffd\ufffd\ufffd")";
    EXPECT_EQ(stream.decode<JsonSink>(), R"({"submission":0,"frame":0,"packets":[{"packet":"Label","text":)" +
                                             quoted + R"(,"length_B":19,"kind":"Push"},{"packet":"End"}]})" +
                                             "\n");
    EXPECT_THAT(stream.decode(), HasSubstr("text: " + quoted + "\n"));
}

TEST(Decoder, DisassemblesAShaderOnce)
{
    Stream stream;
    StreamBuilder& b = stream.builder;
    isa::SyntaxError error;
    const std::vector<uint32_t> code = isa::assemble("fadd r1, r2, r3", error).value();
    for (int copy = 0; copy < 2; ++copy) {
        const Shader shader{.code = b.upload_bytes(std::as_bytes(std::span(code))),
                            .code_size_B = static_cast<uint32_t>(4 * code.size())};
        b.emit(SetShader{Stage::Vertex, b.upload(shader)});
    }
    const std::string text = stream.decode();
    EXPECT_THAT(text, HasSubstr("      disassembly:\n        fadd r1, r2, r3\n"));
    EXPECT_EQ(text.find("fadd"), text.rfind("fadd"));
}

TEST(Decoder, ShowsOneDrawWithTheStateInForce)
{
    Stream stream;
    StreamBuilder& b = stream.builder;
    b.label(LabelKind::Push, "closed").label(LabelKind::Pop).label(LabelKind::Push, "open");
    b.emit(SetSampling{0x11}, SetTextures{Stage::Vertex}, SetTextures{Stage::Fragment}, Draw{.count = 100});
    b.emit(SetSampling{0x22}, Draw{.count = 200}, SetSampling{0x33});
    const std::string text = stream.decode({.draw = 1});
    for (const char* shown : {"open", "Vertex", "Fragment", "0x22", "draw: 1", "200"})
        EXPECT_THAT(text, HasSubstr(shown));
    for (const char* hidden : {"closed", "0x11", "100", "0x33"})
        EXPECT_THAT(text, Not(HasSubstr(hidden)));
    EXPECT_EQ(stream.decode({.draw = 2}), "");
}

TEST(Decoder, NamesWhatIsWrongAndGoesOn)
{
    Stream stream;
    StreamBuilder& b = stream.builder;
    b.emit_words({{0x7777 | 1 << 16, 0}});
    b.emit_words({{static_cast<uint32_t>(PacketOpcode::SetShader) | 1 << 16, 0x107}});
    b.emit_words({{static_cast<uint32_t>(PacketOpcode::Nop) | 1 << 16, 1}});
    b.emit(BeginPass{stream.address + 8000});
    b.emit(Jump{b.here()});
    const std::string text = stream.decode();
    for (const char* finding : {"opcode: 30583", "stage: unknown 7", "reserved_in_word_0: 0x00000100",
                                "are not zero", "at 0x100001f40 are not mapped", "the stream loops"})
        EXPECT_THAT(text, HasSubstr(finding));
}

TEST(Decoder, GivesBalancedJsonForAnyBytes)
{
    std::mt19937 random(1);
    for (int round = 0; round < 60; ++round) {
        Stream stream;
        // Plausible headers, lengths and addresses, so that most of them are followed.
        for (size_t offset_B = 0; offset_B < stream.bytes.size(); offset_B += 4) {
            const uint64_t choices[] = {random(), 1, 1, random() % 8192,
                                        (3 + random() % 98) | (random() % 9) << 16};
            std::memcpy(&stream.bytes[offset_B], &choices[random() % std::size(choices)], 4);
        }
        const std::string json = stream.decode<JsonSink>();
        int depth = 0;
        bool in_string = false;
        for (size_t i = 0; i < json.size(); ++i) {
            in_string ^= json[i] == '"';
            i += json[i] == '\\';
            depth += in_string ? 0 : (json[i] == '{' || json[i] == '[') - (json[i] == '}' || json[i] == ']');
        }
        EXPECT_EQ(depth, 0);
        EXPECT_EQ(json.find('\n'), json.size() - 1);
    }
}

TEST(Position, CountsDrawsWithinFrames)
{
    Stream draws;
    Stream swap;
    draws.builder.emit(Draw{}, Clear{}, Dispatch{});
    swap.builder.emit(Draw{}).label(LabelKind::FrameEnd);
    Position position;
    position.advance(draws.memory, draws.address);
    EXPECT_EQ(position, (Position{1, 0, 2}));
    position.advance(swap.memory, swap.address);
    EXPECT_EQ(position, (Position{2, 1, 0}));
}

TEST(Reference, CommittedPagesAreCurrent)
{
    const auto read = [](const std::string& path) {
        std::ifstream file(path);
        return std::string(std::istreambuf_iterator<char>(file), {});
    };
    for (const std::string name :
         {"/commands.md", "/constants.md", "/formats.md", "/images.md", "/state.md"}) {
        const std::string generated = read(GENERATED_PAGES + name);
        EXPECT_FALSE(generated.empty());
        EXPECT_TRUE(generated == read(COMMITTED_PAGES + name))
            << "run: cp " << GENERATED_PAGES << name << " docs/reference/";
    }
}

} // namespace
} // namespace mygpu::decode
