// SPDX-License-Identifier: MIT
// The order, size and lifetime of batches, on a winsys whose jobs end only when they are waited for.
#include "gallium/drivers/mygpu/scheduler.h"

#include <algorithm>
#include <cstring>
#include <new>
#include <utility>

#include <gtest/gtest.h>

namespace mygpu::driver {
namespace {

/// Its GPU address is its host address, so that a test can follow a stream.
struct FakeBuffer : winsys::Buffer {
    explicit FakeBuffer(size_t size_B) : memory(size_B)
    {
        bytes_ = memory;
        address_ = reinterpret_cast<uintptr_t>(memory.data());
    }
    int export_dma_buf() override { return -1; }

    std::vector<std::byte> memory;
};

struct FakeJob : winsys::Fence {
    bool wait(uint64_t timeout_ns) override
    {
        for (FakeJob* job = this; timeout_ns != 0 && job != nullptr; job = job->previous)
            job->done = true;
        return done;
    }
    int export_sync_file() override { return -1; }

    FakeJob* previous = nullptr;
    bool done = false;
    std::vector<winsys::FenceRef> waits_for;
    std::vector<spec::PacketOpcode> packets; ///< without the jumps
};
using Jobs = std::vector<std::shared_ptr<FakeJob>>;

std::vector<spec::PacketOpcode> read_stream(uint64_t address)
{
    std::vector<spec::PacketOpcode> packets;
    while (packets.empty() || packets.back() != spec::PacketOpcode::End) {
        const auto* words = reinterpret_cast<const uint32_t*>(address);
        const auto opcode = static_cast<spec::PacketOpcode>(words[0] & 0xffff);
        address += 4 + 4 * (words[0] >> 16);
        if (opcode == spec::PacketOpcode::Jump)
            std::memcpy(&address, words + 1, sizeof(address));
        else
            packets.push_back(opcode);
    }
    return packets;
}

struct FakeQueue : winsys::Queue {
    explicit FakeQueue(Jobs& log) : jobs(log) {}
    winsys::FenceRef submit(const winsys::Submission& submission) override
    {
        auto job = std::make_shared<FakeJob>();
        job->previous = std::exchange(last, job.get());
        job->waits_for.assign(submission.wait_for.begin(), submission.wait_for.end());
        job->packets = read_stream(submission.stream_address);
        return jobs.emplace_back(job);
    }
    winsys::ResetStatus reset_status() override { return winsys::ResetStatus::None; }

    Jobs& jobs;
    FakeJob* last = nullptr;
};

struct FakeWinsys : winsys::Winsys {
    const winsys::DeviceInfo& info() const override { return device; }
    winsys::BufferRef create_buffer(uint64_t size_B, winsys::BufferOptions) override
    {
        buffers_created++;
        return out_of_memory ? nullptr : std::make_shared<FakeBuffer>(size_B);
    }
    winsys::BufferRef import_dma_buf(int) override { return nullptr; }
    winsys::FenceRef import_sync_file(int) override { return nullptr; }
    std::unique_ptr<winsys::Queue> create_queue() override { return std::make_unique<FakeQueue>(jobs); }
    uint64_t timestamp_ns() override { return 0; }

    winsys::DeviceInfo device;
    Jobs jobs;
    size_t buffers_created = 0;
    bool out_of_memory = false;
};

class SchedulerTest : public testing::Test {
protected:
    /// Framebuffers with no attachments, told apart by their width.
    Batch& pass(uint16_t width)
    {
        pipe_framebuffer_state framebuffer{};
        framebuffer.width = framebuffer.height = width;
        return batches_.enter_pass(framebuffer, std::nullopt);
    }

