// SPDX-License-Identifier: MIT
// The parts of a pass: cutting draws into work items, sharing out tiles, and a tile's loads and stores.
#include <gtest/gtest.h>

#include "mygpu/device/pass/attachments.h"
#include "mygpu/device/pass/draw_queue.h"
#include "mygpu/device/pass/shares.h"
#include "mygpu/device/pass/tile_buffer.h"

namespace mygpu::device::pass {
namespace {

TEST(PassDrawQueue, EachChunkIsInOneItemAndInOrder)
{
    const std::array<geometry::PreparedDraw, 4> geometry = {{{.chunks = 1, .chunk_cost = 3},
                                                             {.chunks = 1000, .chunk_cost = 700},
                                                             {.chunks = 5, .chunk_cost = 1 << 30},
                                                             {.chunks = 2, .chunk_cost = 16}}};
    std::array<raster::Draw, geometry.size()> draws;
    DrawQueue queue;
    std::vector<std::pair<const raster::Draw*, uint64_t>> expected;
    for (size_t i = 0; i < draws.size(); ++i) {
        draws[i].geometry = &geometry[i];
        queue.push(draws[i]);
        for (uint64_t chunk = 0; chunk < geometry[i].chunks; ++chunk)
            expected.emplace_back(&draws[i], chunk);
    }
    EXPECT_GT(queue.items(), 5U);
    decltype(expected) visited;
    for (uint64_t item = 0; item < queue.items(); ++item) {
        queue.for_each_part(item, [&](const raster::Draw& draw, uint64_t first, uint64_t end) {
            while (first != end)
                visited.emplace_back(&draw, first++);
        });
    }
    EXPECT_EQ(visited, expected);
}

TEST(PassShares, EachTileIsDrawnOnceByNoMoreCoresThanThereAreTiles)
{
    Cores cores({.threads = 7});
    cores.begin_job(nullptr);
    struct Tiles final : Task {
        explicit Tiles(uint32_t count) : Task(TaskKind::Tiles), visits(count)
        {
            width = std::clamp(count, 1U, 7U);
            shares.deal(count, width);
        }
        bool run_part(Core& /*core*/, uint32_t seat) override
        {
            EXPECT_LT(seat, width);
            if (const auto tile = shares.take(seat))
                ++visits[*tile];
            return shares.find_more(seat);
        }
        Shares shares;
        std::vector<std::atomic<int>> visits;
    };
    for (uint32_t round = 0; round < 600; ++round) {
        Tiles tiles(round % 12);
        cores.fork(tiles);
        const auto& visits = tiles.visits;
        ASSERT_TRUE(std::ranges::all_of(visits, [](const std::atomic<int>& count) { return count == 1; }));
    }
}

/// One tile of 32-bit elements, whose memory holds sevens.
class PassTile : public testing::Test {
protected:
    static constexpr raster::Box kWhole = {0, 0, 63, 63};

    void begin(spec::StoreOp store)
    {
        buffer_.begin(raster::kernels_for(VectorPath::Portable), {}, kWhole, {&surface_, 4, 1, store});
    }
    [[nodiscard]] ptrdiff_t count(uint32_t value) const { return std::ranges::count(pixels_, value); }

    std::vector<uint32_t> pixels_ = std::vector<uint32_t>(size_t{64} * 64, 7);
    std::array<std::byte, spec::TileMetadata::kSize_B> metadata_{};
    BoundSurface surface_ = {.data = reinterpret_cast<std::byte*>(pixels_.data()),
                             .metadata = metadata_.data(),
                             .tiling = spec::Tiling::Tiled,
                             .element_B = 4,
                             .samples = 1,
                             .width = 64,
                             .height = 64,
                             .layers = 1,
                             .row_stride_B = size_t{64} * 4 * 4};
    TileBuffer buffer_;
};

TEST_F(PassTile, AClearTouchesNoPixelUntilTheTileIsExpanded)
{
    begin(spec::StoreOp::Store);
    buffer_.clear(kWhole, {5});
    EXPECT_EQ(buffer_.end(), 0U);
    EXPECT_EQ(surface_.tile(0, 0, 0).state, spec::TileState::Solid);
    EXPECT_EQ(count(7), 64 * 64);

    begin(spec::StoreOp::StoreExpanded);
    buffer_.end();
    EXPECT_EQ(surface_.tile(0, 0, 0).state, spec::TileState::Plain);
    EXPECT_EQ(count(5), 64 * 64);
}

TEST_F(PassTile, AClearOfPartOfASolidTileKeepsTheRest)
{
    surface_.set_tile(0, 0, 0, {spec::TileState::Solid, {5}});
    begin(spec::StoreOp::Store);
    buffer_.clear({1, 2, 3, 6}, {9});
    buffer_.end();
    EXPECT_EQ(surface_.tile(0, 0, 0).state, spec::TileState::Plain);
    EXPECT_EQ(count(9), 3 * 5);
    EXPECT_EQ(count(5), 64 * 64 - 3 * 5);
}

TEST_F(PassTile, OnlyABarrierThatMayMeetCompressedTilesVisitsThemAll)
{
    Attachments attachments;
    attachments.each[0] = {.surface = surface_, .load = spec::LoadOp::Load, .store = spec::StoreOp::Store};
    EXPECT_FALSE(attachments.act_on_every_tile({.end = Round::End::Pass}));
    EXPECT_TRUE(attachments.act_on_every_tile({.end = Round::End::Barrier}));
    EXPECT_FALSE(
        attachments.act_on_every_tile({.first = false, .end = Round::End::Barrier, .follows_barrier = true}));
}

} // namespace
} // namespace mygpu::device::pass
