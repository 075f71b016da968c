// SPDX-License-Identifier: MIT
// The worker pool and the scoreboard, with tasks that only take notes.
#include <gtest/gtest.h>

#include <random>
#include <thread>

#include "mygpu/device/tasks/scoreboard.h"
#include "mygpu/device/tasks/worker_pool.h"

namespace mygpu::device {
namespace {

class Steps final : public Operation {
public:
    Steps(uint32_t count, std::function<void(uint32_t)> step)
        : Operation(TaskKind::Compute), count_(count), step_(std::move(step))
    {
        width = count;
    }

    bool run_part(Core& /*core*/, uint32_t /*seat*/) override
    {
        const uint32_t index = next_++;
        if (index < count_)
            step_(index);
        return index + 1 < count_;
    }

private:
    uint32_t count_;
    std::function<void(uint32_t)> step_;
    std::atomic<uint32_t> next_{0};
};

template <typename T>
HostRange range_of(const T& value)
{
    return HostRange::of(std::as_bytes(std::span(&value, 1)));
}

TEST(AccessSet, OnlyAWriteConflicts)
{
    AccessSet set;
    set.add({9000, 9100}, false);
    set.add({100, 200}, true);
    set.add({300, 400}, true);
    set.add({150, 250}, true);
    set.sort();
    EXPECT_FALSE(set.conflicts_with({9000, 9100}, false));
    EXPECT_TRUE(set.conflicts_with({9099, 9200}, true));
    EXPECT_TRUE(set.conflicts_with({249, 250}, false));
    EXPECT_FALSE(set.conflicts_with({250, 300}, true));
    EXPECT_FALSE(set.conflicts_with({0, 100}, true));
    EXPECT_TRUE(set.conflicts_with(kAllMemory, false));
}

TEST(Scoreboard, IndependentTasksRunSideBySide)
{
    Cores cores({.threads = 2});
    cores.begin_job(nullptr);
    Scoreboard scoreboard(cores);
    std::array<std::atomic<bool>, 2> begun{};
    for (size_t i = 0; i < 2; ++i) {
        // Neither can end before the other has begun.
        auto task = std::make_shared<Steps>(1, [&, i](uint32_t) {
            begun[i] = true;
            while (!begun[1 - i])
                std::this_thread::yield();
        });
        task->accesses.add(range_of(begun[i]), true);
        scoreboard.launch(task);
    }
    scoreboard.wait_for_all();
    EXPECT_TRUE(begun[0] && begun[1]);
}

TEST(Scoreboard, AnyScheduleGivesTheResultOfRunningInOrder)
{
    using Row = std::array<uint32_t, 1024>;
    const auto run = [](const Config& config) {
        Cores cores(config);
        cores.begin_job(nullptr);
        Scoreboard scoreboard(cores);
        std::vector<Row> rows(6);
        std::mt19937 random(5);
        for (uint32_t n = 0; n < 600; ++n) {
            Row& to = rows[random() % rows.size()];
            Row& from = rows[random() % rows.size()];
            if (n % 7 == 0) {
                scoreboard.admit(range_of(to), true);
                to[n % 8] ^= n;
            }
            auto task = std::make_shared<Steps>(8, [&, n](uint32_t i) { to[i] = to[i] * 31 + from[i] + n; });
            task->small = n % 3 == 0;
            task->accesses.add(range_of(to), true);
            task->accesses.add(range_of(from), false);
            scoreboard.launch(task);
        }
        scoreboard.wait_for_all();
        return rows;
    };
    const std::vector<Row> expected = run({.threads = 1});
    for (const uint32_t threads : {2, 7, 64}) {
        for (const uint32_t seed : {0, 1})
            EXPECT_TRUE(run({.threads = threads, .shuffle_seed = seed}) == expected)
                << threads << " " << seed;
    }
}

TEST(WorkerPool, AQueueThatHoldsEveryWorkerStopsNoOther)
{
    const auto pool = std::make_shared<WorkerPool>(Config{.threads = 3});
    Cores slow(pool);
    Cores quick(pool);
    std::atomic<bool> released{false};
    std::atomic<int> held{0};
    Steps endless(8, [&](uint32_t) {
        ++held;
        while (!released)
            std::this_thread::yield();
    });
    slow.begin_job(nullptr);
    slow.launch(endless);
    while (held < 2)
        std::this_thread::yield();

    quick.begin_job(nullptr);
    std::atomic<uint64_t> sum{0};
    quick.for_each(100, [&](Core& /*core*/, uint64_t index) { sum += index; });
    EXPECT_EQ(sum, 4950U);
    EXPECT_FALSE(endless.done());
    released = true;
    slow.work_until([&] { return endless.done(); });
}

TEST(WorkerPool, AnEarlierJobsChainGoesBeforeALaterJob)
{
    Cores cores({.threads = 2});
    std::atomic<bool> later_is_open{false};
    std::atomic<bool> chain_ended{false};
    std::atomic<int> overtakers{0};
    Steps first(1, [&](uint32_t) {
        while (!later_is_open)
            std::this_thread::yield();
    });
    Steps second(1, [&](uint32_t) { chain_ended = true; });
    Steps later(100, [&](uint32_t) { overtakers += chain_ended ? 0 : 1; });
    cores.begin_job(nullptr);
    cores.launch(first);
    const std::array<Task*, 1> after = {&first};
    cores.launch(second, after);
    cores.follow_with_job(nullptr);
    cores.launch(later);
    later_is_open = true;
    // All is left to the one worker.
    while (!later.done() || !second.done())
        std::this_thread::yield();
    EXPECT_EQ(overtakers, 0);
}

TEST(WorkerPool, AFaultStopsItsJobAndLaterOnesButNotEarlierOnes)
{
    Cores cores({.threads = 2});
    std::atomic<bool> released{false};
    std::atomic<int> earlier_parts{0};
    std::atomic<int> later_parts{0};
    Steps earlier(4, [&](uint32_t) {
        while (!released)
            std::this_thread::yield();
        ++earlier_parts;
    });
    Steps faulty(1, [](uint32_t) { raise_fault(FaultKind::BadAddress, "test"); });
    Steps later(4, [&](uint32_t) { ++later_parts; });
    faulty.small = true;

    cores.begin_job(nullptr);
    const uint64_t first_job = cores.first().job.number;
    cores.launch(earlier);
    cores.follow_with_job(nullptr);
    cores.launch(faulty);
    cores.follow_with_job(nullptr);
    cores.launch(later);
    released = true;
    cores.work_until([&] { return earlier.done() && later.done(); });

    EXPECT_EQ(earlier_parts, 4);
    EXPECT_EQ(later_parts, 0);
    EXPECT_FALSE(cores.crew().fault_of(first_job));
    EXPECT_EQ(cores.crew().fault_of(first_job + 1).value_or(Fault{}).kind, FaultKind::BadAddress);
    EXPECT_EQ(cores.crew().fault_of(first_job + 2).value_or(Fault{}).kind, FaultKind::Cancelled);
}

} // namespace
} // namespace mygpu::device
