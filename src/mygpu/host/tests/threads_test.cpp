// SPDX-License-Identifier: MIT
// Which CPUs our threads may use.
#include "mygpu/host/threads.h"

#include <gtest/gtest.h>
#include <sched.h>

#include <latch>

namespace mygpu::host {
namespace {

TEST(Threads, KeepTheCpusThatTheirStarterHadBeforeItWasPinned)
{
    cpu_set_t all, one, its_own;
    ASSERT_EQ(sched_getaffinity(0, sizeof all, &all), 0);
    remember_cpus();
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);

    std::latch started(1);
    const std::optional<pthread_t> thread = start_thread("test", [&] {
        started.wait();
        sched_getaffinity(0, sizeof its_own, &its_own);
    });
    sched_setaffinity(0, sizeof all, &all);
    ASSERT_TRUE(thread);
    started.count_down();
    pthread_join(*thread, nullptr);
    EXPECT_TRUE(CPU_EQUAL(&its_own, &all));
}

} // namespace
} // namespace mygpu::host
