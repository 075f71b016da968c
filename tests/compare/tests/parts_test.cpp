// SPDX-License-Identifier: MIT
// The text form, the rules of order, the model, the generator and the shrinker, with no driver.
#include <gtest/gtest.h>

#include <set>

#include "tests/compare/program/hazards.h"
#include "tests/compare/program/text.h"
#include "tests/compare/search/generator.h"
#include "tests/compare/search/growth.h"
#include "tests/compare/search/shrinker.h"
#include "tests/compare/search/verdict.h"

namespace mygpu::compare {
namespace {

/// The steps that must be put into a program.
std::string added_to(const std::string& text)
{
    const Program given = parse(text);
    Program added = repaired(given);
    std::erase_if(added, [&](const Step& step) { return std::count(given.begin(), given.end(), step) != 0; });
    return to_text(added);
}

TEST(Text, OnlyFieldsThatDifferFromTheirDefaultsArePrinted)
{
    const Step step = {.verb = Verb::Fill, .context = 1, .to = {{{64, 0, 0}, {66, 70, 1}}, 3}, .color = -256};
    EXPECT_EQ(to_text(step), "fill context=1 to=3 to.at=64,0,0 to.size=66,70,1 color=0xffffff00");
}

TEST(Growth, OnlyOneQuantityChanges)
{
    const auto program = [](const std::string& buffer, const std::string& image, int fills) {
        Program steps = parse("create to=1 target=buffer to.size=" + buffer +
                              "\ncreate to=2 target=array to.size=" + image);
        steps.insert(steps.end(), fills, {.verb = Verb::Fill, .to = {{}, 2}});
        return to_text(steps);
    };
    const auto grow = [&](Quantity quantity) {
        return to_text(grown(parse(program("8,1,1", "3,5,2", 1)), quantity, 4));
    };
    EXPECT_EQ(grow(Quantity::Draws), program("8,1,1", "3,5,2", 1));
    EXPECT_EQ(grow(Quantity::Transfers), program("8,1,1", "3,5,2", 4));
    EXPECT_EQ(grow(Quantity::BufferSizes), program("32,1,1", "3,5,2", 1));
    EXPECT_EQ(grow(Quantity::ImageSizes), program("8,1,1", "6,10,2", 1));
    EXPECT_EQ(grow(Quantity::Layers), program("8,1,1", "3,5,8", 1));
}

TEST(Text, RandomProgramsSurviveARoundTrip)
{
    for (uint64_t seed = 1; seed <= 20; seed++) {
        const Program program = generate(seed);
        EXPECT_TRUE(parse(to_text(program)) == program) << seed;
    }
}

TEST(Text, CommentsAndEmptyLinesAreSkipped)
{
    EXPECT_EQ(to_text(parse("# a report\n\n  flush   context=1 # why\n")), "flush context=1\n");
}

TEST(Text, AnErrorNamesItsLine)
{
    for (const char* line : {"paint", "draw z", "draw hue=1", "draw z=", "draw z=1x",
                             "draw z=99999999999999999999", "draw area.at=1,2", "draw blend=3"}) {
        try {
            parse(std::string("flush\n") + line);
            ADD_FAILURE() << line;
        } catch (const std::runtime_error& error) {
            EXPECT_TRUE(std::string_view(error.what()).starts_with("line 2: ")) << error.what();
        }
    }
}

TEST(Hazards, ContextsWaitOnlyWhereTheirTexelsMeet)
{
    const std::string start = "create to=1 to.size=8,8,1\nfinish\nfill to=1 to.size=4,8,1\n";
    EXPECT_EQ(added_to(start + "fill context=1 to=1 to.at=4,0,0"), "");
    EXPECT_EQ(added_to(start + "fill context=1 to=1 to.at=3,0,0"), "wait context=1\n");
}

TEST(Hazards, AStoreNeedsTheBarrierOfTheNextUse)
{
    EXPECT_EQ(added_to("create to=1\ndispatch to=1 write=image\ndownload from=1"),
              "barrier path=texture-update\n");
}

TEST(Hazards, SamplingAnAttachmentNeedsABarrierAfterWritesButNotBefore)
{
    const std::string start = "create to=1\ncreate to=2 format=depth16\nframebuffer color0=1 depth=2\n";
    const std::string sample = "draw from=2 read=fetch\n";
    const std::string write = "draw depth-test=always depth-write=1\n";
    EXPECT_EQ(added_to(start + write + sample), "texture-barrier\n");
    EXPECT_EQ(added_to(start + sample + write), "");
}

TEST(Model, KnowsWhatIsExactWhatIsCloseAndWhatIsUndefined)
{
    const Program program = parse("create to=1 to.size=4,1,1 format=r8 levels=2\n"
                                  "upload to=1 to.size=3,1,1 format=r8 color=10 gradient=20\n"
                                  "mipmap to=1\n"
                                  "download from=1 from.size=2,1,1 format=r8\n"
                                  "download from=1 from.level=1 from.size=2,1,1 format=r8\n");
    const auto fault = [&](const Readings& readings) {
        return find_fault(program, predict(program), {.readings = readings}).value_or("");
    };
    EXPECT_EQ(fault({{10, 30}, {20, 0}}), "");
    EXPECT_EQ(fault({{10, 30}, {22, 99}}), "");
    EXPECT_EQ(fault({{10, 31}, {20, 0}}),
              "step 4 reads 1 of 2 bytes wrong: byte 0 of texel 1,0,0 is 31, not 30");
    EXPECT_NE(fault({{10, 30}, {23, 0}}), "");
}

TEST(Generator, ProgramsAreValidRepeatableAndUseEveryVerb)
{
    std::set<Verb> verbs;
    for (uint64_t seed = 1; seed <= 50; seed++) {
        const Program program = generate(seed);
        EXPECT_TRUE(repaired(program) == program && generate(seed) == program) << seed;
        for (const Step& step : program)
            verbs.insert(step.verb);
    }
    EXPECT_EQ(verbs.size(), size_t(Verb::Wait) + 1);
}

TEST(Shrinker, KeepsOnlyWhatTheFailureNeeds)
{
    const auto blends = [](const Program& program) {
        EXPECT_TRUE(repaired(program) == program);
        return std::any_of(program.begin(), program.end(),
                           [](const Step& step) { return step.blend == Blend::Max; });
    };
    const Program program =
        parse("create to=1 to.size=9,9,1 format=rg8\n"
              "create to=2 target=buffer to.size=64,1,1\n"
              "fill to=2 to.size=64,1,1\n"
              "framebuffer context=1 color0=1\n"
              "clear context=1 color=7\n"
              "draw context=1 area.size=5,5,1 from=2 from.size=8,1,1 read=storage blend=max z=9\n"
              "download from=1 format=rg8\n");
    EXPECT_EQ(to_text(shrink(repaired(program), blends)),
              "create to=1\nframebuffer color0=1\ndraw blend=max\n");
}

TEST(Shrinker, LeavesAProgramThatNoChangeKeepsFailing)
{
    const Program program = parse("create to=1\nfill to=1 color=5\ndownload from=1\n");
    EXPECT_TRUE(shrink(program, [&](const Program& other) { return other == program; }) == program);
}

} // namespace
} // namespace mygpu::compare
