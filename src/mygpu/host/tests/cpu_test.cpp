// SPDX-License-Identifier: MIT
// The CPU quota, and the choice of vector path.
#include <gtest/gtest.h>
#include <sys/stat.h>

#include <cstdio>
#include <cstdlib>

#include "mygpu/host/cpu_order.h"
#include "mygpu/host/cpu_quota.h"
#include "mygpu/host/vector_path.h"

namespace mygpu::host {
namespace {

class CpuQuota : public testing::Test {
protected:
    CpuQuota() : root_(testing::TempDir() + "quota-XXXXXX") { EXPECT_NE(mkdtemp(root_.data()), nullptr); }
    ~CpuQuota() override
    {
        for (auto path = made_.rbegin(); path != made_.rend(); ++path)
            std::remove(path->c_str());
        std::remove(root_.c_str());
    }

    void write(const std::string& path, const char* text)
    {
        for (size_t slash = 0; (slash = path.find('/', slash + 1)) != std::string::npos;)
            mkdir(made_.emplace_back(root_ + path.substr(0, slash)).c_str(), 0700);
        FILE* file = std::fopen(made_.emplace_back(root_ + path).c_str(), "w");
        std::fputs(text, file);
        std::fclose(file);
    }

    std::string root_;
    std::vector<std::string> made_;
};

using CpuOrder = CpuQuota;

TEST_F(CpuOrder, CpusThatShareANodeACacheOrACoreAreNeighbours)
{
    // As Linux numbers them: the first threads of all cores, and then their siblings.
    for (int cpu = 0; cpu < 8; ++cpu) {
        const std::string folder = "/cpu" + std::to_string(cpu);
        write(folder + "/node" + std::to_string(1 - cpu % 2), "");
        write(folder + "/cache/index3/shared_cpu_list", (std::to_string(cpu % 2) + ",2\n").c_str());
        write(folder + "/topology/thread_siblings_list", (std::to_string(cpu % 4) + ",7\n").c_str());
    }
    const std::vector cpus = {0, 1, 2, 3, 4, 5, 6, 7};
    EXPECT_EQ(order_cpus(cpus, root_), (std::vector{1, 5, 3, 7, 0, 4, 2, 6}));
    EXPECT_EQ(order_cpus(cpus, root_ + "/none"), cpus);
}

TEST_F(CpuQuota, TheTightestAncestorCounts)
{
    write("/proc/self/cgroup", "0::/a/b\n");
    write("/sys/fs/cgroup/a/b/cpu.max", "max 100000\n");
    EXPECT_EQ(cpu_quota(root_), std::nullopt);
    write("/sys/fs/cgroup/a/cpu.max", "250000 100000\n");
    EXPECT_EQ(cpu_quota(root_), 3U);
}

TEST_F(CpuQuota, VersionOneInAContainer)
{
    write("/proc/self/cgroup", "5:cpuset:/x\n4:cpu,cpuacct:/docker/1234\n");
    write("/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    write("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    EXPECT_EQ(cpu_quota(root_), std::nullopt);
    write("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
    EXPECT_EQ(cpu_quota(root_), 1U);
}

TEST(VectorPath, TheEnvironmentCanOnlyNarrowIt)
{
    const auto chosen_with = [](const char* setting) {
        setenv("MYGPU_SIMD", setting, 1);
        return choose_vector_path(nullptr);
    };
    EXPECT_EQ(chosen_with("Portable"), VectorPath::Portable);
    EXPECT_EQ(chosen_with("avx2"), can_run(VectorPath::Avx2) ? VectorPath::Avx2 : best_vector_path());
    for (const char* setting : {"avx512", "neon", "nonsense", ""})
        EXPECT_EQ(chosen_with(setting), best_vector_path()) << setting;
}

} // namespace
} // namespace mygpu::host
