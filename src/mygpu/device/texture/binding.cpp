// SPDX-License-Identifier: MIT
// Checks texture and sampler descriptors, and turns them into what generated code reads.
#include <algorithm>
#include <bit>
#include <cmath>

#include "mygpu/device/texture/compression.h"
#include "mygpu/device/texture/keys.h"
#include "mygpu/layout/granule.h"
#include "mygpu/layout/wide_fields.h"

namespace mygpu::device::texture {

using layout::divide_up;
using layout::minify;
using spec::TextureTarget;

namespace {

void require(bool condition, const char* what, const spec::Texture& texture)
{
    if (!condition)
        raise_fault(FaultKind::BadDescriptor, what, texture.address);
}

void set_size(BoundTexture& bound, uint32_t level, const std::array<uint32_t, 3>& size)
{
    for (size_t axis = 0; axis < 3; ++axis) {
        bound.size[axis][level] = size[axis];
        bound.size_256ths[axis][level] = static_cast<float>(size[axis]) * 256;
    }
}

/// NaN gives the lower limit.
int32_t to_256ths(float levels, float limit)
{
    return static_cast<int32_t>(std::lrintf((levels > -limit ? std::min(levels, limit) : -limit) * 256));
}

spec::WideLevel read_level(const std::byte* table, uint32_t index, const spec::Texture& texture)
{
    if (texture.wide_levels == 0) {
        const auto level = spec::unpack<spec::Level>(table + size_t{index} * spec::Level::kSize_B);
        require(level.has_value(), spec::Level::kName, texture);
        return layout::widen(*level);
    }
    const auto level = spec::unpack<spec::WideLevel>(table + size_t{index} * spec::WideLevel::kSize_B);
    require(level && std::max({level->offset_B, level->layer_stride_B, level->sample_stride_B}) <=
                         spec::kMaxImage_B,
            spec::WideLevel::kName, texture);
    return *level;
}

void set_place(BoundTexture& bound, uint32_t index, const spec::WideLevel& level)
{
    const auto split = [index](uint64_t value_B, LevelTable& low_B, LevelTable& coarse) {
        low_B[index] = static_cast<uint32_t>(value_B);
        coarse[index] = static_cast<uint32_t>(value_B >> kCoarseUnitLog2);
    };
    split(level.offset_B, bound.offset_B, bound.coarse_offset);
    split(level.layer_stride_B, bound.layer_stride_B, bound.coarse_layer_stride);
    split(level.sample_stride_B, bound.sample_stride_B, bound.coarse_sample_stride);
    bound.row_stride_B[index] = level.row_stride_B;
}

/// Returns the union of the bits of all offsets and strides.
uint64_t bind_levels(const MemoryMap& memory, const spec::Texture& texture, BoundTexture& bound)
{
    for (const uint32_t size : {texture.width, texture.height, texture.depth})
        require(size >= 1 && size <= spec::kMaxImageSize_px, "a texture's size is out of range", texture);
    require(texture.level_count >= 1 && texture.level_count <= spec::kMaxLevels,
            "a texture's level count is out of range", texture);
    require(texture.first_layer < spec::kMaxImageSize_px, "a texture's first layer is out of range", texture);
    require(1U << texture.samples_log2 <= spec::kMaxSamples, "a texture has too many samples", texture);

    bound.levels = texture.level_count;
    bound.samples = 1U << texture.samples_log2;

    const spec::ElementShape element = shape_of(texture.format.layout);
    require(!layout::is_paged(texture.tiling) || std::has_single_bit(element.size_B),
            "a paged texture cannot have this format", texture);
    const layout::Granule granule = layout::granule_of(texture.tiling, element.size_B);
    require(texture.depth == 1 || texture.first_layer % granule.layers == 0,
            "a texture's layers start within a page", texture);

    const std::byte* table =
        texture.wide_levels != 0
            ? memory.readable_now(texture.wide_levels, uint64_t{bound.levels} * spec::WideLevel::kSize_B)
                  .data()
            : memory.readable_now(texture.levels, uint64_t{bound.levels} * spec::Level::kSize_B).data();
    uint64_t all_bits = 0;
    for (uint32_t i = 0; i < bound.levels; ++i) {
        spec::WideLevel level = read_level(table, i, texture);
        const uint32_t width = minify(texture.width, i);
        const uint32_t height = minify(texture.height, i);
        const uint32_t layers =
            texture.target == TextureTarget::Image3D ? minify(texture.depth, i) : texture.depth;
        const layout::LevelSize size{divide_up(width, element.width_px), divide_up(height, element.height_px),
                                     texture.first_layer + layers, bound.samples};
        require(level.offset_B + layout::extent_B(granule, size, level) <= layout::size_B(texture),
                "a level lies outside its texture", texture);
        all_bits |= level.offset_B | level.row_stride_B | level.layer_stride_B | level.sample_stride_B;
        level.offset_B += granule.layer_offset_B(texture.first_layer, level.layer_stride_B);
        set_size(bound, i, {width, height, layers});
        set_place(bound, i, level);
    }
    return all_bits;
}

} // namespace

void bind_texture(const MemoryMap& memory, const spec::Texture& texture, bool for_writing,
                  BoundTexture& bound)
{
    bound = {};
    const bool is_buffer = texture.target == TextureTarget::Buffer;
    if (texture.target == TextureTarget::None || (is_buffer && texture.width == 0))
        return;

    const uint32_t element_B = shape_of(texture.format.layout).size_B;
    require(format::is_plain(decoded_format(texture.format)), "a texture's format is unknown", texture);
    require(!is_compressed(texture.format.layout) || !(is_buffer || for_writing),
            "a buffer or a storage image is block-compressed", texture);
    const uint64_t size_B = layout::size_B(texture);
    require(size_B <= (is_buffer ? spec::kMaxRange_B : spec::kMaxImage_B), "a texture is too large", texture);

    uint64_t address_bits = texture.address;
    if (is_buffer) {
        require(uint64_t{texture.width} * element_B <= size_B, "a buffer texture is longer than its memory",
                texture);
        set_size(bound, 0, {texture.width, 1, 1});
        bound.levels = bound.samples = 1;
    } else {
        address_bits |= bind_levels(memory, texture, bound);
    }
    // Atomics need whole words.
    require(!for_writing || element_B != 4 || address_bits % 4 == 0, "a storage image is not aligned",
            texture);

    bound.data = for_writing ? memory.writable(texture.address, size_B).data()
                             : memory.readable(texture.address, size_B).data();
    bound.first_plane = bound.data + bound.offset_B[0];
    bound.residency = memory.residency(texture.address);
    const bool sparse = static_cast<bool>(bound.residency);
    // Each element must lie within one page.
    require(!sparse || !for_writing || (std::has_single_bit(element_B) && address_bits % element_B == 0),
            "a sparse storage image is not aligned", texture);
    const bool exact = !memory.has_slack(texture.address, size_B);
    require(is_buffer || !exact, "an image is at the end of a program's own memory", texture);
    const spec::Tiling tiling = is_buffer ? spec::Tiling::Linear : texture.tiling;
    bound.key = key_of(TextureState{.format = texture.format,
                                    .swizzle = texture.swizzle,
                                    .target = texture.target,
                                    .tiling = tiling,
                                    .mipmapped = bound.levels > 1,
                                    .single_row = bound.size[1][0] == 1,
                                    .powers_of_two = !is_buffer && std::has_single_bit(texture.width) &&
                                                     std::has_single_bit(texture.height),
                                    .wide = size_B > spec::kMaxRange_B || layout::is_paged(tiling) || sparse,
                                    .sparse = sparse,
                                    .exact = exact});
}

void bind_sampler(const spec::Sampler& sampler, BoundSampler& bound)
{
    SamplerState state{.wrap = sampler.wrap,
                       .min_filter = sampler.min_filter,
                       .mag_filter = sampler.mag_filter,
                       .mip_filter = sampler.mip_filter,
                       .reduction = sampler.reduction,
                       .compare_func = sampler.compare ? sampler.compare_func : spec::CompareFunc::Never,
                       .compare = sampler.compare,
                       .unnormalized = sampler.unnormalized,
                       .seamless_cube = sampler.seamless_cube};
    state.anisotropic = sampler.max_anisotropy > 1 && sampler.min_filter == spec::Filter::Linear &&
                        sampler.reduction == spec::Reduction::Average;
    if (sampler.max_lod <= 0) {
        // Always magnified: no level of detail need be computed.
        state.min_filter = state.mag_filter;
        state.mip_filter = spec::MipFilter::None;
    }
    bound = {.key = key_of(state),
             .lod_bias_256ths = to_256ths(sampler.lod_bias, spec::kMaxLodBias),
             .min_lod_256ths = to_256ths(sampler.min_lod, kMaxLod),
             .max_lod_256ths = to_256ths(sampler.max_lod, kMaxLod),
             .max_anisotropy =
                 static_cast<float>(std::clamp(sampler.max_anisotropy, 1U, spec::kMaxAnisotropy)),
             .border = sampler.border};
}

} // namespace mygpu::device::texture
