// SPDX-License-Identifier: MIT
// A short, seeded round of each fuzzer, and every input with which one has found a fault.
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>

#include "mygpu/fuzz/seeds.h"

namespace mygpu::fuzz {

std::ostream& operator<<(std::ostream& stream, const Target& target)
{
    return stream << target.name;
}

namespace {

class Fuzzer : public testing::TestWithParam<Target> {
protected:
    static std::vector<Bytes> seeds()
    {
        Seeds all;
        add_seeds(SEED_CAPTURE, all);
        return {all[GetParam().name].begin(), all[GetParam().name].end()};
    }
};
INSTANTIATE_TEST_SUITE_P(Each, Fuzzer, testing::ValuesIn(kTargets), testing::PrintToStringParamName());

TEST_P(Fuzzer, AcceptsItsSeeds)
{
    ASSERT_FALSE(seeds().empty());
    for (const Bytes& seed : seeds())
        EXPECT_TRUE(GetParam().run(seed));
}

/// An input that is accepted is changed further, so that they grow ever stranger.
TEST_P(Fuzzer, FindsNothingInAShortRound)
{
    constexpr uint32_t kRounds = 300;
    const std::vector<Bytes> first = seeds();
    std::vector<Bytes> inputs = first;
    Dice dice(1);
    uint32_t accepted = 0;
    for (uint32_t round = 0; round < kRounds; ++round) {
        Bytes& input = dice.pick(inputs);
        Bytes changed = input;
        if (GetParam().mutate != nullptr)
            changed = GetParam().mutate(input, dice);
        else
            dice.pick(changed) ^= 1 << dice.below(8);
        if (GetParam().run(changed)) {
            ++accepted;
            input = dice.one_in(60) ? dice.pick(first) : changed;
        }
    }
    EXPECT_GT(accepted, kRounds / 30);
    EXPECT_LT(accepted, kRounds);
}

/// Each file is named for its target and its fault. A fault that is back ends the process.
TEST(Findings, AllStayMended)
{
    size_t files = 0;
    for (const auto& file : std::filesystem::directory_iterator(FINDINGS)) {
        const std::string name = file.path().filename();
        const auto* target = std::ranges::find(kTargets, name.substr(0, name.find('-')), &Target::name);
        ASSERT_NE(target, kTargets.end()) << name;
        target->run(read_input(file.path()));
        ++files;
    }
    EXPECT_GT(files, 0U);
}

} // namespace
} // namespace mygpu::fuzz
