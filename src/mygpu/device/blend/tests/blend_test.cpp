// SPDX-License-Identifier: MIT
// Compares blending with the equations of the GL specification, in doubles.
#include "mygpu/device/blend/blend.h"

#include <algorithm>
#include <random>

#include "mygpu/device/format/tests/warp_function.h"

namespace mygpu::device::blend {
namespace {

using format::bits_of;
using format::make_format;
using format::WarpFunction;
using spec::BlendFactor;
using spec::BlendOp;
using Color = std::array<double, 4>;

constexpr std::array<float, 4> kConstant = {0.25F, 1.5F, -1.0F, 0.75F};
constexpr std::array<uint8_t, 19> kFactors = {1, 17, 3, 19, 2,  18, 4,  20, 5, 21,
                                              6, 7,  8, 9,  10, 23, 24, 25, 26};

struct Pixel {
    Color source, second, destination;
};

double factor(BlendFactor which, const Pixel& p, size_t i)
{
    const auto constant = [](size_t channel) { return std::clamp<double>(kConstant[channel], 0, 1); };
    const std::array<double, 11> values = {0,
                                           1,
                                           p.source[i],
                                           p.source[3],
                                           p.destination[3],
                                           p.destination[i],
                                           i == 3 ? 1 : std::min(p.source[3], 1 - p.destination[3]),
                                           constant(i),
                                           constant(3),
                                           p.second[i],
                                           p.second[3]};
    const auto number = static_cast<size_t>(which);
    return number > 16 ? 1 - values[number - 16] : values[number];
}

double reference(const spec::BlendTarget& target, const Pixel& p, size_t i)
{
    if (!(target.write_mask >> i & 1))
        return p.destination[i];
    const double s = p.source[i] * factor(i == 3 ? target.alpha_src : target.color_src, p, i);
    const double d = p.destination[i] * factor(i == 3 ? target.alpha_dst : target.color_dst, p, i);
    const std::array results = {s + d, s - d, d - s, std::min(p.source[i], p.destination[i]),
                                std::max(p.source[i], p.destination[i])};
    return std::clamp(results[static_cast<size_t>(i == 3 ? target.alpha_op : target.color_op)], 0.0, 1.0);
}

/// Inputs 0 to 3 are the source, 4 to 7 the second source and 8 the destination.
WarpFunction build(const spec::Format& format, const spec::BlendTarget& target)
{
    return WarpFunction([&](vir::Builder& b, const auto& in) {
        return blend(b, format, target,
                     {.source = {in[0], in[1], in[2], in[3]},
                      .second_source = {in[4], in[5], in[6], in[7]},
                      .destination = {reads_destination(format, target) ? in[8] : vir::Int{}},
                      .constant = b.constant_scalar(reinterpret_cast<int64_t>(kConstant.data()))});
    });
}

TEST(Blend, RandomEquationsMatchTheSpecification)
{
    std::mt19937 random(3);
    for (int round = 0; round < 400 && !HasFailure(); ++round) {
        SCOPED_TRACE(round);
        const spec::Format format = make_format(spec::DataLayout::X8Y8Z8W8, spec::NumberType::Unorm,
                                                std::array{"xyzw", "zyxw", "zyx1", "yzw1"}[round % 4]);
        // Half of the rounds keep to what the 16-bit lanes can do.
        const bool simple = round / 4 % 2 == 0;
        const auto any_factor = [&] {
            return BlendFactor{kFactors[random() % (simple ? 10 : kFactors.size())]};
        };
        const auto op = static_cast<BlendOp>(random() % (simple ? 3 : 5));
        spec::BlendTarget target{.write_mask = static_cast<uint32_t>(round % 3 != 0 ? 15 : random() % 16),
                                 .enable = true,
                                 .color_op = op,
                                 .color_src = any_factor(),
                                 .color_dst = any_factor(),
                                 .alpha_op = simple ? op : static_cast<BlendOp>(random() % 5),
                                 .alpha_src = any_factor(),
                                 .alpha_dst = any_factor()};
        if (round < 8) {
            target.color_op = target.alpha_op = BlendOp::Add;
            target.color_src = target.alpha_src = BlendFactor::SrcAlpha;
            target.color_dst = target.alpha_dst = BlendFactor::InvSrcAlpha;
        }

        WarpFunction::Inputs in{};
        for (uint32_t i = 0; i < 9 * kLanes; ++i)
            in[i / kLanes][i % kLanes] =
                i >= 8 * kLanes ? random() : bits_of((static_cast<int>(random() % 355) - 50) / 255.0);
        const WarpFunction::Outputs out = build(format, target)(in);

        const auto channel = [&](uint32_t word, size_t i) {
            const auto byte = static_cast<uint32_t>(format.swizzle[i]);
            return byte < 4 ? (word >> 8 * byte & 0xff) / 255.0 : 1;
        };
        for (uint32_t lane = 0; lane < kLanes; ++lane) {
            Pixel pixel;
            for (size_t i = 0; i < 4; ++i) {
                pixel.source[i] = std::clamp<double>(format::float_of(in[i][lane]), 0, 1);
                pixel.second[i] = std::clamp<double>(format::float_of(in[4 + i][lane]), 0, 1);
                pixel.destination[i] = channel(in[8][lane], i);
            }
            for (size_t i = 0; i < (format.swizzle[3] == spec::Channel::One ? 3 : 4); ++i)
                EXPECT_NEAR(channel(out[0][lane], i), reference(target, pixel, i),
                            (round < 8 ? 0.501 : 1.0) / 255);
        }
    }
}

TEST(Blend, LogicOperationsFollowTheirTruthTables)
{
    const spec::Format format = make_format(spec::DataLayout::X32, spec::NumberType::Uint, "x001");
    for (uint32_t table = 0; table < 16; ++table) {
        WarpFunction::Inputs in{};
        in[0][0] = 0b1100;
        in[8][0] = 0b1010;
        EXPECT_EQ(build(format, {.write_mask = 15, .logic_enable = true, .logic_op = table})(in)[0][0] & 15,
                  table);
    }
}

TEST(Blend, FloatAttachmentsAreNotClamped)
{
    WarpFunction::Inputs in{};
    in[0][0] = bits_of(-3);
    in[8][0] = bits_of(8);
    const spec::BlendTarget target{
        .write_mask = 15, .enable = true, .color_src = BlendFactor::SrcColor, .color_dst = BlendFactor::One};
    EXPECT_EQ(build(make_format(spec::DataLayout::X32, spec::NumberType::Float, "x001"), target)(in)[0][0],
              bits_of(17));
}

TEST(Blend, MaskingAChannelThatIsNotStoredReadsAndWritesNothing)
{
    const spec::Format format = make_format(spec::DataLayout::X8Y8Z8W8, spec::NumberType::Unorm, "zyx1");
    EXPECT_FALSE(reads_destination(format, {.write_mask = 7}));
    EXPECT_FALSE(writes_anything(format, {.write_mask = 8}));
    EXPECT_TRUE(reads_destination(format, {.write_mask = 3}));
}

} // namespace
} // namespace mygpu::device::blend
