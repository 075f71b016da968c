// SPDX-License-Identifier: MIT
// Compares sampling with the reference, over random textures, samplers and warps.
#include "mygpu/device/texture/tests/reference_sampler.h"

namespace mygpu::device::texture {
namespace {

using format::bits_of;
using format::float_of;
using format::make_format;
using format::WarpFunction;
using spec::DataLayout;
using spec::TextureTarget;
using Point = ReferenceSampler::Point;
using Warp = std::array<Point, kLanes>;

enum class Instruction : uint8_t { Implicit, Explicit, Gradient, Gather, QueryLod };

// Inputs 0 to 3 are the coordinates.
constexpr size_t kLod = 4, kCompare = 5, kOffset = 6, kLive = 9, kDx = 10, kDy = 13;

struct Rig {
    Rig(const TestTexture& texture, const spec::Sampler& sampler, Instruction instruction,
        bool offsets = false)
        : run([&](vir::Builder& b, const auto& in) {
              bind_sampler(sampler, bound);
              SampleOperands operands{
                  .compare = as_float(in[kCompare]), .has_quads = true, .lanes = in[kLive] != 0U};
              for (size_t i = 0; i < 4; ++i)
                  operands.coordinates[i] = as_float(in[i]);
              for (size_t i = 0; i < 3; ++i) {
                  operands.offset[i] = offsets ? in[kOffset + i] : vir::Int{};
                  operands.dx[i] =
                      instruction == Instruction::Gradient ? as_float(in[kDx + i]) : vir::Float{};
                  operands.dy[i] =
                      instruction == Instruction::Gradient ? as_float(in[kDy + i]) : vir::Float{};
              }
              operands.lod = instruction == Instruction::Explicit ? as_float(in[kLod]) : vir::Float{};
              const SamplerRef ref{bound.key, b.constant_scalar(reinterpret_cast<int64_t>(&bound))};
              if (instruction == Instruction::QueryLod) {
                  const std::array<vir::Float, 2> lod = query_lod(b, texture.ref(b), ref, operands);
                  return format::Channels{as_int(lod[0]), as_int(lod[1])};
              }
              return instruction == Instruction::Gather ? gather(b, texture.ref(b), ref, operands, 0)
                                                        : sample(b, texture.ref(b), ref, operands);
          })
    {
    }

    BoundSampler bound;
    WarpFunction run;
};

WarpFunction::Inputs inputs_of(const Warp& warp, uint32_t live = 0xffff)
{
    WarpFunction::Inputs in{};
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
        for (size_t i = 0; i < 4; ++i)
            in[i][lane] = bits_of(warp[lane].coordinates[i]);
        for (size_t i = 0; i < 3; ++i)
            in[kOffset + i][lane] = warp[lane].offset[i];
        in[kLod][lane] = bits_of(warp[lane].lod);
        in[kCompare][lane] = bits_of(warp[lane].compare);
        in[kLive][lane] = live >> lane & 1;
    }
    return in;
}

class Sampling : public testing::Test {
protected:
    template <typename T = uint32_t>
    T below(uint32_t limit)
    {
        return static_cast<T>(random_() % limit);
    }

    /// An odd multiple of 2^-13: exact in floats, even in texels, and never on the edge or centre of one.
    double between(double low, double high)
    {
        return (std::floor(std::uniform_real_distribution(low, high)(random_) * 4096) + 0.5) / 4096;
    }

    spec::Texture random_shape()
    {
        using enum TextureTarget;
        spec::Texture shape;
        shape.target = std::array{Image2D, Image2D, Image2D, Image1D, Image3D,
                                  Cube,    Cube,    Array1D, Array2D, ArrayCube}[below(10)];
        shape.format = make_format(std::array{DataLayout::X8Y8Z8W8, DataLayout::X8Y8Z8W8, DataLayout::X8,
                                              DataLayout::X8Y8, DataLayout::X8Y8Z8, DataLayout::X16,
                                              DataLayout::X16Y16, DataLayout::X16Y16Z16W16}[below(8)],
                                   spec::NumberType::Unorm);
        shape.tiling = below<spec::Tiling>(2);
        shape.width = below(3) == 0 ? 1U << below(6) : 1 + below(40);
        shape.height = shape.target == Image1D || shape.target == Array1D ? 1
                       : is_cube(shape)                                   ? shape.width
                                                                          : 1 + below(40);
        if (shape.height > 1 && std::has_single_bit(shape.width) && !is_cube(shape))
            shape.height = std::bit_ceil(shape.height);
        shape.depth = shape.target == Cube        ? 6
                      : shape.target == ArrayCube ? 18
                      : shape.target >= Image3D   ? 1 + below(6)
                                                  : 1;
        shape.level_count = below(3) == 0 ? 1 : 1 + below(5);
        return shape;
    }

