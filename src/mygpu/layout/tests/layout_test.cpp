// SPDX-License-Identifier: MIT
// Seeded property tests: random images are laid out without overlap, and behave like plain arrays.
#include <gtest/gtest.h>

#include <cstring>
#include <random>
#include <vector>

#include "mygpu/layout/boxes.h"
#include "mygpu/layout/miptree.h"
#include "mygpu/layout/tiling.h"

namespace mygpu::layout {
namespace {

using Bytes = std::vector<std::byte>;

constexpr std::array kLayouts{spec::DataLayout::X8, spec::DataLayout::X16, spec::DataLayout::X32,
                              spec::DataLayout::X32Y32, spec::DataLayout::X32Y32Z32W32};

class Random {
public:
    explicit Random(uint32_t seed) : engine_(seed) {}
    uint32_t between(uint32_t low, uint32_t high) { return low + engine_() % (high - low + 1); }
    bool chance() { return between(0, 1) != 0; }
    Bytes bytes(size_t count)
    {
        Bytes result(count);
        for (std::byte& byte : result)
            byte = static_cast<std::byte>(engine_() >> 8);
        return result;
    }

private:
    std::minstd_rand engine_;
};

size_t element_offset_B(const Miptree& tree, uint32_t level, const Coordinates& at, uint32_t sample)
{
    const LevelLayout& layout = tree.levels[level];
    const uint32_t size_B = tree.shape.element.size_B;
    const size_t plane_B = layout.offset_B + at[2] * layout.layer_stride_B + sample * layout.sample_stride_B;
    if (tree.tiling() == spec::Tiling::Linear)
        return plane_B + at[1] * layout.row_stride_B + at[0] * size_B;
    return plane_B + tiled_offset_B(at[0], at[1], layout.row_stride_B, size_B);
}

template <typename Visit>
void for_each_element(const Coordinates& extent, uint32_t samples, Visit visit)
{
    for (uint32_t plane = 0; plane < extent[2] * samples; plane++) {
        for (uint32_t i = 0; i < extent[0] * extent[1]; i++)
            visit(Coordinates{i % extent[0], i / extent[0], plane / samples}, plane % samples);
    }
}

TEST(Tiling, MatchesTheDefinitionAtEveryVectorSize)
{
    for (uint32_t seed = 1; seed <= 240; seed++) {
        Random random(seed);
        const auto wanted = host::kVectorPaths[seed % host::kVectorPaths.size()];
        const auto path = host::can_run(wanted) ? wanted : host::best_vector_path();
        const uint32_t size_B = 1U << seed / 3 % 5;
        const TiledRegion region{size_t{42} * 16 * size_B,       size_B,
                                 random.between(0, 9),           random.between(0, 6),
                                 random.between(1, 150),         random.between(1, 14),
                                 size_B == 4 && random.chance(), random.chance()};
        const size_t stride_B = region.width_el * size_B + random.between(0, 5);
        const Bytes rows = random.bytes(stride_B * region.height_el);

        Bytes expected(region.row_stride_B * 5);
        Bytes expected_rows(rows.size());
        for_each_element({region.width_el, region.height_el, 1}, 1, [&](const Coordinates& at, uint32_t) {
            const size_t from_B = at[1] * stride_B + at[0] * size_B;
            std::byte* const to = &expected[tiled_offset_B(region.x_el + at[0], region.y_el + at[1],
                                                           region.row_stride_B, size_B)];
            std::memcpy(to, &rows[from_B], size_B);
            std::memcpy(&expected_rows[from_B], to, size_B);
            if (region.swap_red_blue)
                std::swap(to[0], to[2]);
        });

        // Streaming needs whole cache lines.
        Bytes memory(expected.size() + 64);
        std::byte* const tiled = &memory[-reinterpret_cast<uintptr_t>(memory.data()) % 64];
        tile(tiled, region, rows.data(), stride_B, path);
        ASSERT_EQ(std::memcmp(tiled, expected.data(), expected.size()), 0) << "seed " << seed;
        Bytes back(rows.size());
        untile(back.data(), stride_B, tiled, region, path);
        ASSERT_TRUE(back == expected_rows) << "seed " << seed;
    }
}

TEST(Miptree, NoTwoElementsOrMetadataEntriesOverlap)
{
    for (uint32_t seed = 1; seed <= 120; seed++) {
        Random random(seed);
        ImageShape shape{spec::shape_of(seed % 7 == 0 ? spec::DataLayout::Astc10x6 : kLayouts[seed % 5]),
                         static_cast<Arrangement>(random.between(0, 2)),
                         random.between(1, 130),
                         random.between(1, 70),
                         random.between(1, 4),
                         random.chance()};
        if (seed % 4 == 0)
            shape.samples = 1U << random.between(1, 2);
        else
            shape.levels = random.between(1, 8);
        const Miptree tree = lay_out(shape).value();

        Bytes used(tree.size_B);
        bool overlap = false;
        const auto claim = [&](size_t offset_B, size_t size_B) {
            ASSERT_LE(offset_B + size_B, used.size());
            overlap |= std::memchr(&used[offset_B], 1, size_B) != nullptr;
            std::memset(&used[offset_B], 1, size_B);
        };
        for (uint32_t i = 0; i < shape.levels; i++) {
            const LevelLayout& level = tree.levels[i];
            EXPECT_EQ(level.offset_B % 64, 0U);
            for_each_element({level.width_el, level.height_el, level.layers}, shape.samples,
                             [&](const Coordinates& at, uint32_t sample) {
                                 claim(element_offset_B(tree, i, at, sample), shape.element.size_B);
                             });
            for (uint32_t layer = 0; layer < level.layers && level.metadata_offset_B != 0; layer++) {
                claim(tree.surface(0, {}, i, layer, 1).metadata,
                      size_t{tiles_across(level.width_el)} * tiles_across(level.height_el) * 32);
            }
        }
        ASSERT_FALSE(overlap) << "seed " << seed << "\n" << describe(tree);
    }
}

TEST(Miptree, TheLargestImageFitsWithLittleWaste)
{
    const Miptree tree = lay_out({{4}, Arrangement::Compressed, 16384, 16384, 1, false, 15}).value();
    EXPECT_LT(tree.size_B, 16384.0 * 16384 * 4 * 4 / 3 * 1.01);
    EXPECT_EQ(tree.levels[14].offset_B - tree.levels[13].offset_B, 64U);
}

TEST(Miptree, StridesGoBeyond32Bits)
{
    const Miptree tree = lay_out({{16}, Arrangement::Compressed, 16384, 16384, 2, false, 1, 16}).value();
    const MappedSurface surface = map_surface(tree.surface(0, {}, 0, 0, 2), nullptr, nullptr);
    EXPECT_GE(surface.sample_stride_B, uint64_t{4} << 30);
    EXPECT_EQ(surface.layer_stride_B, 16 * surface.sample_stride_B);
    EXPECT_EQ(tree.elements_size_B, 2 * surface.layer_stride_B);
}

TEST(Miptree, PagesHaveTheStandardShapes)
{
    const std::array<Coordinates, 5> flat{
        {{256, 256, 1}, {256, 128, 1}, {128, 128, 1}, {128, 64, 1}, {64, 64, 1}}};
    const std::array<Coordinates, 5> deep{
        {{64, 32, 32}, {32, 32, 32}, {32, 32, 16}, {32, 16, 16}, {16, 16, 16}}};
    for (uint32_t i = 0; i < 5; i++) {
        for (const spec::Tiling tiling : {spec::Tiling::Paged, spec::Tiling::PagedVolume}) {
            const Granule page = granule_of(tiling, 1U << i);
            EXPECT_EQ((Coordinates{page.width_el, page.height_el, page.layers}),
                      tiling == spec::Tiling::Paged ? flat[i] : deep[i]);
            EXPECT_EQ(page.size_B(), spec::kPage_B);
        }
    }
}

TEST(Miptree, RefusesWhatTheDeviceCannotAddress)
{
    EXPECT_FALSE(lay_out({{16}, Arrangement::Tiled, 16384, 16384, 2048, false, 1, 2}));
    EXPECT_FALSE(lay_out({{4}, Arrangement::Tiled, 16385, 1}));
    EXPECT_FALSE(lay_out({{4}, Arrangement::Tiled, 0, 1}));
    EXPECT_FALSE(lay_out({{12}, Arrangement::Tiled, 8, 8}));
    EXPECT_FALSE(lay_out({{4}, Arrangement::Tiled, 8, 8, 1, false, 1, 3}));
    EXPECT_FALSE(lay_out({{4}, Arrangement::Linear, 8, 8, 1, false, 1, 1, 28}));
}

TEST(Miptree, PadsStridesThatAliasInTheCache)
{
    for (const uint32_t width : {256U, 1024U, 1280U, 4096U})
        EXPECT_GE(lay_out({{4}, Arrangement::Tiled, width, 256})->levels[0].row_stride_B % 4096, 128U)
            << width;
    EXPECT_EQ(lay_out({{4}, Arrangement::Tiled, 320, 256})->levels[0].row_stride_B, 320U * 16);
}

TEST(Miptree, EachArrangementHasItsOwnModifier)
{
    for (const Arrangement arrangement : {Arrangement::Linear, Arrangement::Tiled, Arrangement::Compressed})
        EXPECT_EQ(arrangement_of(modifier_of(arrangement)), arrangement);
    EXPECT_EQ(modifier_of(Arrangement::Linear), 0U);
    EXPECT_FALSE(arrangement_of(1));
}

/// A random surface with random tile states, beside the plain array that it must act like.
struct Image {
    Image(Random& random, spec::DataLayout layout, uint32_t samples)
        : tree(lay_out({spec::shape_of(layout), static_cast<Arrangement>(std::min(random.between(0, 3), 2U)),
                        random.between(64, 140), random.between(33, 135), 2, false, 1, samples})
                   .value()),
          memory(random.bytes(tree.size_B))
    {
        const spec::Surface descriptor = tree.surface(0, {layout}, 0, 0, 2);
        surface = map_surface(descriptor, memory.data(),
                              descriptor.metadata != 0 ? &memory[descriptor.metadata] : nullptr);
        for_each_element({tiles_across(surface.width), tiles_across(surface.height), 2}, 1,
                         [&](const Coordinates& at, uint32_t) {
                             const auto state = static_cast<spec::TileState>(random.between(0, 2));
                             surface.set_tile(at[0] * 64, at[1] * 64, at[2],
                                              {state, {random.between(0x010203, 0x010204), 5, 6, 7}});
                         });
        model = decode();
    }

