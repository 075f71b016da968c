// SPDX-License-Identifier: MIT
// GLSL that takes the compiler's rarer paths, against the same computation in C++.
#include "tests/render/fixture.h"

#include <array>
#include <bit>

namespace mygpu::harness {
namespace {

class Language : public RenderTest {
protected:
    static constexpr uint32_t kInvocations = 40; // two warps and a half
    using Expected = std::function<uint32_t(uint32_t)>;

    Language() : RenderTest({Profile::Compatibility, 4, 5}) {}

    /// Runs `body` as the function `uint run(uint i)` for each invocation i of a workgroup. `zero` is a
    /// uniform.
    static void expect_results(const std::string& body, const Expected& expected)
    {
        std::string source = "#version 450\n";
        for (const char* extension :
             {"KHR_shader_subgroup_arithmetic", "KHR_shader_subgroup_ballot", "KHR_shader_subgroup_clustered",
              "KHR_shader_subgroup_quad", "KHR_shader_subgroup_shuffle",
              "KHR_shader_subgroup_shuffle_relative", "KHR_shader_subgroup_vote", "ARB_gpu_shader_int64"})
            source += std::string("#extension GL_") + extension + " : require\n";
        source += "layout(local_size_x = " + std::to_string(kInvocations) + ") in;\n" + R"(
            layout(std430, binding = 0) buffer Results { uint results[]; };
            uniform uint zero;
            uint run(uint i) {)" +
                  body + R"(}
            void main() { results[gl_LocalInvocationIndex] = run(gl_LocalInvocationIndex); })";
        use_program({Shader{GL_COMPUTE_SHADER, source}});

        std::vector<uint32_t> results(kInvocations);
        glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, make_buffer(GL_SHADER_STORAGE_BUFFER, results));
        glDispatchCompute(1, 1, 1);
        glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
        glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, kInvocations * sizeof(uint32_t), results.data());
        std::vector<uint32_t> wanted;
        for (uint32_t i = 0; i < kInvocations; i++)
            wanted.push_back(expected(i));
        EXPECT_EQ(results, wanted) << body;
    }

    /// The sum of `term(j)` over the invocations j of i's cluster.
    static uint32_t sum_over_cluster(uint32_t i, uint32_t size, const Expected& term)
    {
        uint32_t sum = 0;
        for (uint32_t j = i / size * size; j < (i / size + 1) * size && j < kInvocations; j++)
            sum += term(j);
        return sum;
    }
};

TEST_F(Language, MoreLiveValuesThanRegistersInADivergentLoop)
{
    constexpr uint32_t kValues = 200;
    std::string declarations, steps, total = "0u";
    for (uint32_t v = 0; v < kValues; v++) {
        const std::string name = "v" + std::to_string(v);
        declarations += "uint " + name + " = i * " + std::to_string(v) + "u;\n";
        steps += name + " = " + name + " * 3u + v" + std::to_string((v + 7) % kValues) + ";\n";
        total += " ^ " + name;
    }
    const std::string loop = "for (uint n = 0u; n < i % 5u; n++) {" + steps + "}";
    expect_results(declarations + loop + "return " + total + ";", [](uint32_t i) {
        std::array<uint32_t, kValues> values{};
        for (uint32_t v = 0; v < kValues; v++)
            values[v] = i * v;
        for (uint32_t step = 0; step < i % 5 * kValues; step++)
            values[step % kValues] = values[step % kValues] * 3 + values[(step + 7) % kValues];
        uint32_t all = 0;
        for (const uint32_t value : values)
            all ^= value;
        return all;
    });
}

TEST_F(Language, ValuesSwapInALoopThatLanesLeaveAtDifferentTimes)
{
    const char* body = R"(
        uint a = 1u, b = 2u + zero, c = 3u, n = 0u;
        for (; n < i; n++) {
            uint t = a; a = b; b = c; c = t;
            if (n % 3u == i % 4u) continue;
            a += n;
            if (a > 60u) break;
        }
        if (n > 5u + zero) results[i] = 0u; else c++;
        return a + 100u * b + 10000u * c;)";
    expect_results(body, [](uint32_t i) {
        uint32_t a = 1, b = 2, c = 3, n = 0;
        for (; n < i; n++) {
            std::swap(a, b);
            std::swap(b, c);
            if (n % 3 != i % 4 && (a += n) > 60)
                break;
        }
        return a + 100 * b + 10000 * (c + (n <= 5));
    });
}

