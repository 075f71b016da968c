// SPDX-License-Identifier: MIT
// From vertices to covered pixels: the setup kernels beside the general paths, the clipper, and the bins.
#include "mygpu/device/raster/setup.h"

#include <gtest/gtest.h>

#include <numbers>
#include <random>

#include "mygpu/device/raster/draw.h"
#include "mygpu/device/raster/kernels.h"
#include "mygpu/device/vir/tests/executors.h"

namespace mygpu::device::raster {
namespace {

constexpr int32_t kSize_px = 128;
constexpr Box kArea = {0, 0, kSize_px - 1, kSize_px - 1};

using Position = std::array<float, 4>;
/// How often each pixel is covered.
using Hits = std::vector<int>;

/// The centre of pixel (0, 0) is at (0.5, 0.5).
Position at_pixel(float x, float y)
{
    return {x / 64 - 1, y / 64 - 1, 0, 1};
}

class RasterSetup : public testing::Test {
protected:
    RasterSetup()
    {
        state_.rasterizer = {
            .half_pixel_center = true, .depth_clip_near = true, .line_width = 1, .point_size = 1};
        state_.viewports = {&viewport_, 1};
        state_.sample_extent = {0, 0, 0, 0};
    }

    /// Every `corners` positions make a primitive. With no path, they take the general one.
    Hits draw(uint32_t corners, const std::vector<Position>& positions, std::optional<VectorPath> path)
    {
        const auto count = static_cast<uint32_t>(positions.size() / corners);
        std::array<std::vector<uint16_t>, 3> numbers;
        for (uint32_t k = 0; k < corners; ++k) {
            for (uint32_t i = 0; i < count + kLanes; ++i)
                numbers[k].push_back(std::min(i, count - 1) * corners + k);
        }
        const geometry::Primitives primitives = {corners,
                                                 count,
                                                 reinterpret_cast<const std::byte*>(positions.data()),
                                                 {numbers[0].data(), numbers[1].data(), numbers[2].data()}};

        Bins bins;
        bins.reset({.area = kArea});
        const Draw record;
        SetupContext context = {.state = &state_, .layout = {.locations = 1}};
        context.bins.begin_item(bins, 0);
        context.bins.set_draw(record);
        if (path)
            kernels_for(*path).set_up[corners - 1](context, primitives);
        for (uint32_t i = 0; i < count && !path; ++i)
            std::array{set_up_point, set_up_line, set_up_triangle}[corners - 1](context, primitives, i);
        return cover(bins, kernels_for(path.value_or(VectorPath::Portable)));
    }

    Hits cover(const Bins& bins, const Kernels& kernels) const
    {
        Hits hits(size_t{kSize_px} * kSize_px);
        const DepthStencilTests no_tests;
        std::vector<Fragments> blocks(kBlocksInTile + 1);
        BinContents contents;
        for (const uint32_t bin : bins.used()) {
            bins.collect(bin, contents);
            const TilePlace place = {static_cast<int32_t>(bin % 2) * kTile_px,
                                     static_cast<int32_t>(bin / 2) * kTile_px};
            for (size_t i = 0; i < contents.parts.back().end; ++i) {
                CoverageWork work = {.place = place, .state = &state_, .tests = &no_tests};
                work.limit = work.next = blocks.data();
                kernels.cover(work, {&contents.primitives[i], 1});
                for (const Fragments& block : std::span(blocks.data(), work.next)) {
                    for (uint32_t lane = 0; lane < kLanes; ++lane)
                        hits[(block.y + kLaneY[lane]) * kSize_px + block.x + kLaneX[lane]] +=
                            (block.mask >> lane) & 1;
                }
            }
        }
        return hits;
    }

