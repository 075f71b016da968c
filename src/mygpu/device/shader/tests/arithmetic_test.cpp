// SPDX-License-Identifier: MIT
// Arithmetic that the translator builds from several operations, against the host's.
#include <cmath>
#include <random>

#include "mygpu/device/shader/tests/warp_test.h"

namespace mygpu::device::shader {
namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();

class Arithmetic : public WarpTest {
protected:
    float apply(const std::string& name, float x, std::optional<float> y = {})
    {
        const Rows inputs{all(std::bit_cast<uint32_t>(x)), all(std::bit_cast<uint32_t>(y.value_or(0.0F)))};
        return std::bit_cast<float>(run(name + " r0, r0" + (y ? ", r1" : ""), inputs)[0][0]);
    }

    /// The worst error over a range, relative to the result or to `floor`, whichever is larger.
    double worst_error(const std::string& name, double (*exact)(double), double low, double high,
                       double floor)
    {
        run(name + " r1, r0");
        constexpr uint32_t kSteps = 20000;
        double worst = 0;
        for (uint32_t step = 0; step < kSteps; step += kLanes) {
            const Rows rows = run_again({lanes_of([&](uint32_t lane) {
                return static_cast<float>(low + (high - low) * (step + lane) / kSteps);
            })});
            for (uint32_t lane = 0; lane < kLanes; ++lane) {
                const double expected = exact(std::bit_cast<float>(rows[0][lane]));
                const double error = std::abs(std::bit_cast<float>(rows[1][lane]) - expected);
                if (!(error <= worst * std::max(std::abs(expected), floor)))
                    worst = std::isnan(error) ? HUGE_VAL : error / std::max(std::abs(expected), floor);
            }
        }
        return worst;
    }
};
MYGPU_TEST_ON_EACH_PATH(Arithmetic);

TEST_P(Arithmetic, ElementaryFunctionsAreAccurate)
{
    EXPECT_LT(worst_error("fexp2", std::exp2, -125.9, 127.9, 0), 3 * 0x1p-24);
    EXPECT_LT(worst_error("flog2", std::log2, 0.5, 2, 1), 0x1p-22);
    EXPECT_LT(worst_error("flog2", std::log2, 2, 100, 0), 3 * 0x1p-24);
    EXPECT_LT(worst_error("flog2", std::log2, 1e-30, 0.5, 0), 3 * 0x1p-24);
    for (const double range : {4.0, 1e4}) {
        EXPECT_LT(worst_error("fsin", std::sin, -range, range, 1), 0x1p-21);
        EXPECT_LT(worst_error("fcos", std::cos, -range, range, 1), 0x1p-21);
    }
}

TEST_P(Arithmetic, ElementaryFunctionsHaveTheirExactValues)
{
    for (const int exponent : {-126, -1, 0, 1, 10, 127}) {
        EXPECT_EQ(apply("fexp2", exponent), std::ldexp(1.0F, exponent));
        EXPECT_EQ(apply("flog2", std::ldexp(1.0F, exponent)), exponent);
    }
    EXPECT_EQ(apply("fexp2", -kInfinity), 0.0F);
    EXPECT_EQ(apply("fexp2", 128.0F), kInfinity);
    EXPECT_EQ(apply("flog2", 0.0F), -kInfinity);
    EXPECT_EQ(apply("flog2", -0.0F), -kInfinity);
    EXPECT_EQ(apply("flog2", kInfinity), kInfinity);
    EXPECT_TRUE(std::isnan(apply("flog2", -1.0F)));
    EXPECT_EQ(apply("fpow", 0.0F, 3.0F), 0.0F);
    EXPECT_EQ(apply("fpow", 0.0F, 0.0F), 1.0F);
    EXPECT_EQ(apply("fpow", 4.0F, 1.5F), 8.0F);
    EXPECT_EQ(apply("fsin", 0.0F), 0.0F);
    EXPECT_EQ(apply("fcos", 0.0F), 1.0F);
    for (const char* name : {"fsin", "fcos"})
        EXPECT_LE(std::abs(apply(name, 1e30F)), 1.0F);
    for (const char* name : {"fexp2", "flog2", "fsin", "fcos"})
        EXPECT_TRUE(std::isnan(apply(name, NAN))) << name;
}

TEST_P(Arithmetic, MinAndMaxPreferNumbers)
{
    for (const char* name : {"fmin", "fmax"}) {
        EXPECT_EQ(apply(name, NAN, 2.0F), 2.0F);
        EXPECT_EQ(apply(name, 2.0F, NAN), 2.0F);
    }
    EXPECT_EQ(apply("fsat", NAN), 0.0F);
}

TEST_P(Arithmetic, IntegersMatchTheHost)
{
    using Wide = int64_t;
    const auto s = [](uint32_t bits) { return Wide{static_cast<int32_t>(bits)}; };
    const Words edges{0,          1,          2,          3,          7,     0x7fffffff,
                      0x80000000, 0x80000001, 0xfffffffe, 0xffffffff, 65535, 65536};
    std::mt19937 random(1);
    const auto pick = [&](uint32_t) -> uint32_t {
        return random() % 2 == 0 ? edges[random() % edges.size()] : random() >> (random() % 32);
    };
    run("udiv r2, r0, r1\nurem r3, r0, r1\nidiv r4, r0, r1\nirem r5, r0, r1\numul_high r6, r0, r1\n"
        "imul_high r7, r0, r1\npopcount r0, r0\nbit_reverse r1, r1");
    for (int round = 0; round < 100; ++round) {
        const Rows inputs{lanes_of(pick), lanes_of(pick)};
        const Rows outputs = run_again(inputs);
        for (uint32_t lane = 0; lane < kLanes; ++lane) {
            const uint32_t a = inputs[0][lane];
            const uint32_t b = inputs[1][lane];
            Wide reversed = 0;
            for (int bit = 0; bit < 32; ++bit)
                reversed |= Wide{(b >> bit) & 1} << (31 - bit);
            const std::array<Wide, kRows> expected{std::popcount(a),
                                                   reversed,
                                                   b == 0 ? -1 : Wide{a / b},
                                                   b == 0 ? -1 : Wide{a % b},
                                                   b == 0 ? -1 : s(a) / s(b),
                                                   b == 0 ? -1 : s(a) % s(b),
                                                   static_cast<Wide>((uint64_t{a} * b) >> 32),
                                                   (s(a) * s(b)) >> 32};
            for (uint32_t r = 0; r < kRows; ++r)
                ASSERT_EQ(outputs[r][lane], static_cast<uint32_t>(expected[r]))
                    << "r" << r << " of " << a << ", " << b;
        }
    }
}

TEST_P(Arithmetic, DoublesKeepTheirLanes)
{
    const auto input = [](uint32_t lane) { return lane * 0x11111111U; };
    const Rows outputs = run(R"(u2d r8, r9, r0
                                i2d r10, r11, 3
                                ddiv r2, r3, r8, r9, r10, r11
                                d2u r4, r8, r9
                                dge r5, r10, r11, r8, r9
                                dmin r8, r9, r8, r9, -1, -1
                                d2f r6, r8, r9)",
                             {lanes_of(input)});
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
        EXPECT_EQ(std::bit_cast<double>(outputs[2][lane] | uint64_t{outputs[3][lane]} << 32),
                  input(lane) / 3.0);
        EXPECT_EQ(outputs[4][lane], input(lane));
        EXPECT_EQ(outputs[5][lane], lane == 0 ? UINT32_MAX : 0);
        EXPECT_EQ(std::bit_cast<float>(outputs[6][lane]), static_cast<float>(input(lane)));
    }
}

TEST_P(Arithmetic, DoublesKeepTheirLanesThroughChangesOfSign)
{
    const Rows outputs = run(R"(i2d r2, r3, r0
                                xor r4, r3, 0x80000000
                                dmul r4, r5, r2, r3, r2, r4
                                and r6, r5, 0x7fffffff
                                dadd r6, r7, r4, r6, r2, r3
                                d2i r0, r4, r5
                                d2i r1, r6, r7)",
                             {kLaneNumbers});
    EXPECT_EQ(outputs[0], lanes_of([](uint32_t lane) { return 0 - lane * lane; }));
    EXPECT_EQ(outputs[1], lanes_of([](uint32_t lane) { return lane * lane + lane; }));
}

} // namespace
} // namespace mygpu::device::shader
