// SPDX-License-Identifier: MIT
// Makes descriptors that are valid, in every format and shape.
#include "mygpu/fuzz/shader_resources.h"

#include <algorithm>

#include "mygpu/device/format/element.h"
#include "mygpu/layout/miptree.h"

namespace mygpu::fuzz {
namespace {

using spec::TextureTarget;

constexpr uint32_t kTableEntries = 2;
constexpr uint8_t kSlackByte = 0x5a;

template <typename Enum>
Enum any_of(Dice& dice, uint32_t count)
{
    return static_cast<Enum>(dice.below(count));
}

std::array<spec::Channel, 4> swizzle(Dice& dice)
{
    std::array result = {spec::Channel::X, spec::Channel::Y, spec::Channel::Z, spec::Channel::W};
    if (dice.one_in(3))
        dice.pick(result) = any_of<spec::Channel>(dice, spec::kChannelCount);
    return result;
}

spec::Format format(Dice& dice, bool may_be_compressed)
{
    if (dice.one_in(4))
        return {spec::DataLayout::X8Y8Z8W8, spec::NumberType::Unorm, swizzle(dice)};
    for (;;) {
        const spec::Format result = {any_of<spec::DataLayout>(dice, spec::kDataLayoutCount),
                                     any_of<spec::NumberType>(dice, spec::kNumberTypeCount), swizzle(dice)};
        const bool compressed =
            shape_of(result.layout).width_px > 1 && result.number == spec::NumberType::Unorm;
        if (device::format::is_plain(result) || (compressed && may_be_compressed))
            return result;
    }
}

const std::vector<uint32_t>& noise()
{
    static const std::vector<uint32_t> words = [] {
        Dice dice(1);
        std::vector<uint32_t> result(1 << 16);
        std::ranges::generate(result, [&] { return dice.one_in(3) ? dice.word() : dice.wild_word(); });
        return result;
    }();
    return words;
}

} // namespace

template <typename Make>
device::Table ShaderResources::add_table(const Make& make_entry)
{
    Bytes table;
    for (uint32_t i = 0; i < kTableEntries; ++i)
        append(table, spec::pack(make_entry()));
    return {add(table), kTableEntries};
}

ShaderResources::ShaderResources(spec::Stage stage, Input code, TextureTarget usual, Dice& dice)
    : dice_(dice), usual_(usual)
{
    const auto buffer = [&](bool writable) {
        const uint32_t size_B = dice.below(400);
        return spec::Buffer{add_random(size_B, writable), size_B};
    };
    const spec::Buffer constants = buffer(false);
    shader = add(as_input(spec::pack(spec::Shader{.code = add(code),
                                                  .code_size_B = static_cast<uint32_t>(code.size()),
                                                  .stage = stage,
                                                  .scratch_size_B = dice.below(100),
                                                  .shared_size_B = dice.below(257),
                                                  .tess_domain = spec::TessDomain::Quads,
                                                  .output_vertices = 3,
                                                  .constants = constants.address,
                                                  .constants_size_B = constants.size_B})));
    const spec::Buffer uniforms = buffer(false);
    state.stage(stage) = {.uniforms = uniforms.address,
                          .uniforms_size_B = uniforms.size_B,
                          .uniform_buffers = add_table([&] { return buffer(false); }),
                          .storage_buffers = add_table([&] { return buffer(true); }),
                          .textures = add_table([&] { return texture(false); }),
                          .samplers = add_table([&] { return sampler(); }),
                          .images = add_table([&] { return texture(true); })};
    state.heap = add_table([&] { return spec::HeapEntry{texture(true), sampler()}; });
}

uint64_t ShaderResources::add(Input contents, bool writable)
{
    Bytes& bytes = contents_.emplace_back(contents.size() + device::kReadSlack_B, kSlackByte);
    std::ranges::copy(contents, bytes.begin());
    if (writable)
        append(first_contents_, contents);
    mappings_.push_back(
        {contents_.size() << 32, std::as_writable_bytes(std::span(bytes).first(contents.size())), writable});
    return mappings_.back().address;
}

uint64_t ShaderResources::add_random(size_t size_B, bool writable)
{
    const Input all = as_input(noise());
    size_B = std::min(size_B, all.size());
    return add(all.subspan(dice_.below(all.size() - size_B) & ~3U, size_B), writable);
}

spec::Texture ShaderResources::texture(bool writable)
{
    const TextureTarget target =
        dice_.one_in(8) ? any_of<TextureTarget>(dice_, spec::kTextureTargetCount) : usual_;
    const bool is_buffer = target == TextureTarget::Buffer;
    const bool is_cube = target == TextureTarget::Cube || target == TextureTarget::ArrayCube;
    const bool is_flat = is_buffer || target == TextureTarget::Image1D || target == TextureTarget::Array1D;
    const bool is_2d = target == TextureTarget::Image2D || target == TextureTarget::Array2D;
    const bool is_layered = target >= TextureTarget::Array1D || target == TextureTarget::Image3D;
    const spec::Format chosen = format(dice_, !writable && !is_flat);
    const auto length = [&] { return dice_.one_in(2) ? 1U << dice_.below(4) : 1 + dice_.below(11); };

    layout::ImageShape shape{.element = shape_of(chosen.layout), .width_px = length()};
    if (!is_buffer && std::has_single_bit(shape.element.size_B) && dice_.one_in(2))
        shape.arrangement = layout::Arrangement::Tiled;
    if (shape.arrangement == layout::Arrangement::Tiled && dice_.one_in(8))
        shape.arrangement = layout::Arrangement::Paged;
    shape.height_px = is_flat ? 1 : is_cube ? shape.width_px : length();
    shape.layers = (is_layered ? 1 + dice_.below(2) : 1) * (is_cube ? 6 : 1);
    shape.volume = target == TextureTarget::Image3D;
    shape.samples = is_2d && shape.element.width_px == 1 && dice_.one_in(8) ? 4 : 1;
    shape.levels =
        is_buffer || writable || shape.samples != 1 ? 1 : 1 + dice_.below(std::bit_width(shape.width_px));
    const std::optional<layout::Miptree> tree = layout::lay_out(shape);
    if (!tree || tree->size_B > as_input(noise()).size())
        return {};

    Bytes levels;
    for (uint32_t level = 0; level < shape.levels; ++level)
        append(levels, spec::pack(tree->level_descriptor(level)));
    const uint64_t address = add_random(tree->size_B, writable);
    if (shape.arrangement == layout::Arrangement::Paged) {
        Residency& pages = residencies_.emplace_back();
        std::ranges::generate(pages, [&] { return dice_.below(2); });
        mappings_.back().residency = pages.data();
    }
    return {.address = address,
            .size_B = static_cast<uint32_t>(tree->size_B),
            .format = chosen,
            .target = target,
            .tiling = tree->tiling(),
            .samples_log2 = static_cast<uint32_t>(std::countr_zero(shape.samples)),
            .level_count = shape.levels,
            .swizzle = swizzle(dice_),
            .width = shape.width_px,
            .height = shape.height_px,
            .depth = shape.layers,
            .wide_levels = add(levels)};
}

spec::Sampler ShaderResources::sampler()
{
    const auto wrap = [&] { return any_of<spec::Wrap>(dice_, spec::kWrapCount); };
    const auto usually = [&](float value) {
        return dice_.one_in(4) ? std::bit_cast<float>(dice_.wild_float()) : value;
    };
    return {.wrap = {wrap(), wrap(), wrap()},
            .min_filter = any_of<spec::Filter>(dice_, spec::kFilterCount),
            .mag_filter = any_of<spec::Filter>(dice_, spec::kFilterCount),
            .mip_filter = any_of<spec::MipFilter>(dice_, spec::kMipFilterCount),
            .reduction = any_of<spec::Reduction>(dice_, dice_.one_in(4) ? spec::kReductionCount : 1),
            .compare = dice_.one_in(4),
            .compare_func = any_of<spec::CompareFunc>(dice_, spec::kCompareFuncCount),
            .unnormalized = dice_.one_in(8),
            .seamless_cube = dice_.one_in(2),
            .max_anisotropy = dice_.one_in(4) ? dice_.below(17) : 0,
            .lod_bias = usually(0),
            .min_lod = usually(0),
            .max_lod = usually(16),
            .border = {dice_.wild_word(), dice_.wild_word(), dice_.wild_word(), dice_.wild_word()}};
}

Bytes ShaderResources::take_results()
{
    Bytes results;
    for (const device::Mapping& mapping : mappings_) {
        if (!mapping.writable)
            continue;
        auto* const bytes = reinterpret_cast<uint8_t*>(mapping.bytes.data());
        const size_t size_B = mapping.bytes.size();
        if (std::count(bytes + size_B, bytes + size_B + device::kReadSlack_B, kSlackByte) !=
            device::kReadSlack_B)
            report_finding("a shader wrote past the end of a resource");
        const size_t offset_B = results.size();
        append(results, mapping.bytes);
        std::copy_n(first_contents_.data() + offset_B, size_B, bytes);
    }
    return results;
}

} // namespace mygpu::fuzz