    /// On a grid of quarter pixels, where ties are common, and partly out of the view.
    void expect_kernels_to_match_general_path(uint32_t corners)
    {
        std::vector<Position> positions;
        const auto quarters = [&](int range) { return static_cast<float>(random_() % (4 * range)) / 4; };
        for (int i = 0; i < 300; ++i) {
            const float x = quarters(160) - 30;
            const float y = quarters(160) - 30;
            const int reach = i % 3 == 0 ? 2 : 30;
            for (uint32_t k = 0; k < corners; ++k)
                positions.push_back(at_pixel(x + quarters(reach), y + quarters(reach)));
        }
        // The kernels drop a line that lies wholly beyond the view, and the scissor would not always.
        if (corners == 2 || !state_.fills_polygons()) {
            for (size_t i = 0; i < positions.size(); i += corners) {
                for (const size_t axis : {0, 1})
                    positions[i][axis] = std::clamp(positions[i][axis], -1.0F, 1.0F);
            }
        }
        const Hits expected = draw(corners, positions, std::nullopt);
        EXPECT_GT(std::ranges::count_if(expected, [](int hits) { return hits != 0; }), 100);
        for (const VectorPath path : vir::host_paths())
            EXPECT_TRUE(draw(corners, positions, path) == expected) << name_of(path);
    }