    static bool is_cube(const spec::Texture& shape)
    {
        return shape.target == TextureTarget::Cube || shape.target == TextureTarget::ArrayCube;
    }

    spec::Sampler random_sampler(const spec::Texture& shape)
    {
        spec::Sampler sampler{.min_filter = below<spec::Filter>(2),
                              .mag_filter = below<spec::Filter>(2),
                              .mip_filter = below<spec::MipFilter>(3)};
        for (spec::Wrap& wrap : sampler.wrap)
            wrap = below<spec::Wrap>(8);
        sampler.reduction =
            below(5) == 0 && !is_cube(shape) ? below<spec::Reduction>(3) : spec::Reduction::Average;
        sampler.compare = below(6) == 0;
        sampler.compare_func = below<spec::CompareFunc>(8);
        sampler.seamless_cube = below(3) != 0;
        sampler.lod_bias = static_cast<float>(below(3)) / 2 - 0.5F;
        sampler.min_lod = below(4) == 0 ? 0.25F : -10;
        sampler.max_lod = below(4) == 0 ? 1.75F : 10;
        for (uint32_t& channel : sampler.border)
            channel = bits_of((static_cast<int>(below(355)) - 50) / 255.0);
        return sampler;
    }

    /// Its lanes lie within `spread` of each other.
    Warp random_warp(double spread, bool offsets)
    {
        Point centre;
        for (double& coordinate : centre.coordinates)
            coordinate = below(2) == 0 ? between(0, 1) : between(-2.5, 2.5);
        Warp warp;
        const double lod = between(-2, 4);
        for (Point& point : warp) {
            for (size_t i = 0; i < 4; ++i)
                point.coordinates[i] = between(centre.coordinates[i], centre.coordinates[i] + spread);
            for (int& offset : point.offset)
                offset = offsets ? below<int>(5) - 2 : 0;
            point.lod = (std::floor((lod + between(0, spread)) * 64) + 0.5) / 64;
            point.compare = between(-0.2, 1.2);
        }
        return warp;
    }

