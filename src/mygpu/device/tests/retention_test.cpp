// SPDX-License-Identifier: MIT
// A cache that is always full, under a program whose frames are many jobs long.
#include "mygpu/device/retention.h"

#include <gtest/gtest.h>

#include <map>
#include <string>

namespace mygpu::device {
namespace {

class RetentionTest : public testing::Test {
protected:
    /// One job for each entry. Returns how many had to be built.
    int run_frame(int first, int count)
    {
        int built = 0;
        for (int i = first; i < first + count; ++i) {
            const auto [entry, is_new] = last_jobs_.insert_or_assign(std::to_string(i), retention_.job());
            if (is_new) {
                retention_.added(entry->first);
                ++built;
            }
            if (retention_.next_job(true))
                std::erase_if(last_jobs_,
                              [&](const auto& item) { return retention_.drops(item.first, item.second); });
        }
        return built;
    }

    Retention retention_;
    std::map<std::string, uint64_t> last_jobs_;
};

TEST_F(RetentionTest, EntriesThatComeBackEachFrameAreKept)
{
    run_frame(0, 1000);
    run_frame(0, 1000);
    for (int frame = 0; frame < 10; ++frame)
        EXPECT_EQ(run_frame(0, 1000), 0);
}

TEST_F(RetentionTest, EntriesThatNeverComeBackAreDropped)
{
    run_frame(0, 10000);
    EXPECT_LT(last_jobs_.size(), 200U);
}

} // namespace
} // namespace mygpu::device
