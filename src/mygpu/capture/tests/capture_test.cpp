// SPDX-License-Identifier: MIT
// Memory in, file, memory out; and files that are damaged in every way.
#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>
#include <random>

#include "mygpu/capture/player.h"
#include "mygpu/capture/session.h"
#include "mygpu/decode/tests/stream_builder.h"
#include "mygpu/embedded/sparse.h"

namespace mygpu::capture {
namespace {

using testing::HasSubstr;

constexpr uint64_t kBase = uint64_t{1} << 32;

std::vector<std::byte> noise(size_t size_B)
{
    std::mt19937 random(size_B);
    std::vector<std::byte> bytes(size_B);
    for (std::byte& byte : bytes)
        byte = static_cast<std::byte>(random());
    return bytes;
}

decode::Memory memory_of(std::span<const std::byte> bytes, uint64_t address = kBase)
{
    decode::Memory memory;
    memory.add({address, bytes});
    return memory;
}

class Capture : public testing::Test {
protected:
    ~Capture() override { unlink(path.c_str()); }

    [[nodiscard]] std::string contents() const
    {
        std::ifstream file(path);
        return {std::istreambuf_iterator<char>(file), {}};
    }

    /// Why the capture cannot be read to its end, if it cannot.
    std::string problem()
    try {
        Player player(path);
        for (jobs_read = 0; player.next_job(); ++jobs_read) {
        }
        return "";
    } catch (const Error& error) {
        return error.what();
    }

    std::string problem_with(const std::string& file)
    {
        std::ofstream(path) << file;
        return problem();
    }

    static void record(Recorder& recorder, const decode::Memory& memory)
    {
        recorder.begin_job(memory, {}, {});
        recorder.end_job(memory, {});
    }

    std::string two_small_jobs()
    {
        std::vector<std::byte> bytes(4096);
        Recorder recorder(path);
        record(recorder, memory_of(bytes));
        bytes[9] = std::byte{1};
        record(recorder, memory_of(bytes));
        return contents();
    }

