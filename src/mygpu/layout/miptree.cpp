// SPDX-License-Identifier: MIT
// Lays out images: strides that suit the cache, levels packed to a cache line, and metadata.
#include "mygpu/layout/miptree.h"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cinttypes>
#include <cstdio>
#include <span>

#include "mygpu/layout/wide_fields.h"

namespace mygpu::layout {
namespace {

constexpr uint32_t kCacheLine_B = 64;
/// Addresses this far apart compete for one set of the L1 cache.
constexpr uint32_t kCacheWay_B = 4096;
/// Filling a smaller single-sampled level costs less than keeping track of its metadata.
constexpr uint32_t kMinCompressedArea_el = 32 * 32;

/// mygpu has no registered vendor code, so it takes one far above those that are.
constexpr uint64_t kVendorModifier = uint64_t{0x6d} << 56;
constexpr std::array<uint64_t, 3> kModifiers{0, kVendorModifier | 1, kVendorModifier | 2};

constexpr uint64_t round_up(uint64_t value, uint64_t multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

/// Whether the block rows of one tile put clearly more than their share of lines into any cache set.
bool crowds_cache(uint32_t row_stride_B, uint32_t element_B)
{
    constexpr uint32_t kSets = kCacheWay_B / kCacheLine_B;
    constexpr uint32_t kRows = spec::kTileSize_px / 4;
    const uint32_t row_lines = spec::kTileSize_px * 4 * element_B / kCacheLine_B;
    const uint32_t share = kRows * row_lines / kSets;
    std::array<uint8_t, kSets> lines{};
    for (uint32_t row = 0; row < kRows; row++) {
        for (uint32_t line = 0; line < row_lines; line++) {
            if (++lines[(row * row_stride_B / kCacheLine_B + line) % kSets] > share + 1)
                return true;
        }
    }
    return false;
}

uint32_t least_row_stride_B(const ImageShape& shape, const LevelLayout& level)
{
    if (shape.arrangement == Arrangement::Linear)
        return level.width_el * shape.element.size_B;
    const Granule granule = shape.granule();
    return round_up(uint64_t{divide_up(level.width_el, granule.width_el)} * granule.size_B(), kCacheLine_B);
}

uint32_t choose_row_stride_B(const ImageShape& shape, const LevelLayout& level)
{
    uint32_t stride_B = least_row_stride_B(shape, level);
    if (shape.arrangement == Arrangement::Linear)
        return round_up(stride_B, stride_B < kCacheLine_B ? 16 : kCacheLine_B);
    if (shape.arrangement != Arrangement::Paged && level.width_el > spec::kTileSize_px &&
        level.height_el >= spec::kTileSize_px) {
        while (crowds_cache(stride_B, shape.element.size_B))
            stride_B += kCacheLine_B;
    }
    return stride_B;
}

bool is_valid(const ImageShape& shape)
{
    const auto within = [](uint32_t value, uint32_t max) { return value >= 1 && value <= max; };
    if (!within(shape.width_px, spec::kMaxImageSize_px) || !within(shape.height_px, spec::kMaxImageSize_px) ||
        !within(shape.layers, spec::kMaxLayers) || !within(shape.levels, spec::kMaxLevels) ||
        !within(shape.samples, spec::kMaxSamples) || !within(shape.element.size_B, 16))
        return false;
    if (shape.arrangement != Arrangement::Linear && !std::has_single_bit(shape.element.size_B))
        return false;
    return std::has_single_bit(shape.samples) && (shape.samples == 1 || shape.levels == 1);
}

uint32_t metadata_layer_stride_B(const LevelLayout& level)
{
    return tiles_across(level.width_el) * tiles_across(level.height_el) * spec::TileMetadata::kSize_B;
}

/// Whether rows, planes, layers, levels and metadata follow one another with no overlap, inside the image.
[[maybe_unused]] bool has_room_for_all(const Miptree& tree)
{
    const ImageShape& shape = tree.shape;
    const Granule granule = shape.granule();
    uint64_t elements_end_B = 0;
    uint64_t metadata_end_B = tree.elements_size_B;
    for (const LevelLayout& level : std::span(tree.levels).first(shape.levels)) {
        if (level.offset_B < elements_end_B || level.row_stride_B < least_row_stride_B(shape, level) ||
            level.sample_stride_B <
                uint64_t{level.row_stride_B} * divide_up(level.height_el, granule.height_el) ||
            level.layer_stride_B < level.sample_stride_B * shape.samples)
            return false;
        elements_end_B = level.offset_B + level.layer_stride_B * divide_up(level.layers, granule.layers);
        if (level.metadata_offset_B == 0)
            continue;
        if (level.metadata_offset_B < metadata_end_B)
            return false;
        metadata_end_B = level.metadata_offset_B + uint64_t{metadata_layer_stride_B(level)} * level.layers;
    }
    return elements_end_B <= tree.elements_size_B && metadata_end_B <= tree.size_B;
}

} // namespace

uint64_t modifier_of(Arrangement arrangement)
{
    assert(arrangement != Arrangement::Paged);
    return kModifiers[static_cast<size_t>(arrangement)];
}

std::optional<Arrangement> arrangement_of(uint64_t modifier)
{
    const auto* const found = std::find(kModifiers.begin(), kModifiers.end(), modifier);
    if (found == kModifiers.end())
        return std::nullopt;
    return static_cast<Arrangement>(found - kModifiers.begin());
}

std::optional<Miptree> lay_out(const ImageShape& shape)
{
    if (!is_valid(shape))
        return std::nullopt;
    Miptree tree{shape};
    const bool linear = shape.arrangement == Arrangement::Linear;
    const Granule granule = shape.granule();

    uint64_t end_B = 0;
    for (uint32_t i = 0; i < shape.levels; i++) {
        LevelLayout& level = tree.levels[i];
        level.width_el = divide_up(minify(shape.width_px, i), shape.element.width_px);
        level.height_el = divide_up(minify(shape.height_px, i), shape.element.height_px);
        level.layers = shape.volume ? minify(shape.layers, i) : shape.layers;
        level.row_stride_B = choose_row_stride_B(shape, level);
        if (i == 0 && shape.row_stride_B != 0) {
            if (shape.row_stride_B < least_row_stride_B(shape, level) ||
                shape.row_stride_B % (linear ? shape.element.size_B : kCacheLine_B) != 0)
                return std::nullopt;
            level.row_stride_B = shape.row_stride_B;
        }
        const uint64_t plane_B = uint64_t{level.row_stride_B} * divide_up(level.height_el, granule.height_el);
        const uint64_t offset_B = round_up(end_B, kCacheLine_B);
        end_B = offset_B + plane_B * shape.samples * divide_up(level.layers, granule.layers);
        if (end_B > spec::kMaxImage_B)
            return std::nullopt;
        level.offset_B = offset_B;
        level.sample_stride_B = plane_B;
        level.layer_stride_B = plane_B * shape.samples;
        assert((linear || (level.offset_B | level.row_stride_B) % kCacheLine_B == 0) &&
               "rows of blocks start on cache lines");
    }
    tree.elements_size_B = end_B;

    for (uint32_t i = 0; i < shape.levels && shape.arrangement == Arrangement::Compressed; i++) {
        LevelLayout& level = tree.levels[i];
        if (level.width_el * level.height_el < kMinCompressedArea_el && shape.samples == 1)
            break;
        level.metadata_offset_B = end_B;
        end_B += uint64_t{metadata_layer_stride_B(level)} * level.layers;
    }
    if (end_B > spec::kMaxImage_B)
        return std::nullopt;
    tree.size_B = end_B;
    assert(has_room_for_all(tree));
    return tree;
}

spec::Surface Miptree::surface(uint64_t address, const spec::Format& format, uint32_t level,
                               uint32_t first_layer, uint32_t layers) const
{
    assert(level < shape.levels && first_layer + layers <= levels[level].layers);
    const LevelLayout& at = levels[level];
    const uint64_t metadata =
        address + at.metadata_offset_B + uint64_t{first_layer} * metadata_layer_stride_B(at);
    const spec::Surface result{
        .address = address + at.offset_B + shape.granule().layer_offset_B(first_layer, at.layer_stride_B),
        .format = format,
        .tiling = tiling(),
        .samples_log2 = static_cast<uint32_t>(std::countr_zero(shape.samples)),
        .width = at.width_el,
        .height = at.height_el,
        .layers = layers,
        .metadata = at.metadata_offset_B != 0 ? metadata : 0,
    };
    return with_strides(result, level_descriptor(level));
}

spec::WideLevel Miptree::level_descriptor(uint32_t level) const
{
    assert(level < shape.levels);
    const LevelLayout& at = levels[level];
    return {at.offset_B, at.row_stride_B, at.layer_stride_B, at.sample_stride_B};
}

std::string describe(const Miptree& miptree)
{
    constexpr std::array<const char*, 4> kNames{"linear", "tiled", "compressed", "paged"};
    const ImageShape& shape = miptree.shape;
    std::array<char, 160> line{};
    std::snprintf(line.data(), line.size(), "  %s, %u-byte elements, %u sample(s), %" PRIu64 " bytes\n",
                  kNames[static_cast<size_t>(shape.arrangement)], shape.element.size_B, shape.samples,
                  miptree.size_B);
    std::string text = line.data();
    text += "  level width height layers     offset row stride layer stride   metadata\n";
    for (uint32_t i = 0; i < shape.levels; i++) {
        const LevelLayout& level = miptree.levels[i];
        std::snprintf(line.data(), line.size(), "  %5u %5u %6u %6u %10" PRIu64 " %10u %12" PRIu64 " %10s\n",
                      i, level.width_el, level.height_el, level.layers, level.offset_B, level.row_stride_B,
                      level.layer_stride_B,
                      level.metadata_offset_B != 0 ? std::to_string(level.metadata_offset_B).c_str() : "-");
        text += line.data();
    }
    return text;
}

} // namespace mygpu::layout