TEST_F(Language, ArraysOfEverySizeTakeAnIndexForEachLane)
{
    for (const uint32_t length : {3, 16, 17, 300}) {
        const std::string body = "const uint N = " + std::to_string(length) + R"(u;
            uint array[N];
            for (uint n = 0u; n < N; n++) array[n] = n * i;
            array[i * 7u % N] = 1u;
            return array[i % N] + array[N - 1u];)";
        expect_results(body, [=](uint32_t i) {
            auto element = [&](uint32_t n) { return n == i * 7 % length ? 1 : n * i; };
            return element(i % length) + element(length - 1);
        });
    }
}

TEST_F(Language, WholeQuotientsAndPowersAreExact)
{
    for (const char* divisor : {"3.0", "41.0", "255.0", "float(zero + 47u)"}) {
        expect_results(std::string("float d = ") + divisor + "; return uint(floor(float(i * uint(d)) / d));",
                       [](uint32_t i) { return i; });
    }
    expect_results("return uint(pow(float(i % 5u), 10.0));", [](uint32_t i) {
        return std::array<uint32_t, 5>{0, 1, 1024, 59049, 1048576}[i % 5];
    });
}

TEST_F(Language, WideTypesKeepAllTheirBits)
{
    expect_results("uint64_t x = 0xfedcba9876543210ul * i; return uint((x / (i + 3u) + x % 1000003ul) >> i);",
                   [](uint32_t i) {
                       const uint64_t x = 0xfedcba9876543210 * i;
                       return static_cast<uint32_t>((x / (i + 3) + x % 1000003) >> i);
                   });
    expect_results("return unpackDouble2x32(clamp(1.0lf / (double(i) - 2.5lf), 0.0lf, 1.0lf) - 3.0lf).x;",
                   [](uint32_t i) {
                       const double quotient = 1 / (i - 2.5);
                       return static_cast<uint32_t>(std::bit_cast<uint64_t>((quotient < 0   ? 0
                                                                             : quotient > 1 ? 1
                                                                                            : quotient) -
                                                                            3));
                   });
}

TEST_F(Language, WideDivisionIsExactBesideEveryMultiple)
{
    // Divisors of every length, and dividends at and just below their first, last and other multiples.
    const std::string cases = R"(
        uint wrong = 0u;
        uint64_t seed = 0x9e3779b97f4a7c15ul * (i + 1u);
        for (uint k = zero; k < 512u; k++) {
            seed = seed * 6364136223846793005ul + 1442695040888963407ul;
            uint64_t d = max((k % 3u == 0u ? ~0ul : seed) >> (k % 64u), 1ul) + (i & 1u);
            d = max(d, 1ul);
            uint64_t n = i % 8u < 2u ? ~0ul : (seed * seed) >> (k / 8u * (i / 8u) % 64u);
            for (uint round = zero; round < 3u; round++) {
                uint64_t q = 0ul, r = 0ul;
                for (int bit = 63 + int(zero); bit >= 0; bit--) {
                    bool carries = (r >> 63) != 0ul;
                    r = r << 1 | (n >> bit & 1ul);
                    if (carries || r >= d) { r -= d; q |= 1ul << bit; }
                }
                wrong += uint(n / d != q) + uint(n % d != r);
                n -= round == 0u ? r : 1ul;
            }
        }
        return wrong;)";
    expect_results(cases, [](uint32_t) { return 0; });

    expect_results("int64_t n = int64_t(0xfedcba9876543210ul * i), d = (int64_t(i) - 20l) * 1000003l + 1l;"
                   "return uint(n / d + (n / 7l >> 20) + int64_t(uint64_t(n) / 7ul + uint64_t(n) % 10ul));",
                   [](uint32_t i) {
                       const uint64_t bits = 0xfedcba9876543210 * i;
                       const auto n = static_cast<int64_t>(bits);
                       const int64_t d = (int64_t{i} - 20) * 1000003 + 1;
                       return static_cast<uint32_t>(n / d + (n / 7 >> 20) + bits / 7 + bits % 10);
                   });
}

