// SPDX-License-Identifier: MIT
// Known results of the operations, on every path. The differential tests show only that the paths agree.
#include <bit>
#include <functional>
#include <numeric>

#include <gtest/gtest.h>

#include "mygpu/device/vir/tests/executors.h"

namespace mygpu::device::vir {
namespace {

using Words = std::array<uint32_t, kLanes>;

constexpr uint32_t kNan = 0x7fc00000;
constexpr uint32_t kInfinity = 0x7f800000;
constexpr uint32_t kMinusZero = 0x80000000;
constexpr uint32_t kDenormal = 0x007fffff;

uint32_t bits(float value)
{
    return std::bit_cast<uint32_t>(value);
}

struct Case {
    uint32_t a = 0;
    uint32_t b = 0;
    uint32_t expected = 0;
};

/// Checks the operation both as it runs and as it folds.
void check(const std::function<Value(Int, Int)>& operation, std::initializer_list<Case> cases)
{
    for (const Case& known : cases) {
        Builder folder;
        const Int folded = {operation(folder.constant(known.a), folder.constant(known.b))};
        EXPECT_EQ(constant_of(folded), known.expected) << std::hex << known.a << ", " << known.b;

        for (const VectorPath path : host_paths()) {
            Builder b;
            const Int x = b.load_splat(b.argument(), Access::Ordered);
            const Int y = b.load_splat(b.argument() + 4, Access::Ordered);
            b.store(b.argument(), {operation(x, y)});
            Words words = {known.a, known.b};
            run_to_end(*b.finish(path, "test"), words.data());
            EXPECT_EQ(words.back(), known.expected) << std::hex << known.a << ", " << known.b;
        }
    }
}

/// Runs a routine on 256 words that count from zero, and compares the first of them afterwards.
void check_memory(const std::function<void(Builder&, Scalar)>& build, const std::vector<uint32_t>& expected)
{
    for (const VectorPath path : host_paths()) {
        Builder b;
        build(b, b.argument());
        std::vector<uint32_t> words(256);
        std::iota(words.begin(), words.end(), 0);
        run_to_end(*b.finish(path, "test"), words.data());
        words.resize(expected.size());
        EXPECT_EQ(words, expected) << "path " << static_cast<int>(path);
    }
}

void check_lanes(const std::function<Int(Builder&, Int)>& operation, const Words& expected)
{
    check_memory(
        [&](Builder& b, Scalar words) { b.store(words, operation(b, b.load(words, Access::Ordered))); },
        {expected.begin(), expected.end()});
}

TEST(VirOperations, DenormalsCountAsZero)
{
    check([](Int a, Int b) { return as_float(a) + as_float(b); }, {{kDenormal, kDenormal, 0}});
    check([](Int a, Int b) { return as_float(a) * as_float(b); },
          {{bits(-0x1p-126F), bits(0.5F), kMinusZero}});
    check([](Int a, Int b) { return to_int(as_float(a) == as_float(b)); },
          {{kDenormal, 0, ~0U}, {kNan, kNan, 0}});
    check([](Int a, Int) { return ceil(as_float(a)); }, {{kDenormal, 0, 0}, {bits(-0.5F), 0, kMinusZero}});
}

TEST(VirOperations, FmaRoundsOnce)
{
    check([](Int a, Int b) { return fma(as_float(a), as_float(a), -as_float(b)); },
          {{bits(1 + 0x1p-23F), bits(1 + 0x1p-22F), bits(0x1p-46F)}});
}

TEST(VirOperations, MinAndClampDropANanOnTheLeft)
{
    check([](Int a, Int b) { return min(as_float(a), as_float(b)); },
          {{kNan, bits(1), bits(1)}, {0, kMinusZero, kMinusZero}});
    check([](Int a, Int) { return clamp(as_float(a), 0.25F, 1.0F); },
          {{kNan, 0, bits(0.25F)}, {kInfinity, 0, bits(1)}});
}

/// A generator may use its CPU's own minimum and maximum where it knows enough about the arguments.
TEST(VirOperations, MinAndMaxKeepTheirRulesBesideConstants)
{
    constexpr uint32_t kSignallingNan = 0x7f800001;
    check([](Int a, Int) { return max(as_float(a), 0.0F); },
          {{kSignallingNan, 0, 0}, {kMinusZero, 0, 0}, {kDenormal, 0, 0}});
    check([](Int a, Int) { return max(as_float(a), -0.0F); }, {{0, 0, kMinusZero}, {kNan, 0, kMinusZero}});
    check([](Int a, Int) { return min(as_float(a), 0.0F); }, {{kMinusZero, 0, 0}, {kSignallingNan, 0, 0}});
    check([](Int a, Int b) { return clamp(as_float(a), 0.0F, as_float(b)); },
          {{0, kMinusZero, kMinusZero}, {bits(1), kNan, kNan}, {bits(1), kDenormal, 0}});
    check([](Int a, Int b) { return max(as_float(a), as_float(b)); },
          {{kDenormal, bits(-1), 0}, {0, kMinusZero, kMinusZero}});
}

TEST(VirOperations, ANewNanIsTheHostsOwn)
{
    const uint32_t own = host::can_run(VectorPath::Neon) ? kNan : kNan | kMinusZero;
    check([](Int a, Int b) { return as_float(a) * as_float(b); }, {{kInfinity, 0, own}});
}

TEST(VirOperations, ConversionsAreDefinedOutOfRange)
{
    check([](Int a, Int) { return trunc_to_int(as_float(a)); },
          {{bits(-1.9F), 0, ~0U}, {bits(0x1p31F), 0, 0x80000000}, {kNan, 0, 0x80000000}});
    check([](Int a, Int) { return round_to_int(as_float(a)); }, {{bits(2.5F), 0, 2}, {bits(3.5F), 0, 4}});
    check([](Int a, Int) { return floor_to_int(as_float(a)); }, {{bits(-0.1F), 0, ~0U}});
    check([](Int a, Int) { return trunc_to_unsigned(as_float(a)); },
          {{bits(-3), 0, 0}, {kNan, 0, 0}, {bits(0x1.8p31F), 0, 0xc0000000}, {bits(0x1p32F), 0, ~0U}});
    check([](Int a, Int) { return unsigned_to_float(a); },
          {{~0U, 0, bits(0x1p32F)}, {0x80000081, 0, 0x4f000001}});
}

TEST(VirOperations, HalvesKeepTheirDenormals)
{
    check([](Int a, Int) { return half_to_float(a); },
          {{0xabcd0001, 0, bits(0x1p-24F)}, {0xfc00, 0, 0xff800000}});
    check([](Int a, Int) { return float_to_half(as_float(a)); }, {{bits(0x1p-25F), 0, 0},
                                                                  {bits(0x1.8p-24F), 0, 2},
                                                                  {bits(65519), 0, 0x7bff},
                                                                  {bits(65520), 0, 0x7c00}});
}

TEST(VirOperations, LongShiftsEmptyTheLane)
{
    check([](Int a, Int b) { return a << b; }, {{1, 31, 0x80000000}, {1, 32, 0}});
    check([](Int a, Int b) { return shift_right_signed(a, b); }, {{0x80000000, 256, ~0U}});
    check([](Int a, Int) { return leading_zeros(a); }, {{0, 0, 32}, {0x01ffffff, 0, 7}, {~0U, 0, 0}});
}

TEST(VirOperations, NarrowLanesKeepToThemselves)
{
    check([](Int a, Int b) { return add_16(a, b); }, {{0x0001ffff, 1, 0x00010000}});
    check([](Int a, Int b) { return mul_round_signed_16(a, b); }, {{0xfffd0003, 0x40004000, 0xffff0002}});
    check([](Int a, Int b) { return add_saturate_unsigned_8(a, b); }, {{0x01f0, 0x0120, 0x02ff}});
}

/// NEON reads neighbouring uniforms together, and multiplies by single lanes.
TEST(VirOperations, EachUniformOfAMatrixIsItsOwn)
{
    for (const VectorPath path : host_paths()) {
        std::array<float, 2 * kLanes> numbers{};
        for (uint32_t i = 0; i < kLanes; ++i) {
            numbers[i] = static_cast<float>(i);
            numbers[kLanes + i] = static_cast<float>(1U << i);
        }
        Builder b;
        const Float x = as_float(b.load(b.argument(), Access::Ordered));
        Float sum = x;
        for (const int64_t index : {1, 2, 4, 5, 6, 8, 9, 10, 11, 12})
            sum = fma(x, as_float(b.load_splat(b.argument() + 4 * (kLanes + index), Access::Constant)), sum);
        b.store(b.argument(), as_int(sum));
        run_to_end(*b.finish(path, "test"), numbers.data());
        for (uint32_t i = 0; i < kLanes; ++i)
            EXPECT_EQ(numbers[i], static_cast<float>(i * 0b1'1111'0111'0111)) << host::name_of(path);
    }
}

TEST(VirOperations, LanesMove)
{
    check_lanes([](Builder&, Int x) { return shuffle_pairs(x, x + 100U, 3, 0, 1, 1); },
                {3, 0, 101, 101, 7, 4, 105, 105, 11, 8, 109, 109, 15, 12, 113, 113});
    check_lanes([](Builder&, Int x) { return permute(x, x + 100U, x * 5U); },
                {0, 5, 10, 15, 104, 109, 114, 3, 8, 13, 102, 107, 112, 1, 6, 11});
    check_lanes(
        [](Builder&, Int x) {
            return select(less_signed(x, 2U), splat(first_lane(x, greater_signed(x, 8U))), 0U);
        },
        {9, 9});
}

TEST(VirOperations, GathersFollowTheirOffsets)
{
    check_lanes(
        [](Builder& b, Int x) {
            return b.gather(b.argument() + 400, x - 2U, 8, less_signed(x, 4U), Access::Ordered);
        },
        {96, 98, 100, 102});
    for (const uint32_t words : {2U, 4U}) {
        check_lanes([&](Builder& b,
                        Int x) { return b.gather_words(b.argument(), x * 40U, words, Access::Ordered)[1]; },
                    {1, 11, 21, 31, 41, 51, 61, 71, 81, 91, 101, 111, 121, 131, 141, 151});
    }
}

TEST(VirOperations, LaterLanesWinAStore)
{
    check_memory(
        [](Builder& b, Scalar words) {
            const Int x = b.load(words + 64, Access::Ordered);
            b.scatter(words, (x & 1U) * 4U, x, less_signed(x, 29U));
        },
        {28, 27, 2});
    check_memory(
        [](Builder& b, Scalar words) {
            const Scalar zero = b.constant_scalar(0);
            b.store_quads(words, {zero, zero, zero, zero}, b.load(words + 64, Access::Ordered),
                          b.constant_mask(0x1253));
        },
        {28, 25, 22, 3});
}

TEST(VirOperations, RecordsHoldOneLaneEach)
{
    check_memory(
        [](Builder& b, Scalar words) {
            const Int x = b.load(words, Access::Ordered);
            b.store_records(words, 20, {x + 100U, x + 200U, x + 300U, x + 400U});
        },
        {100, 200, 300, 400, 4, 101, 201, 301, 401, 9, 102});
}

TEST(VirOperations, VariablesSwapRoundALoopAndOverYields)
{
    check_memory(
        [](Builder& b, Scalar words) {
            const auto previous = b.variable(b.constant_scalar(0));
            const auto current = b.variable(b.constant_scalar(1));
            b.begin_loop();
            const Scalar next = b.get(previous) + b.get(current);
            b.break_if(less_signed(b.constant_scalar(100), next));
            b.set(previous, b.get(current));
            b.yield();
            b.set(current, next);
            b.end_loop();
            b.store_scalar(words, b.get(previous), 4);
            b.store_scalar(words + 4, b.get(current), 4);
        },
        {55, 89});
}

} // namespace
} // namespace mygpu::device::vir
