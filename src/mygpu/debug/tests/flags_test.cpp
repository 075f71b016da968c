// SPDX-License-Identifier: MIT
// How MESA_DEBUG is read.
#include "mygpu/debug/flags.h"

#include <gtest/gtest.h>

#include <sstream>

namespace mygpu::debug {
namespace {

uint64_t bit(Flag flag)
{
    return uint64_t{1} << static_cast<unsigned>(flag);
}

TEST(Flags, CaseAndSpacesDoNotMatter)
{
    for (const char* list : {"cs,shaders", " CS , Shaders ", "shaders cs", ",,cs,\tSHADERS,"})
        EXPECT_EQ(parse_flags(list), bit(Flag::Cs) | bit(Flag::Shaders)) << list;
}

TEST(Flags, OtherWordsArePassedOver)
{
    EXPECT_EQ(parse_flags(""), 0U);
    EXPECT_EQ(parse_flags("1,silent,flush,css,c,shader"), 0U);
    EXPECT_EQ(parse_flags("context,sync"), bit(Flag::Sync));
}

TEST(Flags, HelpListsEveryFlagAndNoneContainsAWordOfMesas)
{
    std::istringstream help(describe_flags());
    uint64_t listed = 0;
    for (std::string line; std::getline(help, line);) {
        if (!line.starts_with("  "))
            continue;
        const std::string name = line.substr(2, line.find(' ', 2) - 2);
        listed |= parse_flags(name);
        for (const char* mesas : {"silent", "flush", "context", "incomplete_tex", "incomplete_fbo"})
            EXPECT_EQ(name.find(mesas), std::string::npos) << name;
    }
    EXPECT_EQ(listed, bit(Flag::Help) * 2 - 1);
}

} // namespace
} // namespace mygpu::debug
