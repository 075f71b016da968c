// SPDX-License-Identifier: MIT
// Compares element conversion with Mesa's format tables.
#include <cstring>
#include <random>

#include "mygpu/device/format/tests/warp_function.h"
#include "util/format/u_format.h"

namespace mygpu::device::format {
namespace {

using enum spec::DataLayout;
using enum spec::NumberType;

struct Case {
    pipe_format peer;
    spec::Format format;
    /// Of one step of the coarsest channel, where Mesa rounds differently or the curve is approximate.
    double packing_tolerance = 0;
};

const std::vector<Case> kCases = {
    {PIPE_FORMAT_R8_UNORM, make_format(X8, Unorm, "x001")},
    {PIPE_FORMAT_L8A8_UNORM, make_format(X8Y8, Unorm, "xxxy")},
    {PIPE_FORMAT_A8_UNORM, make_format(X8, Unorm, "000x")},
    {PIPE_FORMAT_R8G8B8_SNORM, make_format(X8Y8Z8, Snorm, "xyz1")},
    {PIPE_FORMAT_B8G8R8A8_UNORM, make_format(X8Y8Z8W8, Unorm, "zyxw")},
    {PIPE_FORMAT_A8B8G8R8_SRGB, make_format(X8Y8Z8W8, Srgb, "wzyx"), 0.01},
    {PIPE_FORMAT_R8G8B8A8_SINT, make_format(X8Y8Z8W8, Sint)},
    {PIPE_FORMAT_R16G16B16_UNORM, make_format(X16Y16Z16, Unorm, "xyz1"), 2e-5},
    {PIPE_FORMAT_R16G16B16A16_FLOAT, make_format(X16Y16Z16W16, Float), 2e-3},
    {PIPE_FORMAT_R16G16_UINT, make_format(X16Y16, Uint, "xy01")},
    {PIPE_FORMAT_R16G16_SSCALED, make_format(X16Y16, Sscaled, "xy01"), 1},
    {PIPE_FORMAT_R32G32_UNORM, make_format(X32Y32, Unorm, "xy01")},
    {PIPE_FORMAT_R32_SNORM, make_format(X32, Snorm, "x001")},
    {PIPE_FORMAT_R32G32B32_FIXED, make_format(X32Y32Z32, Fixed, "xyz1"), 2e-5},
    {PIPE_FORMAT_R32G32B32A32_UINT, make_format(X32Y32Z32W32, Uint)},
    {PIPE_FORMAT_R3G3B2_UNORM, make_format(X3Y3Z2, Unorm, "xyz1")},
    {PIPE_FORMAT_B5G6R5_UNORM, make_format(X5Y6Z5, Unorm, "zyx1")},
    {PIPE_FORMAT_A1B5G5R5_UNORM, make_format(X1Y5Z5W5, Unorm, "wzyx")},
    {PIPE_FORMAT_R4G4B4A4_UNORM, make_format(X4Y4Z4W4, Unorm)},
    {PIPE_FORMAT_R10G10B10A2_SNORM, make_format(X10Y10Z10W2, Snorm)},
    {PIPE_FORMAT_B10G10R10A2_UINT, make_format(X10Y10Z10W2, Uint, "zyxw")},
    {PIPE_FORMAT_R11G11B10_FLOAT, make_format(X11Y11Z10, Float, "xyz1"), 0.04},
    {PIPE_FORMAT_R9G9B9E5_FLOAT, make_format(X9Y9Z9E5, Float, "xyz1")},
};

using Element = std::array<uint32_t, 4>;

template <typename Vectors>
Element lane_of(const Vectors& vectors, uint32_t lane)
{
    return {vectors[0][lane], vectors[1][lane], vectors[2][lane], vectors[3][lane]};
}

Element peer_unpack(const Case& test, const Element& words)
{
    Element channels{};
    util_format_unpack_rgba(test.peer, channels.data(), words.data(), 1);
    return channels;
}

void expect_close(const Case& test, const Element& actual, const Element& expected, double absolute)
{
    for (size_t i = 0; i < 4; ++i) {
        const float value = float_of(expected[i]);
        if (is_integer(test.format) || std::isinf(value))
            EXPECT_EQ(actual[i], expected[i]);
        else if (std::isnan(value))
            EXPECT_TRUE(std::isnan(float_of(actual[i])));
        else
            EXPECT_NEAR(float_of(actual[i]), value,
                        absolute + std::abs(value) * (test.format.number == Srgb ? 4e-4 : 3e-7));
    }
}

TEST(Element, UnpacksAsMesaDoes)
{
    std::mt19937 random(1);
    for (const Case& test : kCases) {
        SCOPED_TRACE(util_format_name(test.peer));
        const WarpFunction run([&](vir::Builder& b, const auto& in) {
            return unpack(b, test.format, {in[0], in[1], in[2], in[3]});
        });
        for (int round = 0; round < 40 && !HasFailure(); ++round) {
            WarpFunction::Inputs in{};
            for (uint32_t i = 0; i < 4 * kLanes; ++i)
                in[i / kLanes][i % kLanes] = round == 0 ? 0U - i % 2 : random();
            const WarpFunction::Outputs out = run(in);
            for (uint32_t lane = 0; lane < kLanes; ++lane)
                expect_close(test, lane_of(out, lane), peer_unpack(test, lane_of(in, lane)), 0);
        }
    }
}

TEST(Element, PacksAsMesaDoes)
{
    std::mt19937 random(2);
    std::uniform_real_distribution<double> value(-1.5, 1.5);
    for (const Case& test : kCases) {
        SCOPED_TRACE(util_format_name(test.peer));
        const WarpFunction run([&](vir::Builder& b, const auto& in) {
            return pack(b, test.format, {in[0], in[1], in[2], in[3]});
        });
        for (int round = 0; round < 40 && !HasFailure(); ++round) {
            WarpFunction::Inputs in{};
            for (uint32_t i = 0; i < 4 * kLanes; ++i)
                in[i / kLanes][i % kLanes] = is_integer(test.format)
                                                 ? static_cast<int32_t>(random()) >> random() % 32
                                                 : bits_of(value(random));
            const WarpFunction::Outputs out = run(in);
            for (uint32_t lane = 0; lane < kLanes; ++lane) {
                Element expected{};
                util_format_pack_rgba(test.peer, expected.data(), lane_of(in, lane).data(), 1);
                expect_close(test, peer_unpack(test, lane_of(out, lane)), peer_unpack(test, expected),
                             test.packing_tolerance);
            }
        }
    }
}

TEST(Element, NormalisedCodesSurviveARoundTripAndEndAtOne)
{
    for (const spec::Format& format : {make_format(X8, Srgb, "x001"), make_format(X8, Unorm, "x001"),
                                       make_format(X16, Unorm, "x001"), make_format(X24, Unorm, "x001")}) {
        const WarpFunction run([&](vir::Builder& b, const auto& in) {
            const Channels channels = unpack(b, format, {in[0]});
            return Channels{pack(b, format, channels)[0], channels[0]};
        });
        const uint32_t top = (1U << channel_bits(format.layout)[0]) - 1;
        for (uint32_t first = 0; first < 256; first += kLanes) {
            WarpFunction::Inputs in{};
            for (uint32_t lane = 0; lane < kLanes; ++lane)
                in[0][lane] = top - (first + lane) * (top / 256 | 1);
            const WarpFunction::Outputs out = run(in);
            EXPECT_EQ(out[0], in[0]);
            EXPECT_EQ(out[1][0] == bits_of(1), first == 0);
        }
    }
}

TEST(Element, NanPacksAsZeroInNormalisedFormats)
{
    for (const spec::NumberType number : {Unorm, Snorm, Srgb}) {
        const WarpFunction run([&](vir::Builder& b, const auto& in) {
            return pack(b, make_format(X8, number, "x001"), {in[0]});
        });
        EXPECT_EQ(run({{{bits_of(NAN)}}})[0][0], 0U);
    }
}

} // namespace
} // namespace mygpu::device::format