    [[nodiscard]] Coordinates size() const { return {surface.width, surface.height, surface.layers}; }

    [[nodiscard]] size_t index(const Coordinates& at, uint32_t sample) const
    {
        return (((at[2] * surface.samples + sample) * surface.height + at[1]) * surface.width + at[0]) *
               size_t{surface.element_B};
    }

    [[nodiscard]] Bytes decode() const
    {
        Bytes result(index({0, 0, surface.layers}, 0));
        for_each_element(size(), surface.samples, [&](const Coordinates& at, uint32_t sample) {
            const spec::TileMetadata tile = surface.tile(at[0], at[1], at[2]);
            const void* from = tile.value.data();
            if (tile.state != spec::TileState::Solid)
                from =
                    &memory[element_offset_B(tree, 0, at, tile.state == spec::TileState::Plain ? sample : 0)];
            std::memcpy(&result[index(at, sample)], from, surface.element_B);
        });
        return result;
    }

    Miptree tree;
    Bytes memory;
    MappedSurface surface;
    Bytes model;
};

Coordinates operator+(const Coordinates& a, const Coordinates& b)
{
    return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

/// Often at the origin or on a block, where the fast paths are.
Coordinates place(Random& random, const Coordinates& size, const Coordinates& extent)
{
    const uint32_t mask = std::array{0U, ~3U, ~0U}[random.between(0, 2)];
    return {random.between(0, size[0] - extent[0]) & mask, random.between(0, size[1] - extent[1]) & mask,
            random.between(0, size[2] - extent[2])};
}

Coordinates extent_within(Random& random, const Coordinates& a, const Coordinates& b)
{
    Coordinates extent;
    for (size_t i = 0; i < 3; i++)
        extent[i] = random.chance() ? std::min(a[i], b[i]) : random.between(1, std::min(a[i], b[i]));
    return extent;
}

TEST(Boxes, CopiesActAsOnPlainArrays)
{
    for (uint32_t seed = 1; seed <= 80; seed++) {
        Random random(seed);
        const spec::DataLayout layout = seed % 2 == 0 ? spec::DataLayout::X32 : kLayouts[seed % 5];
        const uint32_t samples = seed % 3 == 0 ? 2 : 1;
        Image to(random, layout, samples);
        const Image from(random, layout, samples);
        const Coordinates extent = extent_within(random, to.size(), from.size());
        const BoxCopy copy{to.surface,
                           {place(random, to.size(), extent), extent},
                           from.surface,
                           place(random, from.size(), extent),
                           {random.chance(), layout == spec::DataLayout::X32 && random.chance()}};
        copy.run();

        for_each_element(extent, samples, [&](const Coordinates& at, uint32_t sample) {
            const Coordinates source{at[0], copy.conversion.flip_y ? extent[1] - 1 - at[1] : at[1], at[2]};
            std::byte* const element = &to.model[to.index(copy.box.origin + at, sample)];
            std::memcpy(element, &from.model[from.index(copy.source_origin + source, sample)],
                        to.surface.element_B);
            if (copy.conversion.swap_red_blue)
                std::swap(element[0], element[2]);
        });
        ASSERT_TRUE(to.decode() == to.model) << "seed " << seed;
    }
}

TEST(Boxes, FillsAndExpansionActAsOnPlainArrays)
{
    for (uint32_t seed = 1; seed <= 30; seed++) {
        Random random(seed);
        Image image(random, kLayouts[seed % 5], seed % 3 == 0 ? 2 : 1);
        const Coordinates extent = extent_within(random, image.size(), image.size());
        const ElementBox box{place(random, image.size(), extent), extent};
        const Element value{0x11223344, 0x55667788, seed, 9};
        fill_box(image.surface, box, value);
        for_each_element(extent, image.surface.samples, [&](const Coordinates& at, uint32_t sample) {
            std::memcpy(&image.model[image.index(box.origin + at, sample)], &value, image.surface.element_B);
        });
        ASSERT_TRUE(image.decode() == image.model) << "seed " << seed;

        expand_box(image.surface, {{}, image.size()});
        image.surface.metadata = nullptr;
        ASSERT_TRUE(image.decode() == image.model) << "seed " << seed;
    }
}

TEST(Boxes, FillingWholeTilesTouchesOnlyMetadata)
{
    const Miptree tree = lay_out({{4}, Arrangement::Compressed, 100, 70}).value();
    Bytes memory(tree.size_B);
    const MappedSurface surface = map_surface(tree.surface(0, {spec::DataLayout::X32}, 0, 0, 1),
                                              memory.data(), &memory[tree.elements_size_B]);
    fill_box(surface, {{}, {100, 70, 1}}, {0x01010101});
    EXPECT_EQ(std::memchr(memory.data(), 1, tree.elements_size_B), nullptr);
    EXPECT_EQ(surface.tile(99, 69, 0), (spec::TileMetadata{spec::TileState::Solid, {0x01010101}}));
}

} // namespace
} // namespace mygpu::layout