    std::mt19937 random_{4};
};

TEST_F(Sampling, MatchesTheReference)
{
    for (int round = 0; round < 500 && !HasFailure(); ++round) {
        SCOPED_TRACE(round);
        TestTexture texture(random_shape(), random_);
        if (round % 5 == 4)
            texture.make_wide();
        const spec::Sampler sampler = random_sampler(texture.descriptor);
        const bool offsets = below(4) == 0 && !is_cube(texture.descriptor);
        const Rig rig(texture, sampler, Instruction::Explicit, offsets);
        const ReferenceSampler reference(texture, sampler);
        // Each axis's 8-bit weight may be half a step off.
        const double tolerance = format::is_unorm8(texture.descriptor.format) ? 1.6 / 255 : 1e-4;
        for (const double spread : {0.001, 0.05, 0.1, 0.1, 2.0}) {
            const Warp warp = random_warp(spread, offsets);
            const WarpFunction::Outputs out = rig.run(inputs_of(warp));
            for (uint32_t lane = 0; lane < kLanes && !HasFailure(); ++lane) {
                const ReferenceSampler::Color expected = reference.sample(warp[lane]);
                for (size_t i = 0; i < 4; ++i)
                    EXPECT_NEAR(float_of(out[i][lane]), expected[i], tolerance)
                        << "lane " << lane << ", channel " << i;
            }
        }
    }
}

TEST_F(Sampling, GathersTheBilinearFootprint)
{
    for (int round = 0; round < 120 && !HasFailure(); ++round) {
        SCOPED_TRACE(round);
        TestTexture texture(random_shape(), random_);
        if (round % 5 == 4)
            texture.make_wide();
        if (texture.descriptor.height == 1 || texture.descriptor.target == TextureTarget::Image3D)
            continue;
        spec::Sampler sampler = random_sampler(texture.descriptor);
        sampler.reduction = spec::Reduction::Average;
        const bool offsets = !is_cube(texture.descriptor);
        const Warp warp = random_warp(round % 2 == 0 ? 0.05 : 2, offsets);
        const WarpFunction::Outputs out =
            Rig(texture, sampler, Instruction::Gather, offsets).run(inputs_of(warp));
        for (uint32_t lane = 0; lane < kLanes; ++lane) {
            const auto taps = ReferenceSampler(texture, sampler).footprint(warp[lane], 0, true);
            for (size_t i = 0; i < 4; ++i)
                EXPECT_NEAR(float_of(out[i][lane]), taps[(std::array{2, 3, 1, 0}[i])].second[0], 1e-6);
        }
    }
}

TEST_F(Sampling, AQuadIsUnaffectedByWildNeighbours)
{
    constexpr std::array<float, 8> kWild = {NAN,    INFINITY,      -INFINITY, 3e38F,
                                            -3e38F, 2147483648.0F, -1e-30F,   0};
    for (int round = 0; round < 200 && !HasFailure(); ++round) {
        SCOPED_TRACE(round);
        TestTexture texture(random_shape(), random_);
        if (round % 5 == 4)
            texture.make_wide();
        spec::Sampler sampler = random_sampler(texture.descriptor);
        sampler.max_anisotropy = below(2) * 8;
        sampler.unnormalized = below(8) == 0;
        const Rig rig(texture, sampler, below<Instruction>(4), below(2) == 0);
        WarpFunction::Inputs in = inputs_of(random_warp(0.05, false));
        const WarpFunction::Outputs calm = rig.run(in);
        for (const uint32_t live : {0xffff, 0x000f, 0}) {
            for (size_t i = 0; i < in.size(); ++i) {
                for (uint32_t lane = 0; lane < kLanes; ++lane)
                    in[i][lane] = i == kLive ? live >> lane & 1
                                  : lane < 4 ? in[i][lane]
                                             : bits_of(kWild[below(8)]);
            }
            const WarpFunction::Outputs out = rig.run(in, live & 0xf);
            for (uint32_t i = 0; i < 16 && live != 0; ++i)
                EXPECT_EQ(out[i / 4][i % 4], calm[i / 4][i % 4]);
        }
    }
}

// A warp of close lanes reads windows or swatches. With one quad far from the rest of its lanes, it gathers.
TEST_F(Sampling, MagnifiedQuadsGetTheBitsThatGathersGive)
{
    using enum DataLayout;
    for (int round = 0; round < 150 && !HasFailure(); ++round) {
        SCOPED_TRACE(round);
        const DataLayout layout = std::array{X8, X8Y8, X16, X8Y8Z8W8, X16Y16, X32, X16Y16Z16W16}[round % 7];
        const bool is_float = format::channel_bits(layout)[0] > 8 && below(2) == 0;
        const TextureTarget target =
            std::array{TextureTarget::Image3D, TextureTarget::Image2D, TextureTarget::Array2D}[round % 3];
        const TestTexture texture(
            {.format = make_format(layout, is_float ? spec::NumberType::Float : spec::NumberType::Unorm),
             .target = target,
             .tiling = spec::Tiling::Tiled,
             .level_count = below(4) == 0 ? 2U : 1U,
             .width = 9 + below(8),
             .height = 9 + below(8),
             .depth = target == TextureTarget::Image2D ? 1 : 9 + below(8)},
            random_);
        spec::Sampler sampler = random_sampler(texture.descriptor);
        sampler.min_filter = sampler.mag_filter = spec::Filter::Linear;
        const Rig rig(texture, sampler, Instruction::Explicit);
        for (int place = 0; place < 20; ++place) {
            Warp warp = random_warp(0.07, false);
            const WarpFunction::Outputs close = rig.run(inputs_of(warp));
            warp[15].coordinates[0] = warp[14].coordinates[0] > 0.5 ? 0.1 : 0.9;
            const WarpFunction::Outputs apart = rig.run(inputs_of(warp));
            for (uint32_t i = 0; i < 4 * 15; ++i) {
                if (!std::isnan(float_of(close[i % 4][i / 4])) ||
                    !std::isnan(float_of(apart[i % 4][i / 4]))) {
                    EXPECT_EQ(close[i % 4][i / 4], apart[i % 4][i / 4]) << "lane " << i / 4;
                }
            }
        }
    }
}

spec::Texture square(TextureTarget target, uint32_t levels)
{
    return {.format = make_format(DataLayout::X8Y8Z8W8, spec::NumberType::Unorm),
            .target = target,
            .tiling = spec::Tiling::Tiled,
            .level_count = levels,
            .width = 64,
            .height = 64,
            .depth = target == TextureTarget::Cube ? 6U : 1U};
}

/// A block of 4x4 pixels whose first two coordinates step by so much.
Warp grid(const std::array<double, 4>& origin, double step_x, double step_y)
{
    Warp warp;
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
        warp[lane].coordinates = origin;
        warp[lane].coordinates[0] += step_x * ((lane & 1) + (lane >> 1 & 2));
        warp[lane].coordinates[1] += step_y * ((lane >> 1 & 1) + (lane >> 2 & 2));
    }
    return warp;
}

