// SPDX-License-Identifier: MIT
// The translation of formats agrees with Mesa's descriptions, and support follows the device's limits.
#include <gtest/gtest.h>

#include <bit>

#include "util/format/u_format.h"

#include "gallium/drivers/mygpu/resource/format.h"
#include "gallium/drivers/mygpu/resource/interleave.h"

namespace mygpu::driver {
namespace {

using spec::Channel;
using spec::DataLayout;
using spec::NumberType;

bool supports(pipe_format format, unsigned bind, pipe_texture_target target = PIPE_TEXTURE_2D,
              unsigned samples = 0)
{
    return is_format_supported(nullptr, format, target, samples, samples, bind);
}

TEST(Formats, EveryTranslationKeepsTheShapeOfAnElement)
{
    uint32_t translated = 0;
    for (uint32_t i = 0; i < PIPE_FORMAT_COUNT; i++) {
        const auto format = static_cast<pipe_format>(i);
        const std::optional<spec::Format> device = translate_format(format);
        if (!device || util_format_is_depth_or_stencil(format))
            continue;
        translated++;
        const spec::ElementShape shape = spec::shape_of(device->layout);
        SCOPED_TRACE(util_format_name(format));
        EXPECT_EQ(shape.size_B, util_format_get_blocksize(format));
        EXPECT_EQ(shape.width_px, util_format_get_blockwidth(format));
        EXPECT_EQ(shape.height_px, util_format_get_blockheight(format));
        EXPECT_EQ(device->number == NumberType::Srgb, util_format_is_srgb(format));
        EXPECT_TRUE(std::has_single_bit(shape.size_B) || !supports(format, PIPE_BIND_SAMPLER_VIEW));
    }
    EXPECT_GT(translated, 250U);
}

TEST(Formats, SwizzlesComeFromTheDescription)
{
    EXPECT_EQ(translate_format(PIPE_FORMAT_B5G6R5_UNORM),
              (spec::Format{DataLayout::X5Y6Z5,
                            NumberType::Unorm,
                            {Channel::Z, Channel::Y, Channel::X, Channel::One}}));
    EXPECT_EQ(
        translate_format(PIPE_FORMAT_LATC2_SNORM),
        (spec::Format{DataLayout::Bc5, NumberType::Snorm, {Channel::X, Channel::X, Channel::X, Channel::Y}}));
}

TEST(Formats, EveryCompressedFamilyIsNative)
{
    for (uint32_t i = 0; i < PIPE_FORMAT_COUNT; i++) {
        const auto format = static_cast<pipe_format>(i);
        const auto* description = util_format_description(format);
        if (description == nullptr || !util_format_is_compressed(format) || description->block.depth != 1 ||
            description->layout == UTIL_FORMAT_LAYOUT_ATC)
            continue;
        EXPECT_TRUE(supports(format, PIPE_BIND_SAMPLER_VIEW)) << description->name;
        EXPECT_FALSE(supports(format, PIPE_BIND_RENDER_TARGET)) << description->name;
    }
}

TEST(Formats, SupportDependsOnUse)
{
    EXPECT_TRUE(supports(PIPE_FORMAT_R8G8B8_SSCALED, PIPE_BIND_VERTEX_BUFFER, PIPE_BUFFER));
    EXPECT_TRUE(supports(PIPE_FORMAT_R32G32B32_FLOAT, PIPE_BIND_SAMPLER_VIEW, PIPE_BUFFER));
    EXPECT_FALSE(supports(PIPE_FORMAT_R8G8B8A8_SSCALED, PIPE_BIND_SAMPLER_VIEW));
    EXPECT_FALSE(supports(PIPE_FORMAT_R32_UINT, PIPE_BIND_RENDER_TARGET | PIPE_BIND_BLENDABLE));
    EXPECT_FALSE(supports(PIPE_FORMAT_Z16_UNORM, PIPE_BIND_RENDER_TARGET));
    for (unsigned samples = 1; samples <= 32; samples++) {
        EXPECT_EQ(supports(PIPE_FORMAT_Z24_UNORM_S8_UINT, PIPE_BIND_DEPTH_STENCIL, PIPE_TEXTURE_2D, samples),
                  std::has_single_bit(samples) && samples <= 16);
    }
}

TEST(Formats, ClearDepthsFillTheirBitsAndNoMore)
{
    EXPECT_EQ(pack_clear_depth(PIPE_FORMAT_Z24_UNORM_S8_UINT, 1.0)[0], 0xffffffU);
    EXPECT_EQ(pack_clear_depth(PIPE_FORMAT_Z16_UNORM, 2.0)[0], 0xffffU);
    EXPECT_EQ(pack_clear_depth(PIPE_FORMAT_Z32_FLOAT, 0.5)[0], 0x3f000000U);
}

TEST(Formats, DepthAndStencilComeApartAndTogether)
{
    const uint32_t pixel = 0x12345678;
    uint32_t depth = 0, again = 0;
    std::byte stencil{};
    const auto bytes = [](auto& word) { return std::as_writable_bytes(std::span(&word, 1)).data(); };
    deinterleave(PIPE_FORMAT_Z24_UNORM_S8_UINT, reinterpret_cast<const std::byte*>(&pixel), bytes(depth),
                 &stencil, 1);
    EXPECT_EQ(depth, 0x345678U);
    EXPECT_EQ(stencil, std::byte{0x12});
    interleave(PIPE_FORMAT_Z24_UNORM_S8_UINT, bytes(again), bytes(depth), &stencil, 1);
    EXPECT_EQ(again, pixel);
}

} // namespace
} // namespace mygpu::driver
