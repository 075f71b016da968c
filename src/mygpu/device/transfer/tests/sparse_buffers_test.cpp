// SPDX-License-Identifier: MIT
// Commits, and the writes of the command processor to a sparse mapping.
#include <gtest/gtest.h>

#include <cstring>
#include <vector>

#include "mygpu/device/transfer/transfer.h"
#include "mygpu/host/host_memory.h"

namespace mygpu::device::transfer {
namespace {

constexpr uint64_t kBase = uint64_t{1} << 32;
constexpr uint64_t kPages = 24;
constexpr uint64_t kSize_B = kPages * kSparsePage_B;

/// Each test changes `expected_` as if all pages were committed.
class SparseBuffers : public testing::Test {
protected:
    SparseBuffers()
    {
        cores_.begin_job(nullptr);
        for (const uint64_t page : {1, 2, 5, 7, 8, 9, 23})
            memory_.commit(kBase + page * kSparsePage_B, kSparsePage_B, true);
        for (size_t i = 0; i < kSize_B; ++i)
            bytes_[i] = expected_[i] = std::byte(table_[i / kSparsePage_B] != 0 ? 1 + i % 251 : 0);
    }

    template <typename Packet>
    void run(const Packet& packet)
    {
        execute({memory_, cores_, routines_, arena_}, packet);
    }

    void expect_only_committed_pages_changed()
    {
        for (size_t i = 0; i < kSize_B; ++i)
            ASSERT_EQ(bytes_[i], table_[i / kSparsePage_B] != 0 ? expected_[i] : std::byte{}) << i;
    }

    std::shared_ptr<host::HostMemory> host_ = host::HostMemory::allocate_thinly(kSize_B);
    std::span<std::byte> bytes_ = host_->bytes();
    std::vector<std::byte> expected_{kSize_B};
    std::array<uint8_t, kPages> table_{};
    MemoryMap memory_{{{.address = kBase, .bytes = bytes_, .residency = table_.data()}}};
    Cores cores_{{.threads = 2}};
    RoutineCache routines_{VectorPath::Portable};
    Arena arena_;
};

TEST_F(SparseBuffers, AFillKeepsItsPatternInStepAcrossHoles)
{
    const spec::FillBuffer fill{kBase + 5, kSize_B - 9, {0x04030201, 0x08070605, 0x0c0b0a09}, 12};
    run(fill);
    for (size_t i = 0; i < fill.size_B; ++i)
        expected_[5 + i] = std::byte(1 + i % 12);
    expect_only_committed_pages_changed();
}

TEST_F(SparseBuffers, OverlappingCopiesReadBeforeTheyWrite)
{
    constexpr uint64_t kShift_B = 3 * kSparsePage_B + 100;
    for (const auto& [to_B, from_B] : {std::pair{kShift_B, uint64_t{0}}, {0, kShift_B}}) {
        expected_.assign(bytes_.begin(), bytes_.end());
        run(spec::CopyBuffer{kBase + to_B, kBase + from_B, kSize_B - kShift_B});
        std::memmove(&expected_[to_B], &expected_[from_B], kSize_B - kShift_B);
        expect_only_committed_pages_changed();
    }
}

TEST_F(SparseBuffers, AValueAcrossTheEdgeOfAPageIsWrittenInPart)
{
    memory_.write(kBase + kSparsePage_B - 4, ~uint64_t{0});
    std::memset(&expected_[kSparsePage_B - 4], 0xff, 8);
    expect_only_committed_pages_changed();
}

TEST_F(SparseBuffers, APageKeepsItsContentsUntilItIsUncommitted)
{
    EXPECT_TRUE(memory_.commit(kBase + 2 * kSparsePage_B, 2 * kSparsePage_B, false));
    EXPECT_TRUE(memory_.commit(kBase, kSize_B, true));
    std::memset(&expected_[2 * kSparsePage_B], 0, kSparsePage_B);
    expect_only_committed_pages_changed();

    EXPECT_FALSE(memory_.commit(kBase + kSparsePage_B, kSize_B, false));
    EXPECT_FALSE(memory_.commit(kBase + 4096, kSparsePage_B, false));
    EXPECT_FALSE(memory_.commit(kBase - kSparsePage_B, 2 * kSparsePage_B, false));
    expect_only_committed_pages_changed();
}

} // namespace
} // namespace mygpu::device::transfer
