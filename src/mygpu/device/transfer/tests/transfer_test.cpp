// SPDX-License-Identifier: MIT
// The transfer packets on two cores, with good values and with hostile ones.
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <vector>

#include "mygpu/device/surface.h"
#include "mygpu/device/transfer/transfer.h"
#include "mygpu/layout/miptree.h"

namespace mygpu::device::transfer {
namespace {

using layout::Arrangement;

constexpr uint64_t kBase = 0x100000;
constexpr uint64_t kReadOnly = 0x10000000;
constexpr size_t kSize_B = 4 << 20;
constexpr uint32_t kWidth = 500, kHeight = 300;

class TransferTest : public testing::Test {
protected:
    TransferTest() { cores_.begin_job(&cancel_); }

    template <typename Packet>
    std::optional<FaultKind> run(const Packet& packet)
    {
        try {
            execute({memory_, cores_, routines_, arena_}, packet);
        } catch (const Fault& fault) {
            return fault.kind;
        }
        return std::nullopt;
    }

    /// The n-th mebibyte of memory, as an image.
    static spec::Surface image(uint32_t n, Arrangement arrangement)
    {
        return layout::lay_out({{4}, arrangement, kWidth, kHeight})
            ->surface(kBase + (n << 20), {spec::DataLayout::X8Y8Z8W8}, 0, 0, 1);
    }

    static spec::CopyImage copy(const spec::Surface& to, const spec::Surface& from)
    {
        return {to, from, {}, {}, {kWidth, kHeight, 1}};
    }

    uint32_t& pixel(const spec::Surface& linear, uint32_t x, uint32_t y)
    {
        return words_[(linear.address - kBase + y * linear.row_stride_B) / 4 + x];
    }

    std::vector<uint32_t> words_ = std::vector<uint32_t>(kSize_B / 4);
    std::span<std::byte> bytes_ = std::as_writable_bytes(std::span(words_));
    MemoryMap memory_{{{kBase, bytes_, true, {}}, {kReadOnly, bytes_, false, {}}}};
    std::atomic<bool> cancel_{false};
    Cores cores_{{.threads = 2}};
    RoutineCache routines_{VectorPath::Portable};
    Arena arena_;
};

TEST_F(TransferTest, CopiesOverlappingRangesAsIfThroughATemporary)
{
    std::iota(words_.begin(), words_.end(), 0);
    std::vector<uint32_t> expected = words_;
    std::iota(expected.begin() + 1, expected.end(), 0);
    ASSERT_FALSE(run(spec::CopyBuffer{kBase + 4, kBase, kSize_B - 4}));
    EXPECT_TRUE(words_ == expected);
}

TEST_F(TransferTest, KeepsAPatternInPhaseAcrossCores)
{
    constexpr uint32_t kWords = 300'001;
    ASSERT_FALSE(run(spec::FillBuffer{kBase, kWords * 4, {1, 2, 3}, 12}));
    uint32_t i = 0;
    while (words_[i] == i % 3 + 1)
        i++;
    EXPECT_EQ(i, kWords);
}

TEST_F(TransferTest, AnImageSurvivesTilingFillingAndExpansion)
{
    const spec::Surface source = image(0, Arrangement::Linear);
    const spec::Surface tiled = image(1, Arrangement::Compressed);
    const spec::Surface result = image(2, Arrangement::Linear);
    std::iota(words_.begin(), words_.begin() + (1 << 18), 0);

    ASSERT_FALSE(run(copy(tiled, source)));
    ASSERT_FALSE(run(spec::FillImage{tiled, {10, 20, 0}, {400, 200, 1}, {0xabcdef01}}));
    EXPECT_EQ(bind_surface(memory_, tiled, false).tile(64, 64, 0).state, spec::TileState::Solid);
    ASSERT_FALSE(run(spec::ExpandImage{tiled}));
    spec::CopyImage back = copy(result, tiled);
    back.source.metadata = 0;
    back.flip_y = true;
    ASSERT_FALSE(run(back));

    uint32_t wrong = 0;
    for (uint32_t y = 0; y < kHeight; y++) {
        for (uint32_t x = 0; x < kWidth; x++) {
            const bool filled = x >= 10 && x < 410 && y >= 20 && y < 220;
            wrong += pixel(result, x, kHeight - 1 - y) != (filled ? 0xabcdef01 : pixel(source, x, y));
        }
    }
    EXPECT_EQ(wrong, 0U);
}

TEST_F(TransferTest, RefusesBadBufferPackets)
{
    EXPECT_EQ(run(spec::CopyBuffer{kBase + 1, kBase, kSize_B}), FaultKind::BadAddress);
    EXPECT_EQ(run(spec::CopyBuffer{kBase, kBase + 8, UINT64_MAX - 4}), FaultKind::BadAddress);
    EXPECT_EQ(run(spec::CopyBuffer{kReadOnly, kBase, 4}), FaultKind::BadAddress);
    EXPECT_EQ(run(spec::FillBuffer{kBase, 64, {}, 0}), FaultKind::BadPacket);
    EXPECT_EQ(run(spec::FillBuffer{kBase, 64, {}, 17}), FaultKind::BadPacket);
}

TEST_F(TransferTest, RefusesBadImagePackets)
{
    const auto changed = [&](auto change) {
        spec::CopyImage packet = copy(image(1, Arrangement::Compressed), image(0, Arrangement::Linear));
        change(packet);
        return run(packet);
    };
    using Packet = spec::CopyImage;
    EXPECT_EQ(changed([](Packet&) {}), std::nullopt);
    EXPECT_EQ(changed([](Packet& p) { p.source_origin[0] = 1; }), FaultKind::BadPacket);
    EXPECT_EQ(changed([](Packet& p) { p.destination_origin[1] = UINT32_MAX; }), FaultKind::BadPacket);
    EXPECT_EQ(changed([](Packet& p) { p.extent[2] = 2; }), FaultKind::BadPacket);
    EXPECT_EQ(changed([](Packet& p) { p.source.format.layout = spec::DataLayout::X8; }),
              FaultKind::BadPacket);
    EXPECT_EQ(changed([](Packet& p) { p.source.samples_log2 = 1; }), FaultKind::BadPacket);
    EXPECT_EQ(changed([](Packet& p) { p.source.address = 0; }), FaultKind::BadDescriptor);
    EXPECT_EQ(changed([](Packet& p) { p.source.row_stride_B = UINT32_MAX; }), FaultKind::BadAddress);
    EXPECT_EQ(changed([](Packet& p) { p.destination.metadata = kReadOnly; }), FaultKind::BadAddress);
    EXPECT_EQ(changed([](Packet& p) { p.source.layer_stride_high = UINT32_MAX; }), FaultKind::BadDescriptor);
    EXPECT_EQ(changed([](Packet& p) { p.source.tiling = spec::Tiling::Paged; }), FaultKind::BadDescriptor);
    EXPECT_EQ(changed([](Packet& p) { p.source = image(3, Arrangement::Paged), p.source.layers = 2; }),
              FaultKind::BadAddress);

    spec::Surface aliased = image(0, Arrangement::Linear);
    aliased.layers = 2048;
    aliased.layer_stride_B = 0;
    EXPECT_EQ(run(spec::FillImage{aliased, {}, {kWidth, kHeight, 2048}}), FaultKind::BadDescriptor);
}

TEST_F(TransferTest, StopsWhenTheJobIsCancelled)
{
    cancel_ = true;
    EXPECT_EQ(run(copy(image(1, Arrangement::Tiled), image(0, Arrangement::Linear))), FaultKind::Cancelled);
}

} // namespace
} // namespace mygpu::device::transfer