    FakeWinsys winsys_;
    Jobs& jobs_ = winsys_.jobs;
    Scheduler batches_{winsys_};
    StorageRef storage_ = create_storage(winsys_, 64);
};

TEST_F(SchedulerTest, ComingBackToAFramebufferContinuesItsPass)
{
    Batch& first = pass(1);
    first.use(storage_, Access::Read);
    pass(2).use(storage_, Access::Read);
    EXPECT_EQ(&pass(1), &first);
    EXPECT_TRUE(jobs_.empty());
}

TEST_F(SchedulerTest, AConflictSubmitsOnlyTheEarlierBatch)
{
    for (const auto& [first, second] :
         {std::pair{Access::Write, Access::Read}, std::pair{Access::Read, Access::Write},
          std::pair{Access::Write, Access::Write}}) {
        const size_t before = jobs_.size();
        pass(3);
        batches_.transfers().use(storage_, first);
        pass(1).use(storage_, second);
        ASSERT_EQ(jobs_.size(), before + 1);
        EXPECT_EQ(jobs_.back()->packets, std::vector{spec::PacketOpcode::End});
        batches_.submit_all();
    }
}

TEST_F(SchedulerTest, AReadThatBecomesAWriteSubmitsOtherReaders)
{
    pass(1).use(storage_, Access::Read);
    pass(2).use(storage_, Access::Read);
    pass(2).use(storage_, Access::Write);
    EXPECT_EQ(jobs_.size(), 1U);
}

TEST_F(SchedulerTest, TheCpuReadsBesideReadersButWaitsToWrite)
{
    pass(1).use(storage_, Access::Read);
    EXPECT_FALSE(batches_.is_busy(*storage_, Access::Read));
    EXPECT_TRUE(batches_.is_busy(*storage_, Access::Write));
    batches_.wait_until_idle(*storage_, Access::Write, "a test");
    ASSERT_EQ(jobs_.size(), 1U);
    EXPECT_TRUE(jobs_[0]->done);
}

TEST_F(SchedulerTest, AJobWaitsForAnotherContextsWriteButNotItsOwn)
{
    Scheduler other(winsys_);
    for (Scheduler* context : {&other, &other, &batches_}) {
        context->transfers().use(storage_, context == &other ? Access::Write : Access::Read);
        context->submit_all();
    }
    EXPECT_TRUE(jobs_[1]->waits_for.empty());
    EXPECT_EQ(jobs_[2]->waits_for, std::vector<winsys::FenceRef>{jobs_[1]});
}

TEST_F(SchedulerTest, StorageLivesUntilItsJobEnds)
{
    std::vector<std::weak_ptr<Storage>> used;
    for (int i = 0; i < 1000; i++) {
        const StorageRef storage = create_storage(winsys_, 64);
        batches_.transfers().use(storage, Access::Read);
        used.push_back(storage);
    }
    const auto freed = [&] {
        return std::count_if(used.begin(), used.end(), [](auto& s) { return s.expired(); });
    };
    batches_.submit_all();
    batches_.retire();
    EXPECT_EQ(freed(), 0);
    jobs_.back()->done = true;
    batches_.retire();
    EXPECT_EQ(freed(), 1000);
}

TEST_F(SchedulerTest, ALongStreamIsChainedAndItsChunksAreReused)
{
    constexpr size_t kDraws = 10000;
    const auto run = [&] {
        for (size_t i = 0; i < kDraws; i++)
            pass(1).emit(spec::Draw{});
        batches_.submit_all();
        jobs_.back()->done = true;
    };
    run();
    std::vector expected(kDraws + 1, spec::PacketOpcode::Draw);
    expected.front() = spec::PacketOpcode::BeginPass;
    expected.insert(expected.end(), {spec::PacketOpcode::EndPass, spec::PacketOpcode::End});
    EXPECT_EQ(jobs_.back()->packets, expected);

    const size_t buffers = winsys_.buffers_created;
    run();
    EXPECT_EQ(winsys_.buffers_created, buffers);
}

TEST_F(SchedulerTest, DeletedStorageThatAPassKeepsAliveIsBounded)
{
    for (int i = 0; i < 32; i++)
        pass(1).use(create_storage(winsys_, 1 << 20), Access::Read);
    EXPECT_GE(jobs_.size(), 2U);
}

TEST_F(SchedulerTest, WorkInFlightIsBounded)
{
    for (int i = 0; i < 100; i++) {
        batches_.transfers();
        batches_.submit_all();
    }
    EXPECT_EQ(std::count_if(jobs_.begin(), jobs_.end(), [](auto& job) { return !job->done; }), 32);
}

TEST_F(SchedulerTest, AStreamThatRanOutOfMemoryStillEnds)
{
    Batch& batch = pass(1);
    winsys_.out_of_memory = true;
    size_t emitted = 0;
    const auto fill = [&] {
        for (; emitted < ChunkPool::kChunkSize_B; emitted++)
            batch.emit(spec::Nop{});
    };
    EXPECT_THROW(fill(), std::bad_alloc);
    batches_.submit_all();
    EXPECT_EQ(jobs_.at(0)->packets.size(), emitted + 3);
}

} // namespace
} // namespace mygpu::driver
