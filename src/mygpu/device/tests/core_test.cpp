// SPDX-License-Identifier: MIT
// Arenas, the memory map and the cores.
#include <gtest/gtest.h>

#include "mygpu/device/cores.h"

namespace mygpu::device {
namespace {

TEST(Arena, AllocationsAreAlignedAndApart)
{
    Arena arena;
    std::vector<std::span<std::byte>> blocks;
    for (size_t size_B = 1; size_B < 2'000'000; size_B = size_B * 3 / 2 + 1) {
        blocks.emplace_back(arena.allocate(size_B), size_B);
        EXPECT_EQ(reinterpret_cast<uintptr_t>(blocks.back().data()) % 64, 0U);
        std::memset(blocks.back().data(), static_cast<int>(blocks.size()), size_B);
    }
    for (size_t i = 0; i < blocks.size(); ++i) {
        EXPECT_EQ(blocks[i].front(), static_cast<std::byte>(i + 1));
        EXPECT_EQ(blocks[i].back(), static_cast<std::byte>(i + 1));
    }
}

TEST(Arena, ResetReusesItsSlabs)
{
    Arena arena;
    const std::byte* first = arena.allocate(100);
    arena.reset();
    EXPECT_EQ(arena.used_B(), 0U);
    EXPECT_EQ(arena.allocate(100), first);
}

TEST(MemoryMap, RangesMustLieWithinOneMapping)
{
    std::array<std::byte, 512> bytes{};
    const std::span all(bytes);
    const MemoryMap memory({{0x1100, all.last(256), false}, {0x1000, all.first(256)}});
    EXPECT_EQ(memory.writable(0x1010, 240).data(), &bytes[16]);
    EXPECT_EQ(memory.readable(0x1100, 256).data(), &bytes[256]);
    EXPECT_THROW((void)memory.readable(0x1010, 241), Fault);
    EXPECT_THROW((void)memory.readable(0xfff, 1), Fault);
    EXPECT_THROW((void)memory.readable(0x1200, 1), Fault);
    EXPECT_THROW((void)memory.readable(0x1010, UINT64_MAX), Fault);
    EXPECT_THROW((void)memory.writable(0x1100, 1), Fault);
}

TEST(Cores, EveryIndexRunsOnce)
{
    Cores cores({.threads = 5});
    cores.begin_job(nullptr);
    for (uint64_t count = 0; count < 300; ++count) {
        std::vector<std::atomic<int>> runs(count);
        cores.for_each(count, [&](Core& /*core*/, uint64_t index) { ++runs[index]; });
        ASSERT_TRUE(std::all_of(runs.begin(), runs.end(), [](const auto& n) { return n == 1; })) << count;
    }
}

TEST(Cores, AFaultOnAnyCoreEndsTheWorkAndOnlyThatJob)
{
    Cores cores({.threads = 4});
    cores.begin_job(nullptr);
    try {
        cores.for_each(UINT64_MAX, [](Core& /*core*/, uint64_t index) {
            if (index == 1000)
                raise_fault(FaultKind::BadAddress, "test", 0x42);
        });
        FAIL();
    } catch (const Fault& fault) {
        EXPECT_EQ(describe(fault), "bad address: test, address 0x42");
    }
    cores.begin_job(nullptr);
    std::atomic<uint64_t> sum = 0;
    cores.for_each(10, [&](Core& /*core*/, uint64_t index) { sum += index; });
    EXPECT_EQ(sum, 45U);
}

} // namespace
} // namespace mygpu::device