    std::string path = testing::TempDir() + "capture_test." + std::to_string(getpid());
    int jobs_read = 0;
};

TEST_F(Capture, EachJobGetsItsMemoryAndUnchangedPagesAreStoredOnce)
{
    std::vector<std::byte> first = noise(3 << 19);
    const std::vector<std::byte> original = first;
    const std::vector<std::byte> second = noise(8192);
    Recorder recorder(path);
    record(recorder, memory_of(first));
    first[5000] ^= std::byte{1};
    record(recorder, memory_of(first));
    record(recorder, memory_of(second, kBase + 4096));
    EXPECT_LT(contents().size(), first.size() + 4096 + second.size() + 1000);

    Player player(path);
    const std::pair<uint64_t, const std::vector<std::byte>&> expected[] = {
        {kBase, original}, {kBase, first}, {kBase + 4096, second}};
    for (const auto& [address, bytes] : expected) {
        ASSERT_TRUE(player.next_job());
        EXPECT_EQ(player.memory().regions().size(), 1U);
        EXPECT_TRUE(std::ranges::equal(player.memory().from(address), bytes));
        EXPECT_EQ(player.outcome()->hashes.at(0).hash, PageHashes({kBase, bytes}).combined());
    }
    EXPECT_FALSE(player.next_job());
}

TEST_F(Capture, OfWhatAJobWritesOnlyTimesAreStored)
{
    std::vector<std::byte> bytes(8192);
    decode::StreamBuilder(bytes, kBase).emit(spec::WriteTimestamp{kBase + 5000});
    Recorder recorder(path);
    recorder.begin_job(memory_of(bytes), {kBase}, std::array{AddressRange{kBase + 4096, 4096}});
    bytes[5000] = bytes[6000] = std::byte{1};
    recorder.end_job(memory_of(bytes), {});

    Player player(path);
    ASSERT_TRUE(player.next_job() && player.outcome());
    EXPECT_EQ(player.memory().from(kBase)[5000], std::byte{1});
    EXPECT_EQ(player.memory().from(kBase)[6000], std::byte{0});
}

TEST_F(Capture, WhatAnotherThreadWritesDuringAJobIsStoredForTheNext)
{
    std::vector<std::byte> bytes(4 * 4096);
    const std::array written{AddressRange{kBase + 4000, 4500}, AddressRange{kBase + 8600, 64}};
    const std::array by_the_job{4000, 6000, 8499, 8600};
    Recorder recorder(path);
    recorder.begin_job(memory_of(bytes), {}, written);
    for (const int place : by_the_job)
        bytes[place] = std::byte{1};
    const std::vector<std::byte> replayed = bytes;
    for (const int place : {3999, 8500, 8664, 15000})
        bytes[place] = std::byte{2};
    recorder.end_job(memory_of(bytes), {});
    record(recorder, memory_of(bytes));

    Player player(path);
    ASSERT_TRUE(player.next_job());
    for (const int place : by_the_job)
        player.memory_map()->find(kBase)->bytes[place] = std::byte{1};
    EXPECT_EQ(player.outcome()->hashes.at(0).hash, PageHashes({kBase, replayed}).combined());
    ASSERT_TRUE(player.next_job());
    EXPECT_TRUE(std::ranges::equal(player.memory().from(kBase), bytes));
}

TEST_F(Capture, OnlyCommittedPagesAreStored)
{
    constexpr uint64_t kSize_B = uint64_t{1} << 40;
    constexpr uint64_t kPage_B = device::kSparsePage_B;
    constexpr uint64_t kLast = kBase + kSize_B - kPage_B;
    const device::MemoryMap live(
        {embedded::sparse_mapping(kBase, kSize_B, embedded::allocate_sparse(kSize_B))});
    decode::Memory memory;
    memory.add(range_of(live.mappings()[0]));
    Recorder recorder(path);
    live.commit(kBase, 3 * kPage_B, true);
    live.commit(kLast, kPage_B, true);
    for (const uint64_t address : {kBase, kBase + kPage_B, kLast})
        live.write(address, uint8_t{1});
    record(recorder, memory);
    live.commit(kBase, 2 * kPage_B, false);
    live.commit(kBase, kPage_B, true);
    record(recorder, memory);
    EXPECT_LT(contents().size(), 1000U);

    Player player(path);
    using Binds = std::vector<decode::PageBind>;
    const std::pair<Binds, uint8_t> expected[] = {{{{kBase, 3 * kPage_B, true}, {kLast, kPage_B, true}}, 1},
                                                  {{{kBase + kPage_B, kPage_B, false}}, 0}};
    for (const auto& [binds, value] : expected) {
        ASSERT_TRUE(player.next_job());
        EXPECT_TRUE(std::ranges::equal(player.binds(), binds));
        EXPECT_EQ(player.memory_map()->read<uint8_t>(kBase), value);
        EXPECT_EQ(player.memory_map()->read<uint8_t>(kBase + kPage_B), value);
        EXPECT_EQ(player.memory_map()->read<uint8_t>(kLast), 1);
        EXPECT_TRUE(player.matches(player.outcome()->hashes.at(0)));
    }
}

TEST_F(Capture, UntouchedPagesAreNotRead)
{
    constexpr uint64_t kSize_B = uint64_t{4} << 30;
    const auto host = host::HostMemory::allocate(kSize_B);
    decode::Memory memory;
    memory.add(range_of({kBase, host->bytes()}));
    Recorder recorder(path);
    host->bytes().back() = std::byte{1};
    recorder.begin_job(memory, {}, std::array{AddressRange{kBase, kSize_B}});
    host->bytes().front() = std::byte{2};
    recorder.end_job(memory, {});
    EXPECT_EQ(host::touched_runs(host->bytes(), host::Backing::Anonymous).size(), 2U);

    Player player(path);
    ASSERT_TRUE(player.next_job());
    const MappingHash recorded = player.outcome()->hashes.at(0);
    EXPECT_FALSE(player.matches(recorded));
    player.memory_map()->write(kBase, uint8_t{2});
    EXPECT_TRUE(player.matches(recorded));
}

TEST_F(Capture, WhatAFaultedJobMayHaveWrittenIsUndone)
{
    std::vector<std::byte> bytes(8192);
    bytes[0] = std::byte{1};
    Recorder recorder(path);
    recorder.begin_job(memory_of(bytes), {}, {});
    recorder.end_job(memory_of(bytes), {DRM_MYGPU_FAULT_TIMEOUT});
    record(recorder, memory_of(bytes));

    Player player(path);
    ASSERT_TRUE(player.next_job());
    player.memory_map()->write(kBase + 4095, uint16_t{0xffff});
    ASSERT_TRUE(player.next_job());
    EXPECT_TRUE(std::ranges::equal(player.memory().from(kBase), bytes));
}

TEST_F(Capture, AJobThatNeverEndedCanBeRead)
{
    Recorder recorder(path);
    recorder.begin_job({}, {kBase, {7, 3, 1}}, {});
    Player player(path);
    EXPECT_EQ(player.next_job()->position, (decode::Position{7, 3, 1}));
    EXPECT_FALSE(player.outcome());
    EXPECT_FALSE(player.next_job());
}

TEST_F(Capture, EveryTruncationIsNamedAfterWhatWasWhole)
{
    const std::string whole = two_small_jobs();
    EXPECT_EQ(problem(), "");
    EXPECT_THAT(problem_with(""), HasSubstr("empty"));
    for (size_t size_B = 1; size_B < whole.size(); ++size_B)
        EXPECT_THAT(problem_with(whole.substr(0, size_B)), HasSubstr("truncated")) << size_B;
    EXPECT_EQ(jobs_read, 2);
}

TEST_F(Capture, EveryChangedByteIsNamed)
{
    const std::string whole = two_small_jobs();
    for (size_t offset_B = 0; offset_B < whole.size(); ++offset_B) {
        std::string changed = whole;
        changed[offset_B] ^= 0x10;
        const char* cause = offset_B < 8 ? "not a mygpu capture" : offset_B < 12 ? "too new" : "corrupted";
        EXPECT_THAT(problem_with(changed), HasSubstr(cause)) << offset_B;
    }
}

TEST_F(Capture, WellFormedNonsenseIsRefused)
{
    const auto with = [&](RecordType type, AddressRange extent) {
        RecordWriter file(path);
        file.write(RecordType::Map, bytes_of(AddressRange{kBase, 4096}));
        file.write(type, bytes_of(extent));
        return problem();
    };
    EXPECT_THAT(with(RecordType::Map, {2 * kBase, uint64_t{1} << 46}), HasSubstr("past the limit"));
    EXPECT_THAT(with(RecordType::Map, {0, 4096}), HasSubstr("outside the address space"));
    EXPECT_THAT(with(RecordType::Map, {kBase, 4096}), HasSubstr("overlap"));
    EXPECT_THAT(with(RecordType::Unmap, {kBase, 8192}), HasSubstr("not mapped"));
    EXPECT_THAT(with(RecordType::Data, {kBase + 4090, 0}), HasSubstr("outside its buffers"));
    EXPECT_THAT(with(RecordType::MapSparse, {2 * kBase, uint64_t{1} << 45}), HasSubstr("past the limit"));
    EXPECT_THAT(with(RecordType::MapSparse, {2 * kBase, 4096}), HasSubstr("not whole pages"));
    EXPECT_THAT(with(RecordType::Commit, {kBase, 65536}), HasSubstr("not pages of a sparse buffer"));
    EXPECT_THAT(with(RecordType::Job, {}), HasSubstr("too short"));
    EXPECT_THAT(with(RecordType::Outcome, {}), HasSubstr("out of place"));
}

TEST(CaptureSession, AFullDiskIsReportedOnce)
{
    Session session("/dev/full", NumberRange());
    testing::internal::CaptureStderr();
    session.before_job({}, {}, {});
    session.after_job({}, {}, {});
    EXPECT_EQ(testing::internal::GetCapturedStderr(),
              "mygpu: capturing to /dev/full\nmygpu: cannot capture to /dev/full: No space left on device\n");
}

TEST(NumberRange, IsOneNumberTwoOrOpen)
{
    EXPECT_EQ(NumberRange::parse("7")->last, 7U);
    EXPECT_EQ(NumberRange::parse("7-9")->last, 9U);
    EXPECT_TRUE(NumberRange::parse("7-")->contains(UINT64_MAX));
    for (const char* bad : {"", "-", "-3", "9-7", "1-2-3", "x", "1x", "99999999999999999999999"})
        EXPECT_FALSE(NumberRange::parse(bad)) << bad;
}

} // namespace
} // namespace mygpu::capture
