// SPDX-License-Identifier: MIT
// Whole jobs, written as packets and assembly, with no driver.
#include <gtest/gtest.h>

#include <random>

#include "mygpu/decode/tests/stream_builder.h"
#include "mygpu/device/device.h"
#include "mygpu/device/surface.h"
#include "mygpu/device/vir/tests/executors.h"
#include "mygpu/isa/assembly.h"
#include "mygpu/layout/tiling.h"

namespace mygpu::device {
namespace {

using namespace spec;

constexpr uint64_t kStream = 0x10000000;
constexpr uint64_t kImages = 0x20000000;
constexpr uint32_t kWidth = 150;
constexpr uint32_t kHeight = 100;
constexpr uint32_t kImage_B = 1 << 20;
constexpr Format kRgba8 = {
    DataLayout::X8Y8Z8W8, NumberType::Unorm, {Channel::X, Channel::Y, Channel::Z, Channel::W}};

class Stream : public testing::Test {
protected:
    /// Image number `slot`: tiled, with its metadata after its pixels.
    static Surface surface(uint32_t slot, uint32_t samples_log2 = 0, Format format = kRgba8)
    {
        const uint64_t address = kImages + uint64_t{slot} * kImage_B;
        return {.address = address,
                .format = format,
                .tiling = Tiling::Tiled,
                .samples_log2 = samples_log2,
                .width = kWidth,
                .height = kHeight,
                .layers = 1,
                .row_stride_B = 38 * 64,
                .sample_stride_B = 38 * 64 * 25,
                .metadata = address + kImage_B - 4096};
    }

    uint32_t pixel(uint32_t slot, uint32_t x, uint32_t y)
    {
        const BoundSurface image = bind_surface(memory_, surface(slot), false);
        if (image.tile(x, y, 0).state == TileState::Solid)
            return image.tile(x, y, 0).value[0];
        return memory_.read<uint32_t>(surface(slot).address +
                                      layout::tiled_offset_B(x, y, image.row_stride_B, 4));
    }

    TileState tile_state(uint32_t slot, uint32_t x, uint32_t y)
    {
        return bind_surface(memory_, surface(slot), false).tile(x, y, 0).state;
    }

    void begin_pass(const Attachment& color, const Attachment& depth = {}, uint32_t samples_log2 = 0,
                    uint32_t width = kWidth)
    {
        Pass pass = {.width = width, .height = kHeight, .layers = 1, .samples_log2 = samples_log2};
        pass.attachments[0] = color;
        pass.attachments[kDepthAttachment] = depth;
        stream_.emit(BeginPass{stream_.upload(pass)});
    }

    void set_shader(Stage stage, const std::string& text)
    {
        isa::SyntaxError error;
        const std::optional<std::vector<uint32_t>> code = isa::assemble(text + "end\n", error);
        ASSERT_TRUE(code) << error.message;
        const Shader shader = {.code = stream_.upload_bytes(std::as_bytes(std::span(*code))),
                               .code_size_B = static_cast<uint32_t>(code->size() * 4),
                               .stage = stage};
        stream_.emit(SetShader{stage, stream_.upload(shader)});
    }

    /// A vertex is a position in clip space, and a colour.
    using Vertex = std::array<float, 8>;

    void set_pipeline(const std::vector<Vertex>& vertices)
    {
        std::string vertex_text;
        std::string fragment_text = "barycentric r0, r1, at=Center, perspective\n";
        for (const char* k : {"0", "1", "2", "3"}) {
            const std::string rest = std::string(", component=") + k + ", range=1\n";
            vertex_text += "load_input r0, location=0" + rest + "store_output r0, location=0" + rest +
                           "load_input r0, location=1" + rest + "store_output r0, location=5" + rest;
            fragment_text += std::string("interpolate r2, r0, r1, location=5, component=") + k +
                             "\nstore_output r2, location=0" + rest;
        }
        set_shader(Stage::Vertex, vertex_text);
        set_shader(Stage::Fragment, fragment_text);

        const Format vec4 = {DataLayout::X32Y32Z32W32, NumberType::Float, kRgba8.swizzle};
        const std::array attributes = {pack(VertexAttribute{vec4, 0, 32}),
                                       pack(VertexAttribute{vec4, 16, 32})};
        const auto bytes = std::as_bytes(std::span(vertices));
        stream_.emit(SetVertexAttributes{2, stream_.upload_bytes(std::as_bytes(std::span(attributes)))},
                     SetVertexBuffers{1, stream_.upload(Buffer{stream_.upload_bytes(bytes),
                                                               static_cast<uint32_t>(bytes.size())})},
                     SetViewports{1, stream_.upload(Viewport{{kWidth / 2.0F, kHeight / 2.0F, 0.5F},
                                                             {kWidth / 2.0F, kHeight / 2.0F, 0.5F}})},
                     SetRasterizer{.half_pixel_center = true,
                                   .depth_clip_near = true,
                                   .depth_clip_far = true,
                                   .multisample = true,
                                   .line_width = 1,
                                   .point_size = 3},
                     SetBlend{.targets = {{{.write_mask = 15}}}});
    }

