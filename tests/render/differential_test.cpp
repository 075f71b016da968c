// SPDX-License-Identifier: MIT
// Random scenes give the same bits on the path under test, with several threads, as on the best path with
// one.
#include "tests/render/process.h"
#include "tests/render/random_scene.h"

#include <algorithm>
#include <cstdlib>

namespace mygpu::harness {
namespace {

uint32_t number_in(const char* variable, uint32_t otherwise)
{
    return std::getenv(variable) != nullptr ? std::stoul(std::getenv(variable)) : otherwise;
}

SceneResult draw_with(const std::string& path, uint32_t threads, uint32_t seed)
{
    terminate_display();
    if (path.empty())
        unsetenv("MYGPU_SIMD");
    else
        setenv("MYGPU_SIMD", path.c_str(), 1);
    setenv("MYGPU_THREADS", std::to_string(threads).c_str(), 1);
    const Context context({Profile::Compatibility, 4, 5});
    SceneResult result = draw_random_scene(seed);
    EXPECT_EQ(glGetError(), GLenum(GL_NO_ERROR));
    return result;
}

testing::AssertionResult same(const std::vector<uint32_t>& got, const std::vector<uint32_t>& expected)
{
    const auto [one, other] = std::ranges::mismatch(got, expected);
    if (one == got.end())
        return testing::AssertionSuccess();
    return testing::AssertionFailure() << (testing::Message() << "word " << one - got.begin() << " is "
                                                              << std::hex << *one << ", not " << *other);
}

TEST(Differential, RandomScenesAreTheSameOnEveryPathAndThreadCount)
{
    expect_in_new_process([] {
        const std::string path = std::getenv("MYGPU_SIMD") != nullptr ? std::getenv("MYGPU_SIMD") : "";
        const uint32_t first = number_in("MYGPU_TEST_SEED", 0);
        const uint32_t rounds = number_in("MYGPU_TEST_ROUNDS", is_sanitized() ? 8 : 40);
        uint32_t drawn = 0;
        for (uint32_t seed = first; seed < first + rounds; ++seed) {
            const SceneResult expected = draw_with("", 1, seed);
            SCOPED_TRACE("seed " + std::to_string(seed) + ": " + expected.description);
            const SceneResult got = draw_with(path, 2 + seed % 3 * 3, seed);
            EXPECT_TRUE(same(got.color, expected.color));
            EXPECT_TRUE(same(got.depth, expected.depth));
            EXPECT_TRUE(same(got.stencil, expected.stencil));
            EXPECT_EQ(got.samples_passed, expected.samples_passed);
            drawn += got.samples_passed > 100 ? 1 : 0;
        }
        EXPECT_GE(drawn, rounds * 3 / 4);
    });
}

} // namespace
} // namespace mygpu::harness
