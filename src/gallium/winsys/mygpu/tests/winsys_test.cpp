// SPDX-License-Identifier: MIT
// Buffers, queues and fences as the driver uses them, and the life of the process around them.
#include <dirent.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <random>
#include <thread>

#include "gallium/winsys/mygpu/object_cache.h"
#include "gallium/winsys/mygpu/tests/jobs.h"
#include "gallium/winsys/mygpu/tests/transports.h"
#include "mygpu/host/headroom.h"

namespace mygpu::winsys {
namespace {

int count_entries(const char* folder)
{
    int count = 0;
    DIR* entries = opendir(folder);
    while (readdir(entries))
        ++count;
    closedir(entries);
    return count;
}

uint64_t address_space_used_B()
{
    uint64_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    return pages * kPage_B;
}

class WinsysTest : public TransportTest {
protected:
    std::unique_ptr<Winsys> winsys = open_winsys();
};

TEST_P(WinsysTest, BuffersAreAlignedApartAndZeroedHoweverTheyAreRecycled)
{
    std::mt19937 random(2);
    std::map<uint64_t, BufferRef> live;
    for (int round = 0; round < 1500; ++round) {
        const uint64_t size_B = 1 + random() % (uint64_t{2} << random() % 18);
        const bool zeroed = random() % 2;
        const BufferRef buffer = winsys->create_buffer(size_B, {.zeroed = zeroed});
        ASSERT_EQ(buffer->bytes().size(), size_B);
        ASSERT_EQ(buffer->address() % 64, 0U);
        ASSERT_TRUE(!zeroed || is_filled_with(*buffer, 0));
        std::memset(buffer->bytes().data(), 0xff, size_B);
        const auto after = live.lower_bound(buffer->address());
        ASSERT_TRUE(after == live.end() || after->first >= buffer->address() + size_B);
        ASSERT_TRUE(after == live.begin() ||
                    std::prev(after)->first + std::prev(after)->second->bytes().size() <= buffer->address());
        live[buffer->address()] = buffer;
        while (live.size() > 60 || (!live.empty() && random() % 3 == 0))
            live.erase(std::next(live.begin(), random() % live.size()));
    }
}

TEST_P(WinsysTest, SmallBuffersShareAnObjectAndTakeNoDescriptor)
{
    const int descriptors = count_entries("/proc/self/fd");
    std::vector<BufferRef> buffers(1000);
    for (BufferRef& buffer : buffers)
        buffer = winsys->create_buffer(60);
    EXPECT_EQ(buffers.back()->address() - buffers.front()->address(), 999U * 64);
    EXPECT_EQ(count_entries("/proc/self/fd"), descriptors);
}

TEST_P(WinsysTest, RefusesWhatIsTooLarge)
{
    EXPECT_EQ(winsys->create_buffer(winsys->info().max_buffer_size_B + 1), nullptr);
    EXPECT_EQ(winsys->create_buffer(UINT64_MAX), nullptr);
}

TEST_P(WinsysTest, TheCacheIsBoundedAndAges)
{
    const auto transport = open_transport();
    AddressSpace space(uint64_t{1} << 32, uint64_t{1} << 40, true);
    ObjectCache cache(space);
    for (int64_t now_ns = 0; now_ns < 10; ++now_ns)
        cache.put(space.add(GemObject::create(*transport, 8 << 20)), now_ns);
    EXPECT_EQ(cache.size_B(), ObjectCache::kMaxSize_B);
    EXPECT_EQ(cache.take(4 << 20), nullptr);
    EXPECT_NE(cache.take(7 << 20), nullptr);
    cache.expire(ObjectCache::kMaxAge_ns + 8);
    EXPECT_EQ(cache.size_B(), 8U << 20);
    EXPECT_EQ(space.objects().size(), 2U);
}

TEST_P(WinsysTest, ManyThreadsSubmitAtOnce)
{
    std::vector<std::jthread> threads;
    for (int thread = 0; thread < 4; ++thread) {
        threads.emplace_back([&] {
            for (int round = 0; round < 20; ++round)
                EXPECT_TRUE(can_render(*winsys, round % 2));
        });
    }
}

TEST_P(WinsysTest, AFaultSignalsItsFenceAndLaterOnes)
{
    const auto queue = winsys->create_queue();
    EXPECT_EQ(queue->reset_status(), ResetStatus::None);
    queue->submit({0x1000});
    EXPECT_TRUE(queue->submit({0x1000})->wait(kWaitForever));
    EXPECT_EQ(queue->reset_status(), ResetStatus::Guilty);
    EXPECT_TRUE(can_render(*winsys));
}

TEST_P(WinsysTest, ClosingCancelsWorkInFlight)
{
    {
        const EndlessJob job(*winsys);
        EXPECT_FALSE(job.fence->wait(0));
        EXPECT_FALSE(job.fence->wait(1'000'000));
    }
    winsys.reset();
    EXPECT_TRUE(can_render(*open_winsys()));
}

TEST_P(WinsysTest, AProcessMayExitWithWorkInFlight)
{
    EXPECT_TRUE(holds_in_child([]() -> bool {
        const auto own = open_winsys();
        const EndlessJob job(*own);
        std::exit(0);
    }));
    EXPECT_TRUE(can_render(*winsys));
}

TEST_P(WinsysTest, OpeningAndClosingLeaksNothing)
{
    const auto cycle = [](int count) {
        for (int round = 0; round < count; ++round)
            ASSERT_TRUE(can_render(*open_winsys(), round % 2));
    };
    const int threads = count_entries("/proc/self/task");
    cycle(4);
    const int descriptors = count_entries("/proc/self/fd");
    const uint64_t used_B = address_space_used_B();
    cycle(embedded() ? 300 : 10);
    // A thread that has been joined can stay listed for a moment.
    EXPECT_LE(count_entries("/proc/self/task"), threads + static_cast<int>(winsys->info().cores));
    EXPECT_EQ(count_entries("/proc/self/fd"), descriptors);
    // The C library may reserve 64 MiB for the heap of one or two more threads.
    EXPECT_LT(address_space_used_B(), used_B + (200 << 20));
}

TEST_P(WinsysTest, AChildOfForkRendersAndLeavesItsParentUnharmed)
{
    const BufferRef kept = winsys->create_buffer(100);
    std::jthread busy([&](const std::stop_token& stop) {
        while (!stop.stop_requested())
            EXPECT_TRUE(can_render(*winsys));
    });
    for (int round = 0; round < 5; ++round) {
        EXPECT_TRUE(holds_in_child([&] {
            std::ranges::fill(kept->bytes(), std::byte{1});
            return can_render(*winsys) && can_render(*open_winsys()) &&
                   holds_in_child([&] { return can_render(*winsys); });
        }));
    }
    EXPECT_TRUE(is_filled_with(*kept, 0));
}

TEST_P(WinsysTest, SharesBuffersAndFencesWhereThereAreDescriptors)
{
    const BufferRef stream = winsys->create_buffer(256);
    const BufferRef shared[] = {winsys->create_buffer(8 << 20, {.shareable = true})};
    decode::StreamBuilder(stream->bytes(), stream->address())
        .emit(spec::FillBuffer{shared[0]->address(), 8 << 20, {7}, 1});
    const auto queue = winsys->create_queue();
    const int dma_buf = shared[0]->export_dma_buf();
    ASSERT_EQ(dma_buf >= 0, winsys->info().dma_buf);
    ASSERT_EQ(winsys->info().sync_file, !embedded());
    if (embedded()) {
        close(dma_buf);
        return;
    }
    EXPECT_EQ(winsys->import_dma_buf(dma_buf)->address(), shared[0]->address());

    const auto reader = open_winsys();
    const BufferRef imported[] = {reader->import_dma_buf(dma_buf)};
    const BufferRef copy_stream = reader->create_buffer(256);
    const BufferRef copy = reader->create_buffer(kPage_B);
    decode::StreamBuilder(copy_stream->bytes(), copy_stream->address())
        .emit(spec::CopyBuffer{copy->address(), imported[0]->address() + (8 << 20) - kPage_B, kPage_B});
    const auto copy_queue = reader->create_queue();
    for (const bool implicit : {true, false}) {
        std::memset(imported[0]->bytes().data(), 0, 8 << 20);
        const int sync_file =
            queue->submit({.stream_address = stream->address(), .shared_writes = shared})->export_sync_file();
        const FenceRef written[] = {reader->import_sync_file(sync_file)};
        const Submission read =
            implicit ? Submission{.stream_address = copy_stream->address(), .shared_reads = imported}
                     : Submission{copy_stream->address(), written};
        EXPECT_TRUE(copy_queue->submit(read)->wait(kWaitForever));
        EXPECT_TRUE(is_filled_with(*copy, 7));
        pollfd signalled{sync_file, POLLIN};
        EXPECT_EQ(poll(&signalled, 1, 0), 1);
        close(sync_file);
    }
    close(dma_buf);
}

TEST_P(WinsysTest, ALargeZeroedBufferIsNotTouched)
{
    constexpr size_t kSize_B = 16 << 20;
    std::memset(winsys->create_buffer(kSize_B)->bytes().data(), 1, kSize_B);
    const BufferRef buffer = winsys->create_buffer(kSize_B);
    ASSERT_TRUE(can_render(*winsys));
    std::vector<unsigned char> resident(kSize_B / kPage_B);
    ASSERT_EQ(mincore(buffer->bytes().data(), kSize_B, resident.data()), 0);
    EXPECT_EQ(std::ranges::count(resident, 1), 0);
    EXPECT_TRUE(is_filled_with(*buffer, 0));
}

INSTANTIATE_FOR_TRANSPORTS(WinsysTest);

TEST(EmbeddedWinsys, ASmallBufferLocksNoMoreThanItsSlab)
{
    if (!holds_in_child([] { return mlockall(MCL_FUTURE) == 0 && host::has_room(0); }))
        GTEST_SKIP() << "this user may not lock that much memory";
    const auto winsys = Winsys::open_embedded();
    EXPECT_TRUE(holds_in_child([&] {
        const auto peak_KiB = [] {
            rusage usage{};
            getrusage(RUSAGE_SELF, &usage);
            return usage.ru_maxrss;
        };
        std::ofstream("/proc/self/clear_refs") << "5"; // forgets the peak so far
        const long before_KiB = peak_KiB();
        return mlockall(MCL_FUTURE) == 0 && winsys->create_buffer(1024) && peak_KiB() - before_KiB < 8 << 10;
    }));
}

TEST(EmbeddedWinsys, ExhaustedMemoryIsAFailureThatPasses)
{
    const auto winsys = Winsys::open_embedded();
    EXPECT_TRUE(holds_in_child([&] {
        const rlimit limit{address_space_used_B() + (512 << 20), RLIM_INFINITY};
        setrlimit(RLIMIT_AS, &limit);
        std::vector<BufferRef> buffers(100);
        for (BufferRef& buffer : buffers)
            buffer = winsys->create_buffer(16 << 20);
        const bool ran_out = buffers.front() && !buffers.back();
        buffers.clear();
        return ran_out && can_render(*winsys);
    }));
}

TEST(EmbeddedWinsys, RunsJobsWhenNoThreadCanBeStarted)
{
    EXPECT_TRUE(holds_in_child([] {
        pthread_attr_t impossible;
        pthread_attr_init(&impossible);
        pthread_attr_setstacksize(&impossible, size_t{1} << 60);
        pthread_setattr_default_np(&impossible);
        return can_render(*Winsys::open_embedded());
    }));
}

} // namespace
} // namespace mygpu::winsys