constexpr spec::Sampler kTrilinear = {.min_filter = spec::Filter::Linear,
                                      .mag_filter = spec::Filter::Linear,
                                      .mip_filter = spec::MipFilter::Linear,
                                      .min_lod = -10,
                                      .max_lod = 10};

TEST_F(Sampling, TheLevelOfDetailIsTheLogarithmOfTheLongerStep)
{
    const TestTexture flat(square(TextureTarget::Image2D, 4), random_);
    const TestTexture cube(square(TextureTarget::Cube, 4), random_);
    const Rig flat_rig(flat, kTrilinear, Instruction::QueryLod);
    const Rig cube_rig(cube, kTrilinear, Instruction::QueryLod);
    for (double texels = 0.3; texels < 20; texels *= 1.3) {
        const WarpFunction::Outputs out = flat_rig.run(inputs_of(grid({}, 0.1 / 64, texels / 64)));
        EXPECT_NEAR(float_of(out[1][7]), std::log2(texels), 3e-3);
        EXPECT_NEAR(float_of(out[0][7]), std::clamp(std::log2(texels), 0.0, 3.0), 3e-3);
        EXPECT_NEAR(float_of(cube_rig.run(inputs_of(grid({0, 0, -4}, texels / 8, 0)))[1][0]),
                    std::log2(texels), 3e-3);
    }
}

TEST_F(Sampling, TheNearestLevelChangesAtTheHalf)
{
    const TestTexture texture(square(TextureTarget::Image2D, 2), random_);
    const Rig rig(texture, {.mip_filter = spec::MipFilter::Nearest, .max_lod = 10}, Instruction::Implicit);
    for (const uint32_t level : {0, 1}) {
        const double texels = std::exp2(level == 0 ? 0.499 : 0.501);
        EXPECT_FLOAT_EQ(float_of(rig.run(inputs_of(grid({}, texels / 64, 0)))[0][0]),
                        texture.element(level, 0, 0, 0)[0] / 255.0F);
    }
}

TEST_F(Sampling, TexelCentresGiveTheTexelsExactly)
{
    const TestTexture texture(square(TextureTarget::Image2D, 1), random_);
    const Warp warp = grid({6.5 / 64, 61.5 / 64}, 1.0 / 64, 1.0 / 64);
    const WarpFunction::Outputs linear = Rig(texture, kTrilinear, Instruction::Implicit).run(inputs_of(warp));
    EXPECT_EQ(linear, Rig(texture, {}, Instruction::Implicit).run(inputs_of(warp)));
    EXPECT_FLOAT_EQ(float_of(linear[2][15]), texture.element(0, 9, 0, 0)[2] / 255.0F);
}

TEST_F(Sampling, AnisotropyAveragesAlongTheMajorAxisOfAFinerLevel)
{
    const TestTexture texture(square(TextureTarget::Image2D, 5), random_);
    spec::Sampler sampler = kTrilinear;
    sampler.max_anisotropy = 16;
    // Zero offsets that might have differed keep lanes from trading work, which must change nothing.
    const Rig trading(texture, sampler, Instruction::Implicit);
    const Rig alone(texture, sampler, Instruction::Implicit, true);
    for (const auto& [step_x, step_y] : {std::pair{9.0, 1.5}, {2.75, 20.0}}) {
        const WarpFunction::Inputs in = inputs_of(grid({0.25, 0.5}, step_x / 64, step_y / 64));
        EXPECT_EQ(trading.run(in), alone.run(in));
    }

    const WarpFunction::Outputs out =
        trading.run(inputs_of(grid({10.5 / 64, 8.0 / 64}, 1.0 / 64, 16.0 / 64)));
    double sum = 0;
    for (uint32_t y = 0; y < 16; ++y)
        sum += texture.element(0, 10, y, 0)[0] / 255.0;
    EXPECT_NEAR(float_of(out[0][0]), sum / 16, 1e-5);
}

} // namespace
} // namespace mygpu::device::texture