    std::mt19937 random_{1};
    Viewport viewport_ = {.scale = {64 * kSubpixels, 64 * kSubpixels, 0.5F},
                          .translate = {63.5F * kSubpixels, 63.5F * kSubpixels, 0.5F},
                          .guard_band = {{-100, -100}, {100, 100}},
                          .view = {{-1, -1}, {1, 1}},
                          .surroundings = {{-1.1, -1.1}, {1.1, 1.1}},
                          .scissor = kArea,
                          .clipped = kArea};
    RasterState state_;
};

TEST_F(RasterSetup, KernelsCoverWhatTheGeneralPathDoesWithTriangles)
{
    for (const bool bottom_edge_rule : {false, true}) {
        state_.rasterizer.bottom_edge_rule = bottom_edge_rule;
        expect_kernels_to_match_general_path(3);
    }
}

TEST_F(RasterSetup, KernelsCoverWhatTheGeneralPathDoesWithLines)
{
    for (uint32_t choices = 0; choices < 8; ++choices) {
        for (const float width : {1.0F, 2.0F, 3.4F, 16.0F, 17.0F}) {
            SCOPED_TRACE(testing::Message() << "choices " << choices << ", width " << width);
            state_.rasterizer.line_width = width;
            state_.rasterizer.bottom_edge_rule = (choices & 1) != 0;
            state_.rasterizer.line_last_pixel = (choices & 2) != 0;
            state_.rasterizer.point_clip_as_square = (choices & 4) != 0;
            expect_kernels_to_match_general_path(2);
        }
    }
}

TEST_F(RasterSetup, KernelsCoverWhatTheGeneralPathDoesWithSmoothLines)
{
    state_.rasterizer.line_smooth = true;
    for (const float width : {0.5F, 1.0F, 3.25F, 16.0F, 17.0F}) {
        SCOPED_TRACE(width);
        state_.rasterizer.line_width = width;
        expect_kernels_to_match_general_path(2);
    }
}

TEST_F(RasterSetup, KernelsCoverWhatTheGeneralPathDoesWithOutlines)
{
    state_.rasterizer.fill_front = state_.rasterizer.fill_back = spec::FillMode::Line;
    for (uint32_t choices = 0; choices < 16; ++choices) {
        SCOPED_TRACE(testing::Message() << "choices " << choices);
        state_.rasterizer.bottom_edge_rule = (choices & 1) != 0;
        state_.rasterizer.cull_back = (choices & 2) != 0;
        state_.rasterizer.line_smooth = (choices & 4) != 0;
        state_.rasterizer.line_width = (choices & 8) != 0 ? 3 : 1;
        expect_kernels_to_match_general_path(3);
    }
}

TEST_F(RasterSetup, KernelsCoverWhatTheGeneralPathDoesWithPoints)
{
    for (uint32_t choices = 0; choices < 16; ++choices) {
        for (const float size : {1.0F, 1.5F, 2.49F, 4.0F, 70.25F}) {
            SCOPED_TRACE(testing::Message() << "choices " << choices << ", size " << size);
            state_.rasterizer.point_size = size;
            state_.rasterizer.bottom_edge_rule = (choices & 1) != 0;
            state_.rasterizer.point_sprite = (choices & 2) != 0;
            state_.rasterizer.point_clip_as_square = (choices & 4) != 0;
            state_.rasterizer.point_smooth = (choices & 8) != 0;
            expect_kernels_to_match_general_path(1);
        }
    }
}

TEST_F(RasterSetup, AFanThatReachesPastTheGuardBandCoversEachPixelOnce)
{
    std::vector<Position> fan;
    const auto rim = [](int k) {
        const float radius = k % 2 == 0 ? 3 : 1e4F;
        const float angle = static_cast<float>(k % 24) * std::numbers::pi_v<float> / 12;
        return Position{radius * std::cos(angle), radius * std::sin(angle), 0, 1};
    };
    for (int k = 0; k < 24; ++k)
        fan.insert(fan.end(), {at_pixel(40.5F, 70.5F), rim(k), rim(k + 1)});
    for (const VectorPath path : vir::host_paths())
        EXPECT_EQ(std::ranges::count(draw(3, fan, path), 1), kSize_px * kSize_px) << name_of(path);
}

TEST_F(RasterSetup, TheNearPlaneCutsATriangle)
{
    // z is -1 where x is 0.
    const Hits hits = draw(3, {{-1, -1, -2, 1}, {3, -1, 2, 1}, {-1, 3, -2, 1}}, VectorPath::Portable);
    for (size_t pixel = 0; pixel < hits.size(); ++pixel)
        ASSERT_EQ(hits[pixel], pixel % kSize_px >= 64 ? 1 : 0) << "pixel " << pixel;
}

TEST_F(RasterSetup, DashesKeepTheirPlaceOnALineThatStartsFarAway)
{
    state_.rasterizer.line_stipple = true;
    state_.rasterizer.line_stipple_factor = 2;
    state_.rasterizer.line_stipple_pattern = 0x7ff1;
    const Hits hits = draw(2, {at_pixel(-4096, 9.5F), at_pixel(4096, 9.5F)}, VectorPath::Portable);
    for (int32_t x = 0; x < kSize_px; ++x)
        ASSERT_EQ(hits[9 * kSize_px + x], (0x7ff1 >> ((x + 4096) / 3 % 16)) & 1) << "column " << x;
}

TEST(RasterBins, ItemsComeOutInOrderWhicheverWasBinnedFirst)
{
    Bins bins;
    bins.reset({.area = kArea});
    const Draw draw;
    std::array<Primitive, 3> primitives{};
    BinWriter writer;
    for (const uint64_t item : {2, 0, 1}) {
        writer.begin_item(bins, item);
        writer.set_draw(draw);
        writer.add(primitives[item], primitives[item].box(), 0);
    }
    EXPECT_EQ(bins.used().size(), 1U);
    const auto contents_of = [](const Bins& from) {
        BinContents contents;
        from.collect(0, contents);
        contents.primitives.resize(contents.parts.empty() ? 0 : contents.parts.back().end);
        return contents.primitives;
    };
    using List = std::vector<const Primitive*>;
    EXPECT_EQ(contents_of(bins), (List{&primitives[0], &primitives[1], &primitives[2]}));

    EXPECT_EQ(contents_of(bins.take_up_to(1)), (List{&primitives[0], &primitives[1]}));
    EXPECT_EQ(contents_of(bins), List{&primitives[2]});
    bins.clear();
    EXPECT_TRUE(bins.used().empty());
    EXPECT_EQ(contents_of(bins), List{});
}

} // namespace
} // namespace mygpu::device::raster
