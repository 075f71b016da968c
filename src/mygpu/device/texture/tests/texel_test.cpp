// SPDX-License-Identifier: MIT
// Fetches, block decoding, storage images and the checks on descriptors.
#include "mygpu/device/texture/block_decoders.h"
#include "mygpu/device/texture/mesa_decoders.h"
#include "mygpu/device/texture/tests/test_texture.h"
#include "util/format/u_format.h"

namespace mygpu::device::texture {
namespace {

using format::float_of;
using format::make_format;
using format::WarpFunction;
using enum spec::DataLayout;
using enum spec::NumberType;
using spec::TextureTarget;

/// Inputs 0 to 2 are the coordinates, 3 the level and 4 the sample.
TexelOperands operands_of(const std::array<vir::Int, WarpFunction::kInputs>& in)
{
    return {{in[0], in[1], in[2]}, in[3], in[4]};
}

WarpFunction fetcher(const TestTexture& texture)
{
    return WarpFunction(
        [&](vir::Builder& b, const auto& in) { return fetch(b, texture.ref(b), operands_of(in)); });
}

/// Calls `check(element, x, y, color)` for warps of texels that are close together, and far apart.
template <typename Check>
void fetch_everywhere(const spec::Format& format, Check check)
{
    std::mt19937 random(5);
    for (const spec::Tiling tiling : {spec::Tiling::Linear, spec::Tiling::Tiled}) {
        const TestTexture texture({.format = format,
                                   .target = TextureTarget::Image2D,
                                   .tiling = tiling,
                                   .level_count = 3,
                                   .width = 53,
                                   .height = 42,
                                   .depth = 1},
                                  random);
        const WarpFunction run = fetcher(texture);
        for (uint32_t round = 0; round < 30 && !testing::Test::HasFailure(); ++round) {
            WarpFunction::Inputs in{};
            in[3].fill(round % 3);
            for (uint32_t axis = 0; axis < 2; ++axis) {
                const uint32_t origin = random() % 64;
                for (uint32_t& coordinate : in[axis])
                    coordinate =
                        (origin + random() % (round % 2 == 0 ? 5 : 64)) % texture.size(axis, round % 3);
            }
            const WarpFunction::Outputs out = run(in);
            for (uint32_t lane = 0; lane < kLanes; ++lane) {
                check(texture.element(round % 3, in[0][lane], in[1][lane], 0), in[0][lane], in[1][lane],
                      std::array{float_of(out[0][lane]), float_of(out[1][lane]), float_of(out[2][lane]),
                                 float_of(out[3][lane])});
            }
        }
    }
}

TEST(Fetch, DecodesBlocksAsMesaDoes)
{
    const std::vector<std::pair<pipe_format, spec::Format>> cases = {
        {PIPE_FORMAT_DXT1_RGB, make_format(Bc1, Unorm)},
        {PIPE_FORMAT_DXT1_RGBA, make_format(Bc1Alpha, Unorm)},
        {PIPE_FORMAT_DXT3_RGBA, make_format(Bc2, Unorm)},
        {PIPE_FORMAT_DXT5_RGBA, make_format(Bc3, Unorm)},
        {PIPE_FORMAT_RGTC1_UNORM, make_format(Bc4, Unorm, "x001")},
        {PIPE_FORMAT_RGTC2_SNORM, make_format(Bc5, Snorm, "xy01")},
        {PIPE_FORMAT_BPTC_RGB_FLOAT, make_format(Bc6Signed, Float, "xyz1")},
        {PIPE_FORMAT_BPTC_RGBA_UNORM, make_format(Bc7, Unorm)},
        {PIPE_FORMAT_FXT1_RGBA, make_format(Fxt1, Unorm)},
    };
    for (const auto& test : cases) {
        SCOPED_TRACE(util_format_name(test.first));
        fetch_everywhere(test.second, [&](const uint8_t* block, uint32_t x, uint32_t y,
                                          const std::array<float, 4>& color) {
            std::array<float, 4> expected{};
            util_format_fetch_rgba_func(test.first)(expected.data(), block,
                                                    x % shape_of(test.second.layout).width_px, y % 4);
            // Mesa truncates where we round.
            for (size_t i = 0; i < 4; ++i)
                EXPECT_NEAR(color[i], expected[i], test.second.number == Snorm ? 1.01 / 127 : 1.01 / 255);
        });
    }
}

TEST(Gather, DecodesBlocksAsFetchDoes)
{
    std::mt19937 random(9);
    BoundSampler sampler;
    bind_sampler({}, sampler);
    for (const spec::DataLayout layout : {Bc1Alpha, Bc2, Bc3, Bc5, Bc7}) {
        const TestTexture texture({.format = make_format(layout, Unorm, layout == Bc5 ? "yx01" : "wzyx"),
                                   .target = TextureTarget::Image2D,
                                   .tiling = spec::Tiling::Tiled,
                                   .level_count = 1,
                                   .width = 32,
                                   .height = 32,
                                   .depth = 1},
                                  random);
        const WarpFunction run([&](vir::Builder& b, const auto& in) {
            const SamplerRef ref{sampler.key, b.constant_scalar(reinterpret_cast<int64_t>(&sampler))};
            const SampleOperands corner{.coordinates = {to_float(in[0]) / 32.0F, to_float(in[1]) / 32.0F}};
            const format::Channels fetched = fetch(b, texture.ref(b), {{in[0], in[1]}});
            return format::Channels{gather(b, texture.ref(b), ref, corner, 0)[1], fetched[0],
                                    gather(b, texture.ref(b), ref, corner, 1)[1], fetched[1]};
        });
        for (uint32_t round = 0; round < 20; ++round) {
            WarpFunction::Inputs in{};
            for (uint32_t i = 0; i < 2 * kLanes; ++i)
                in[i / kLanes][i % kLanes] = (round * 3 + i / 4 * (round % 2) * 7 + random() % 4) % 32;
            const WarpFunction::Outputs out = run(in);
            EXPECT_EQ(out[0], out[1]);
            EXPECT_EQ(out[2], out[3]);
        }
    }
}

TEST(Fetch, FindsTheTexelInBlocksOfAnySize)
{
    for (const spec::DataLayout layout : {Etc2, Etc2Alpha8, EacX, EacXY, Astc4x4, Astc6x5, Astc12x12}) {
        const spec::ElementShape shape = shape_of(layout);
        fetch_everywhere(make_format(layout, Unorm), [&](const uint8_t* block, uint32_t x, uint32_t y,
                                                         const std::array<float, 4>& color) {
            std::array<uint64_t, 2> bits{};
            std::memcpy(bits.data(), block, shape.size_B);
            std::array<uint32_t, kMaxDecodedWords> texels{};
            decode_block(layout, Unorm, bits, texels.data());
            const uint32_t top = layout == EacX || layout == EacXY ? 0xffff : 0xff;
            EXPECT_FLOAT_EQ(
                color[0],
                static_cast<float>(texels[y % shape.height_px * shape.width_px + x % shape.width_px] & top) /
                    top);
        });
    }
}

TEST(Etc, DecodesAsMesaDoes)
{
    std::mt19937_64 random(4);
    for (const auto& [layout, format] : {std::pair{Etc2, PIPE_FORMAT_ETC2_RGB8},
                                         {Etc2Alpha1, PIPE_FORMAT_ETC2_RGB8A1},
                                         {Etc2Alpha8, PIPE_FORMAT_ETC2_RGBA8}}) {
        for (int round = 0; round < 20000; ++round) {
            const std::array<uint64_t, 2> block = {random(), random()};
            std::array<uint32_t, 16> ours{};
            std::array<uint32_t, 16> mesas{};
            decode_block(layout, Unorm, block, ours.data());
            _mesa_unpack_etc2_format(reinterpret_cast<uint8_t*>(mesas.data()), 16,
                                     reinterpret_cast<const uint8_t*>(block.data()), 16, 4, 4, format, false);
            ASSERT_EQ(ours, mesas) << std::hex << block[0] << " " << block[1];
        }
    }
}

TEST(Fetch, ReadsSamplesOfLayersAndZeroOutside)
{
    std::mt19937 random(6);
    const TestTexture texture({.format = make_format(X8, Uint, "x001"),
                               .target = TextureTarget::Array2D,
                               .tiling = spec::Tiling::Tiled,
                               .samples_log2 = 2,
                               .level_count = 1,
                               .width = 5,
                               .height = 6,
                               .depth = 3},
                              random);
    const WarpFunction::Outputs out = fetcher(texture)(
        {{{4, 5, ~0U}, {5, 0, 0, 6}, {2, 0, 0, 0, 3}, {0, 0, 0, 0, 0, 1}, {3, 0, 0, 0, 0, 0, 4}}});
    EXPECT_EQ(out[0][0], *texture.element(0, 4, 5, 2, 3));
    EXPECT_EQ(out[3][0], 1U);
    for (uint32_t lane = 1; lane < 7; ++lane)
        EXPECT_EQ(out[0][lane] | out[3][lane], 0U) << lane;
}

TEST(StorageImage, StoresWholeElementsAndNothingElse)
{
    std::mt19937 random(7);
    for (const spec::DataLayout layout : {X8, X8Y8Z8, X16Y16Z16, X32, X32Y32Z32, X32Y32Z32W32}) {
        const TestTexture buffer({.format = make_format(layout, Uint),
                                  .target = TextureTarget::Buffer,
                                  .level_count = 1,
                                  .width = 20,
                                  .height = 1,
                                  .depth = 1},
                                 random);
        const WarpFunction store([&](vir::Builder& b, const auto& in) {
            store_image(b, buffer.ref(b), {.coordinates = {in[0]}, .lanes = in[1] != 0U},
                        {in[1], in[1], in[1], in[1]});
            return load_image(b, buffer.ref(b), {.coordinates = {in[2]}});
        });
        const WarpFunction::Outputs before = fetcher(buffer)({{{2, 3, 4, 19}}});
        const WarpFunction::Outputs after = store({{{3, 4, 20}, {77, 0, 55}, {2, 3, 4, 19}}});
        for (size_t i = 0; i < 4 && format::channel_bits(layout)[i] != 0; ++i) {
            for (uint32_t lane = 0; lane < 4; ++lane)
                EXPECT_EQ(after[i][lane], lane == 1 ? 77 : before[i][lane]);
        }
    }
}

TEST(StorageImage, ALoadOutsideKeepsTheFormatsAlpha)
{
    std::mt19937 random(10);
    const TestTexture image({.format = make_format(X32, Uint, "x001"),
                             .target = TextureTarget::Image2D,
                             .level_count = 1,
                             .width = 3,
                             .height = 3,
                             .depth = 1},
                            random);
    const WarpFunction load(
        [&](vir::Builder& b, const auto& in) { return load_image(b, image.ref(b), operands_of(in)); });
    const WarpFunction::Outputs out = load({{{3}}});
    EXPECT_EQ(out[0][0], 0U);
    EXPECT_EQ(out[3][0], 1U);
}

TEST(Binding, RefusesATextureThatOutgrowsItsMemory)
{
    std::mt19937 random(8);
    const spec::Texture shape{.format = make_format(X32, Float),
                              .target = TextureTarget::Array2D,
                              .tiling = spec::Tiling::Tiled,
                              .level_count = 1,
                              .width = 8,
                              .height = 8,
                              .depth = 2};
    for (const auto field :
         {&spec::Texture::width, &spec::Texture::height, &spec::Texture::depth, &spec::Texture::first_layer,
          &spec::Texture::samples_log2, &spec::Texture::level_count, &spec::Texture::size_B,
          &spec::Texture::size_high}) {
        TestTexture texture(shape, random);
        ++(texture.descriptor.*field);
        EXPECT_THROW(texture.bind(), Fault);
    }
}

} // namespace
} // namespace mygpu::device::texture