TEST_F(Language, SharedAtomicsDoWhatThoseOnBuffersDo)
{
    for (const std::string type : {"int", "uint"}) {
        for (const std::string call :
             {"Add(word, v)", "Min(word, v)", "Max(word, v)", "And(word, v)", "Or(word, v)", "Xor(word, v)",
              "Exchange(word, v)", "CompSwap(word, T(i % 4u * 0x55555555u), v)"}) {
            // Lanes act in order, and a third of them sit it out.
            use_program({Shader{GL_COMPUTE_SHADER,
                                "#version 450\n#define T " + type + "\n#define ACT(word) atomic" + call + R"(
                layout(local_size_x = 16) in;
                layout(std430, binding = 0) buffer Results { T words[4], own_words[4], olds[16], own_olds[16]; };
                shared T own[4];
                void main() {
                    uint i = gl_LocalInvocationIndex;
                    T v = T(i * 0x9e3779b9u);
                    if (i < 4u)
                        own[i] = words[i] = T(i * 0x55555555u);
                    barrier();
                    if (i % 3u != 0u) {
                        olds[i] = ACT(words[i % 4u]);
                        own_olds[i] = ACT(own[i % 4u]);
                    }
                    barrier();
                    if (i < 4u)
                        own_words[i] = own[i];
                })"}});
            std::vector<uint32_t> results(40);
            glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, make_buffer(GL_SHADER_STORAGE_BUFFER, results));
            glDispatchCompute(1, 1, 1);
            glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
            glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, results.size() * sizeof(uint32_t),
                               results.data());
            const auto part = [&](int first, int count) {
                return std::vector(&results[first], &results[first] + count);
            };
            EXPECT_NE(part(0, 4), (std::vector<uint32_t>{0, 0x55555555, 0xaaaaaaaa, ~0U})) << type << call;
            EXPECT_EQ(part(4, 4), part(0, 4)) << type << call;
            EXPECT_EQ(part(24, 16), part(8, 16)) << type << call;
        }
    }
}

TEST_F(Language, DoublesRoundUpToTheLeastNormalFloat)
{
    expect_results(
        "return floatBitsToUint(float(packDouble2x32(uvec2(i << 28, 0x380fffffu | i / 16u << 31))));",
        [](uint32_t i) { return (i % 16 >= 14 ? 0x00800000 : 0) | i / 16 << 31; });
}

TEST_F(Language, ScansSeeOnlyActiveLanes)
{
    expect_results("return subgroupAdd(i);",
                   [](uint32_t i) { return sum_over_cluster(i, 16, std::identity()); });
    expect_results("return subgroupClusteredAdd(i, 4u);",
                   [](uint32_t i) { return sum_over_cluster(i, 4, std::identity()); });
    expect_results("if (i % 3u == 0u) return 0u; return subgroupExclusiveAdd(i);", [](uint32_t i) {
        return sum_over_cluster(i, 16, [=](uint32_t j) { return i % 3 != 0 && j % 3 != 0 && j < i ? j : 0; });
    });
    expect_results("return uint(subgroupInclusiveMax(dvec2(i % 7u, -1)).x);",
                   [](uint32_t i) { return i / 16 * 16 <= i - i % 7 - 1 && i >= 7 ? 6 : i % 7; });
    expect_results("return uint(subgroupInclusiveXor(i % 2u == 1u));",
                   [](uint32_t i) { return (i % 16 + 1) / 2 % 2; });
}

TEST_F(Language, LanesVoteAndTradeValues)
{
    expect_results("return subgroupShuffleXor(i * i, 5u);", [](uint32_t i) { return (i ^ 5) * (i ^ 5); });
    expect_results("return subgroupQuadSwapDiagonal(i) + 100u * subgroupQuadBroadcast(i, 2u);",
                   [](uint32_t i) { return (i ^ 3) + 100 * (i / 4 * 4 + 2); });
    expect_results(
        "if (i % 16u < 3u) return 0u; return subgroupBroadcastFirst(i) + 100u * uint(subgroupElect());",
        [](uint32_t i) { return i % 16 < 3 ? 0 : i / 16 * 16 + 3 + 100 * (i % 16 == 3); });
    expect_results("return subgroupBallot(i % 2u == 0u).x + gl_SubgroupLtMask.x;",
                   [](uint32_t i) { return (i < 32 ? 0x5555 : 0x55) + (1U << i % 16) - 1; });
    expect_results("return uint(subgroupAny(i == 17u)) + 2u * uint(subgroupAll(i != 3u)) + 4u * "
                   "uint(subgroupAllEqual(i / 20u));",
                   [](uint32_t i) {
                       return std::array<uint32_t, 3>{4, 3, 6}[i / 16];
                   });
}

TEST_F(Language, DerivativesSurviveADiscard)
{
    use_fragment_shader(R"(
        void main() {
            float x = gl_FragCoord.x * 0.5;
            if (mod(gl_FragCoord.y, 2.0) < 1.0) discard;
            float y = gl_FragCoord.y * 0.25;
            gl_FragColor = vec4(dFdx(x) * 2.0, abs(dFdy(y)) * 4.0, 1, 1);
        })");
    draw_rectangle();
    EXPECT_TRUE(shows([](int, int y) { return y % 2 == 0 ? kBlack : kWhite; }));
}

} // namespace
} // namespace mygpu::harness
