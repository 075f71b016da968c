// SPDX-License-Identifier: MIT
// The `mygpu` program, on captures of a scene whose pixels are known.
#include <gmock/gmock.h>
#include <png.h>
#include <sys/mman.h>

#include <filesystem>

#include "gallium/winsys/mygpu/winsys.h"
#include "mygpu/capture/player.h"
#include "mygpu/decode/tests/stream_builder.h"
#include "mygpu/host/host_memory.h"
#include "mygpu/isa/assembly.h"
#include "mygpu/tools/checkpoint.h"
#include "mygpu/tools/commands.h"
#include "mygpu/tools/edited_job.h"
#include "mygpu/tools/files.h"
#include "mygpu/tools/picture.h"
#include "mygpu/tools/state_changes.h"

namespace mygpu::tools {
namespace {

using namespace spec;
using testing::HasSubstr;
using testing::Not;

constexpr uint32_t kSize_px = 64;
constexpr Picture::Pixel kRed{255, 0, 0, 255};
constexpr Picture::Pixel kGreen{0, 255, 0, 255};
constexpr Picture::Pixel kBlue{0, 0, 255, 255};

uint64_t upload_shader(decode::StreamBuilder& b, Stage stage, const char* text)
{
    isa::SyntaxError error;
    const std::vector<uint32_t> code = isa::assemble(text, error).value();
    return b.upload(Shader{b.upload_bytes(std::as_bytes(std::span(code))),
                           static_cast<uint32_t>(4 * code.size()), stage});
}

/// Blue; then a red triangle over GL's lower left half; then a green one over the lower right half.
void build_scene(decode::StreamBuilder& b, uint64_t target, uint64_t timestamp)
{
    const std::array<Channel, 4> rgba{Channel::X, Channel::Y, Channel::Z, Channel::W};
    Pass pass{kSize_px, kSize_px, 1};
    pass.attachments[0] = {.surface = {target,
                                       {DataLayout::X8Y8Z8W8, NumberType::Unorm, rgba},
                                       Tiling::Tiled,
                                       0,
                                       kSize_px,
                                       kSize_px,
                                       1,
                                       kSize_px * 16,
                                       kSize_px * kSize_px * 4},
                           .clear_value = {0xffff0000},
                           .load = LoadOp::Clear};
    const float positions[] = {-1, -1, 1, -1, -1, 1, -1, -1, 1, -1, 1, 1};
    const Format two_floats{
        DataLayout::X32Y32, NumberType::Float, {Channel::X, Channel::Y, Channel::Zero, Channel::One}};
    SetBlend blend;
    blend.targets[0].write_mask = 15;
    b.emit(BeginPass{b.upload(pass)}, blend, SetRasterizer{.half_pixel_center = true},
           SetViewports{1, b.upload(Viewport{{32, 32, 1}, {32, 32, 0}})},
           SetVertexAttributes{1, b.upload(VertexAttribute{two_floats, 0, 8})});
    b.emit(SetVertexBuffers{
        1, b.upload(Buffer{b.upload_bytes(std::as_bytes(std::span(positions))), sizeof positions})});
    b.emit(SetShader{Stage::Vertex, upload_shader(b, Stage::Vertex, R"(
        load_input r0, location=0, component=0
        load_input r1, location=0, component=1
        store_output r0, location=0, component=0
        store_output r1, location=0, component=1
        store_output 0.0, location=0, component=2
        store_output 1.0, location=0, component=3
        end)")});
    b.emit(SetShader{Stage::Fragment, upload_shader(b, Stage::Fragment, R"(
        store_output u0, location=0, component=0
        store_output u1, location=0, component=1
        store_output 0.0, location=0, component=2
        store_output 1.0, location=0, component=3
        end)")});
    b.label(LabelKind::Push, "</script><b>");
    for (const uint32_t draw : {0, 1}) {
        const float color[] = {draw ? 0.F : 1.F, draw ? 1.F : 0.F};
        b.emit(SetUniforms{Stage::Fragment, b.upload_bytes(std::as_bytes(std::span(color))), sizeof color});
        b.emit(Draw{.topology = Topology::Triangles, .count = 3, .instances = 1, .first = 3 * draw});
    }
    b.label(LabelKind::Pop).emit(EndPass{}, WriteTimestamp{timestamp}).label(LabelKind::FrameEnd);
}

class Tool : public testing::Test {
protected:
    Tool()
    {
        std::filesystem::create_directory(folder);
        std::filesystem::current_path(folder);
    }

    ~Tool() override
    {
        std::filesystem::current_path(home);
        std::filesystem::remove_all(folder);
    }

    int run(const std::vector<std::string>& words)
    {
        testing::internal::CaptureStdout();
        testing::internal::CaptureStderr();
        const ExitStatus status = run_command_line(words);
        out = testing::internal::GetCapturedStdout();
        err = testing::internal::GetCapturedStderr();
        return static_cast<int>(status);
    }

    /// Three frames of the scene, then a job that faults. Returns the capture's name.
    std::string record(const char* frames) const
    {
        setenv("MYGPU_CAPTURE", "recording", 1);
        setenv("MYGPU_CAPTURE_FRAMES", frames, 1);
        const auto winsys = winsys::Winsys::open_embedded();
        unsetenv("MYGPU_CAPTURE");
        const auto target = winsys->create_buffer(kSize_px * kSize_px * 4);
        const auto timestamp = winsys->create_buffer(8);
        const auto stream = winsys->create_buffer(8192);
        const auto queue = winsys->create_queue();
        decode::StreamBuilder builder(stream->bytes(), stream->address());
        build_scene(builder, target->address(), timestamp->address());
        builder.emit(End{});
        const uint64_t faulty = builder.here();
        builder.emit(WriteValue{0x1230});
        testing::internal::CaptureStderr();
        for (const uint64_t address : {stream->address(), stream->address(), stream->address(), faulty})
            queue->submit({.stream_address = address, .writes = std::array{target, timestamp}});
        const std::string log = testing::internal::GetCapturedStderr();
        const size_t name = log.find("recording");
        return log.substr(name, log.find('\n', name) - name);
    }

    static Picture read_png(const char* path)
    {
        png_image image{.version = PNG_IMAGE_VERSION};
        EXPECT_TRUE(png_image_begin_read_from_file(&image, path));
        Picture picture(kSize_px, kSize_px);
        image.format = PNG_FORMAT_RGBA;
        EXPECT_TRUE(image.width == kSize_px && image.height == kSize_px &&
                    png_image_finish_read(&image, nullptr, picture.pixels.data(), 0, nullptr));
        return picture;
    }

    const std::filesystem::path home = std::filesystem::current_path();
    const std::filesystem::path folder = testing::TempDir() + "tool_test." + std::to_string(getpid());
    std::string out;
    std::string err;
};

TEST_F(Tool, ReplaysBitForBitWithAnyThreadCount)
{
    const std::string capture = record("");
    for (const char* threads : {"1", "5"}) {
        setenv("MYGPU_THREADS", threads, 1);
        EXPECT_EQ(run({"replay", capture, "--check"}), 0) << err;
        EXPECT_EQ(out, "replayed 4 submissions; 4 checked, and all match the recording\n");
    }
    unsetenv("MYGPU_THREADS");
}

TEST_F(Tool, TheFirstVersionsCaptureStillReplays)
{
    EXPECT_EQ(run({"replay", FIXTURES "/version1.cap", "--check", "-o", "old"}), 0) << err;
    EXPECT_EQ(read_png("old-color0.png").at(60, 40), kGreen);
}

TEST_F(Tool, TheCheckFailsOnAWrongResult)
{
    const std::string capture = record("0");
    {
        capture::RecordReader original(capture);
        capture::RecordWriter forged("forged");
        while (const auto record = original.next()) {
            std::vector<std::byte> bytes(record->bytes.begin(), record->bytes.end());
            bytes.back() ^= static_cast<std::byte>(record->type == capture::RecordType::Outcome);
            forged.write(record->type, bytes);
        }
    }
    EXPECT_EQ(run({"replay", "forged", "--check"}), 1);
    EXPECT_THAT(err, HasSubstr("differs from the recording"));
}

TEST_F(Tool, TheCheckClaimsNothingOfPartOfASubmission)
{
    EXPECT_EQ(run({"replay", record("0"), "--check", "--draw", "0"}), 0);
    EXPECT_THAT(out, HasSubstr("none could be checked"));
}

TEST_F(Tool, StopsAfterADrawAndWritesThePicture)
{
    const std::string capture = record("1-2");
    ASSERT_EQ(run({"replay", capture, "--frame=2", "--draw", "0", "-o", "first"}), 0) << err;
    Picture first = read_png("first-color0.png");
    EXPECT_EQ(first.at(32, 60), kRed);
    EXPECT_EQ(first.at(60, 40), kBlue);
    ASSERT_EQ(run({"replay", capture, "-o", "both.png"}), 0) << err;
    Picture both = read_png("both-color0.png");
    EXPECT_EQ(both.at(32, 60), kGreen);
    EXPECT_EQ(both.at(3, 32), kRed);
    EXPECT_EQ(both.at(32, 3), kBlue);
    EXPECT_EQ(run({"replay", capture, "--draw", "2"}), 2);
    EXPECT_EQ(run({"replay", capture, "--frame", "0"}), 2);
}

TEST_F(Tool, AFaultLeavesACaptureThatRepeatsIt)
{
    EXPECT_EQ(run({"replay", record("fault")}), 1);
    EXPECT_EQ(out, "replayed 1 submission\n");
    EXPECT_THAT(err, HasSubstr("submission 3"));
    EXPECT_THAT(err, HasSubstr("address 0x1230, WriteValue packet at 0x"));
}

TEST_F(Tool, AnEditedJobFaultsAtTheCapturesAddress)
{
    capture::Player player(record("fault"));
    const uint64_t address = player.next_job().value().stream_address;
    EditedJob job(*player.memory_map());
    job.emit(Nop{});
    job.copy_through(StreamIndex(player.memory(), address, 0), 0);
    device::Device device(device::config_from_environment());
    EXPECT_EQ(job.run(device).value().packet_address, address);
}

TEST(Checkpoint, RestoresEveryPageAndSpendsNothingOnZeros)
{
    constexpr size_t kBuffer_B = 1 << 20;
    const auto buffer = host::HostMemory::allocate(kBuffer_B);
    const std::span<std::byte> bytes = buffer->bytes();
    bytes[5000] = std::byte{1};
    ASSERT_EQ(mprotect(&bytes[kBuffer_B / 4], kBuffer_B / 2, PROT_READ), 0); // a write there would crash
    const Checkpoint start(std::make_shared<device::MemoryMap>(
        std::vector<device::Mapping>{{uint64_t{1} << 32, bytes, true, buffer}}));
    bytes.front() = bytes[5000] = bytes.back() = std::byte{2};
    start.restore();
    EXPECT_EQ(bytes.front(), std::byte{0});
    EXPECT_EQ(bytes[5000], std::byte{1});
    EXPECT_EQ(bytes.back(), std::byte{0});
    EXPECT_EQ(start.saved_pages(), 1U);
}

TEST_F(Tool, DecodesChosenFramesAndDraws)
{
    const std::string capture = record("");
    EXPECT_EQ(run({"decode", capture, "--frame", "1", "--draw", "1"}), 0);
    EXPECT_THAT(out, testing::StartsWith("submission 1, frame 1\n  BeginPass\n"));
    EXPECT_THAT(out, HasSubstr("store_output u1"));
    EXPECT_THAT(out, Not(HasSubstr("frame 2")));
    EXPECT_EQ(run({"decode", "--json", capture}), 0);
    EXPECT_EQ(std::ranges::count(out, '\n'), 4);
    EXPECT_THAT(out, Not(HasSubstr("<")));
    EXPECT_EQ(run({"decode", capture, "--frame", "9"}), 2);
}

TEST_F(Tool, ReportsPassesDrawsAndOverdraw)
{
    ASSERT_EQ(run({"report", record("0"), "-o", "page.html"}), 0) << err;
    const std::string page = read_file("page.html", 1 << 20);
    for (const char* part : {"Pass 0", "Draw 1", "store_output u1", "&#60;/script&#62;&#60;b&#62;",
                             "1.0 a pixel on average and at most 2.0", "µs</div>Tile cost"})
        EXPECT_THAT(page, HasSubstr(part));
    EXPECT_THAT(page, Not(HasSubstr("<b>")));
}

TEST_F(Tool, ReportsWhatChangedSinceTheDrawBefore)
{
    ASSERT_EQ(run({"report", record("0-1"), "-o", "page.html"}), 0) << err;
    const std::string page = read_file("page.html", 1 << 20);
    // The names of the packets from a place on the page up to a mark.
    const auto packets = [&](size_t from, const char* mark) {
        const std::string_view opening = "<details><summary>";
        std::vector<std::string> names;
        for (size_t at = from; (at = page.find(opening, at)) < page.find(mark, from);) {
            at += opening.size();
            names.push_back(page.substr(at, page.find('<', at) - at));
        }
        return names;
    };
    size_t draws = 0;
    for (size_t at = 0; (at = page.find("<section class=draw>", at + 1)) != std::string::npos; ++draws) {
        const auto changed = packets(at, "<details class=state>");
        auto all = packets(page.find("<details class=state>", at), "</section>");
        EXPECT_THAT(all, testing::IsSupersetOf({"BeginPass", "SetBlend", "SetShader (Vertex)"}));
        all.emplace_back("Draw");
        // The second frame sets everything again, but only the colour differs.
        const std::vector<std::string> color = {"SetUniforms (Fragment)", "Draw"};
        EXPECT_EQ(changed, draws == 0 ? all : color) << draws;
    }
    EXPECT_EQ(draws, 4U);
}

TEST(StateComparer, ComparesWhatPacketsPointToAndNotWhereThatLies)
{
    constexpr uint64_t kAddress = uint64_t{1} << 32;
    std::vector<std::byte> bytes(4096);
    decode::StreamBuilder b(bytes, kAddress);
    for (const uint64_t buffer : {0x1000, 0x1000, 0x2000})
        b.emit(SetVertexBuffers{1, b.upload(Buffer{buffer, 16})});
    b.emit(End{});
    decode::Memory memory;
    memory.add({kAddress, bytes});
    const StreamIndex index(memory, kAddress, 0);
    const std::span<const decode::Packet> packets = index.packets;

    StateComparer comparer;
    EXPECT_EQ(comparer.next_draw(index.memory, packets.subspan(0, 1)).changed.size(), 1U);
    EXPECT_EQ(comparer.next_draw(index.memory, packets.subspan(1, 1)).changed.size(), 0U);
    EXPECT_EQ(comparer.next_draw(index.memory, packets.subspan(2, 1)).changed.size(), 1U);
    EXPECT_THAT(comparer.next_draw(index.memory, {}).ended, testing::ElementsAre("SetVertexBuffers"));
}

TEST_F(Tool, ShowsWhatIsWholeOfADamagedCapture)
{
    const std::string whole = read_file(record("0-2"), 1 << 20);
    write_file("cut", whole.substr(0, whole.size() - 1));
    EXPECT_EQ(run({"decode", "cut"}), 2);
    EXPECT_THAT(out, HasSubstr("submission 2"));
    EXPECT_THAT(err, HasSubstr("truncated"));
    EXPECT_EQ(run({"replay", "cut", "--check"}), 2);
    EXPECT_THAT(out, HasSubstr("2 checked"));
    EXPECT_EQ(run({"report", "cut", "-o", "page.html"}), 2);
    EXPECT_THAT(read_file("page.html", 1 << 20), HasSubstr("truncated"));
}

TEST_F(Tool, AssemblesAndDisassembles)
{
    write_file("in.s", "\xef\xbb\xbf"
                       "FADD R1, r2, 1.5\r\nEnd\r\n");
    ASSERT_EQ(run({"asm", "in.s", "-o", "out.bin"}), 0) << err;
    EXPECT_EQ(run({"disasm", "out.bin"}), 0);
    EXPECT_EQ(out, "fadd r1, r2, 1.5\nend\n");
    EXPECT_EQ(run({"asm", "in.s", "-o", "./in.s"}), 2);
    write_file("bad.s", "end\n  nonsense r1\n");
    EXPECT_EQ(run({"asm", "bad.s", "-o", "bad.bin"}), 2);
    EXPECT_THAT(err, testing::StartsWith("mygpu: bad.s:2:3: "));
    write_file("bad.bin", read_file("out.bin", 100) + "\xff\xff\xff\xff");
    EXPECT_EQ(run({"disasm", "bad.bin"}), 2);
    EXPECT_THAT(out, HasSubstr("fadd"));
}

TEST_F(Tool, AssemblesAnyLineEndsAndUtf16)
{
    const std::string text = "; one\rmov r1, r2\r\n\r  ; two\nend";
    std::string little = "\xff\xfe";
    std::string big = "\xfe\xff";
    for (const char character : text) {
        little += {character, '\0'};
        big += {'\0', character};
    }
    for (const std::string& form : {text, little, big}) {
        write_file("in.s", form);
        ASSERT_EQ(run({"asm", "in.s", "-o", "out.bin"}), 0) << err;
        EXPECT_EQ(run({"disasm", "out.bin"}), 0);
        EXPECT_EQ(out, "mov r1, r2\nend\n");
    }
    write_file("in.s", text + "\r?");
    EXPECT_EQ(run({"asm", "in.s", "-o", "out.bin"}), 2);
    EXPECT_THAT(err, HasSubstr("in.s:6:1: "));
}

TEST_F(Tool, BadUsageExitsWithTwo)
{
    const std::vector<std::string> lines[] = {{},
                                              {"frobnicate"},
                                              {"help", "frobnicate"},
                                              {"decode"},
                                              {"decode", "a", "b"},
                                              {"decode", "absent"},
                                              {"decode", "."},
                                              {"decode", "a", "--bogus"},
                                              {"decode", "a", "--draw"},
                                              {"decode", "a", "--draw", "-1"},
                                              {"decode", "a", "--json=1"},
                                              {"report", "a"},
                                              {"disasm", "/dev/null"}};
    for (const auto& words : lines) {
        EXPECT_EQ(run(words), 2) << testing::PrintToString(words);
        EXPECT_NE(err, "");
    }
    EXPECT_EQ(run({"replay", "--help"}), 0);
    EXPECT_THAT(out, HasSubstr("--check"));
}

} // namespace
} // namespace mygpu::tools