    std::optional<Fault> run(const Config& config = {})
    {
        return Device(config).execute({&memory_, kStream});
    }

    FaultKind fault_kind()
    {
        const std::optional<Fault> fault = run();
        EXPECT_TRUE(fault);
        return fault.value_or(Fault{}).kind;
    }

    std::vector<std::byte> stream_bytes_{(2 << 20) + kReadSlack_B};
    std::vector<std::byte> images_{3 * kImage_B + kReadSlack_B};
    const MemoryMap memory_{{{kStream, std::span(stream_bytes_).first(2 << 20)},
                             {kImages, std::span(images_).first(3 * kImage_B)}}};
    decode::StreamBuilder stream_{std::span(stream_bytes_).first(2 << 20), kStream};
};

TEST_F(Stream, AFaultNamesThePacketAndTheAddress)
{
    const uint64_t packet = stream_.emit(Nop{}).here();
    stream_.emit(WriteValue{0x1234, 1}, End{});
    const Fault fault = run().value();
    EXPECT_EQ(fault.kind, FaultKind::BadAddress);
    EXPECT_EQ(fault.address, 0x1234U);
    EXPECT_EQ(fault.packet_address, packet);
}

TEST_F(Stream, AnEndlessStreamIsStopped)
{
    stream_.emit(Jump{kStream});
    EXPECT_EQ(fault_kind(), FaultKind::Timeout);
}

TEST_F(Stream, ADrawNeedsAPass)
{
    stream_.emit(Draw{.count = 3, .instances = 1}, End{});
    EXPECT_EQ(fault_kind(), FaultKind::BadPacket);
}

TEST_F(Stream, AnAttachmentMustCoverItsPass)
{
    begin_pass({surface(0)}, {}, 0, kWidth + 1);
    stream_.emit(EndPass{}, End{});
    EXPECT_EQ(fault_kind(), FaultKind::BadDescriptor);
}

TEST_F(Stream, PacketsOfOtherSizesAreExtendedWithZerosOrMustEndInThem)
{
    const auto opcode = static_cast<uint32_t>(PacketOpcode::WriteValue);
    memory_.write(kImages, UINT64_MAX);
    stream_.emit_words(std::array<uint32_t, 4>{opcode | 3 << 16, kImages, 0, 7});
    stream_.emit_words(std::array<uint32_t, 7>{opcode | 6 << 16, kImages + 8, 0, 8, 0, 0, 0});
    stream_.emit_words(std::array<uint32_t, 7>{opcode | 6 << 16, kImages + 12, 0, 9, 0, 0, 1});
    EXPECT_EQ(fault_kind(), FaultKind::BadPacket);
    EXPECT_EQ((memory_.read<std::array<uint32_t, 4>>(kImages)),
              (std::array<uint32_t, 4>{7, UINT32_MAX, 8, 0}));
}

TEST_F(Stream, AClearTouchesOnlyMetadataAndOnlyThePass)
{
    begin_pass({.surface = surface(0), .clear_value = {0x11223344}, .load = LoadOp::Clear}, {}, 0, 100);
    stream_.emit(EndPass{}, End{});
    ASSERT_FALSE(run());
    EXPECT_EQ(tile_state(0, 0, 0), TileState::Solid);
    EXPECT_EQ(memory_.read<uint32_t>(kImages), 0U);
    EXPECT_EQ(pixel(0, 99, 99), 0x11223344U);
    EXPECT_EQ(pixel(0, 100, 99), 0U);
}

TEST_F(Stream, TilesThatNoEdgeCrossesKeepOneSample)
{
    begin_pass({surface(0, 2), surface(1), {0}, LoadOp::Clear}, {}, 2);
    set_pipeline({{-1, -9, 0, 1, 1, 0, 0, 1},
                  {0.1F, -9, 0, 1, 1, 0, 0, 1},
                  {-0.1F, 9, 0, 1, 1, 0, 0, 1},
                  {-99, 0, 0, 1, 1, 0, 0, 1}});
    stream_.emit(Draw{.topology = Topology::Triangles, .count = 3, .instances = 1, .first = 1}, EndPass{},
                 End{});
    ASSERT_FALSE(run());
    EXPECT_EQ(tile_state(0, 0, 0), TileState::SamplesEqual);
    EXPECT_EQ(tile_state(0, 64, 0), TileState::Plain);
    EXPECT_EQ(tile_state(0, 128, 0), TileState::Solid);
    EXPECT_EQ(pixel(1, 10, 10), 0xff0000ffU);
    EXPECT_EQ(pixel(1, 70, 10), 0xff0000ffU);
    EXPECT_EQ(pixel(1, 80, 10), 0U);
}

/// Seeded primitives of all kinds and sizes, some clipped, opaque and blended in turn. The instances overflow
/// the bins, which they do at another point for each number of threads.
class RandomScene : public Stream, public testing::WithParamInterface<std::pair<uint32_t, uint32_t>> {};

TEST_P(RandomScene, IsTheSameOnEveryPathAndWithAnyThreads)
{
    const auto [pass_samples_log2, surface_samples_log2] = GetParam();
    std::mt19937 random(1);
    const auto between = [&](float low, float high) {
        return std::uniform_real_distribution(low, high)(random);
    };
    std::vector<Vertex> vertices;
    for (int i = 0; i < 1000; ++i) {
        const float size = i % 100 == 0 ? 3 : 0.04F;
        const std::array centre = {between(-1, 1), between(-1, 1), between(-1, 1)};
        for (int k = 0; k < 3; ++k) {
            const float w = between(size > 1 ? -0.2F : 1, 2);
            const auto near = [&](size_t axis) { return (centre[axis] + between(-size, size)) * w; };
            vertices.push_back(
                {near(0), near(1), near(2), w, between(0, 1), between(0, 1), between(0, 1), between(0, 1)});
        }
    }
    const BlendTarget blended = {.write_mask = 15,
                                 .enable = true,
                                 .color_src = BlendFactor::SrcAlpha,
                                 .color_dst = BlendFactor::InvSrcAlpha};
    begin_pass({surface(0, surface_samples_log2),
                surface_samples_log2 != 0 ? surface(2) : Surface{},
                {0},
                LoadOp::Clear,
                StoreOp::StoreExpanded},
               {surface(1, surface_samples_log2, {DataLayout::X24}),
                {},
                {0xffffff},
                LoadOp::Clear,
                StoreOp::StoreExpanded},
               pass_samples_log2);
    set_pipeline(vertices);
    stream_.emit(
        SetDepthStencil{true, true, CompareFunc::Less},
        Draw{.topology = Topology::Triangles, .count = 297, .instances = 1000, .first = 3},
        Draw{.topology = Topology::Triangles, .count = 1500, .instances = 1}, SetBlend{.targets = {blended}},
        Draw{.topology = Topology::Lines, .count = 300, .instances = 1, .first = 1500},
        Draw{.topology = Topology::Points, .count = 300, .instances = 1, .first = 1800},
        Draw{.topology = Topology::Triangles, .count = 900, .instances = 1, .first = 2100}, EndPass{}, End{});

    std::vector<std::byte> expected;
    uint32_t threads = 1;
    for (const VectorPath path : vir::host_paths()) {
        std::fill(images_.begin(), images_.end(), std::byte{});
        ASSERT_FALSE(run({path, threads}));
        if (expected.empty())
            expected = images_;
        EXPECT_TRUE(images_ == expected) << name_of(path);
        threads += 3;
    }
    for (const Config config :
         {Config{.threads = 7, .shuffle_seed = 1}, Config{.threads = 64, .rehearse = true}}) {
        std::fill(images_.begin(), images_.end(), std::byte{});
        Config fastest = config;
        fastest.path = vir::host_paths().back();
        ASSERT_FALSE(run(fastest));
        EXPECT_TRUE(images_ == expected) << config.threads;
    }
    EXPECT_GT(std::count_if(expected.begin(), expected.begin() + 60000,
                            [](std::byte b) { return b != std::byte{}; }),
              20000);
}

INSTANTIATE_TEST_SUITE_P(Samples, RandomScene,
                         testing::Values(std::pair(0, 0), std::pair(2, 2), std::pair(2, 0)));

} // namespace
} // namespace mygpu::device
