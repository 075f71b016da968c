// SPDX-License-Identifier: MIT
// Checks texture and sampler descriptors, and turns them into what generated code reads.
#include <algorithm>
#include <bit>
#include <cmath>

#include "mygpu/device/texture/compression.h"
#include "mygpu/device/texture/keys.h"
#include "mygpu/layout/sizes.h"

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

/// From the first byte of one layer of one sample to its last.
uint64_t plane_size_B(const spec::Texture& texture, uint32_t level, uint32_t row_stride_B)
{
    const spec::ElementShape shape = shape_of(texture.format.layout);
    const uint32_t width_el = divide_up(minify(texture.width, level), shape.width_px);
    const uint32_t height_el = divide_up(minify(texture.height, level), shape.height_px);
    if (texture.tiling == spec::Tiling::Tiled)
        return (uint64_t{divide_up(height_el, 4)} - 1) * row_stride_B +
               uint64_t{divide_up(width_el, 4)} * 16 * shape.size_B;
    return (uint64_t{height_el} - 1) * row_stride_B + uint64_t{width_el} * shape.size_B;
}

/// Returns the union of the bits of all offsets and strides.
uint32_t bind_levels(const MemoryMap& memory, const spec::Texture& texture, BoundTexture& bound)
{
    for (const uint32_t size : {texture.width, texture.height, texture.depth})
        require(size >= 1 && size <= spec::kMaxImageSize_px, "a texture's size is out of range", texture);
    require(texture.level_count >= 1 && texture.level_count <= spec::kMaxLevels,
            "a texture's level count is out of range", texture);
    require(texture.first_layer < spec::kMaxImageSize_px, "a texture's first layer is out of range", texture);
    require(1U << texture.samples_log2 <= spec::kMaxSamples, "a texture has too many samples", texture);

    bound.levels = texture.level_count;
    bound.samples = 1U << texture.samples_log2;

    const std::byte* table =
        memory.readable(texture.levels, uint64_t{bound.levels} * spec::Level::kSize_B).data();
    uint32_t all_bits = 0;
    for (uint32_t i = 0; i < bound.levels; ++i) {
        const std::optional<spec::Level> level =
            spec::unpack<spec::Level>(table + size_t{i} * spec::Level::kSize_B);
        require(level.has_value(), spec::Level::kName, texture);
        const uint32_t layers =
            texture.target == TextureTarget::Image3D ? minify(texture.depth, i) : texture.depth;
        const uint64_t start_B = level->offset_B + uint64_t{texture.first_layer} * level->layer_stride_B;
        const uint64_t end_B = start_B + uint64_t{layers - 1} * level->layer_stride_B +
                               uint64_t{bound.samples - 1} * level->sample_stride_B +
                               plane_size_B(texture, i, level->row_stride_B);
        require(end_B <= texture.size_B, "a level lies outside its texture", texture);
        set_size(bound, i, {minify(texture.width, i), minify(texture.height, i), layers});
        bound.offset_B[i] = static_cast<uint32_t>(start_B);
        bound.row_stride_B[i] = level->row_stride_B;
        bound.layer_stride_B[i] = level->layer_stride_B;
        bound.sample_stride_B[i] = level->sample_stride_B;
        all_bits |= level->offset_B | level->row_stride_B | level->layer_stride_B | level->sample_stride_B;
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
    require(texture.size_B <= spec::kMaxRange_B, "a texture is 2 GiB or larger", texture);

    uint64_t address_bits = texture.address;
    if (is_buffer) {
        require(uint64_t{texture.width} * element_B <= texture.size_B,
                "a buffer texture is longer than its memory", texture);
        set_size(bound, 0, {texture.width, 1, 1});
        bound.levels = bound.samples = 1;
    } else {
        address_bits |= bind_levels(memory, texture, bound);
    }
    // Atomics need whole words.
    require(!for_writing || element_B != 4 || address_bits % 4 == 0, "a storage image is not aligned",
            texture);

    bound.data = for_writing ? memory.writable(texture.address, texture.size_B).data()
                             : memory.readable(texture.address, texture.size_B).data();
    bound.first_plane = bound.data + bound.offset_B[0];
    bound.key = key_of(TextureState{.format = texture.format,
                                    .swizzle = texture.swizzle,
                                    .target = texture.target,
                                    .tiling = is_buffer ? spec::Tiling::Linear : texture.tiling,
                                    .mipmapped = bound.levels > 1,
                                    .powers_of_two = !is_buffer && std::has_single_bit(texture.width) &&
                                                     std::has_single_bit(texture.height)});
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
