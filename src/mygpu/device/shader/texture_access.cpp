// SPDX-License-Identifier: MIT
// Lowers texture and image instructions inline, where the keys of their descriptors are known.
#include "mygpu/device/shader/texture_access.h"

#include "mygpu/device/shader/atomics.h"
#include "mygpu/device/shader/resources.h"
#include "mygpu/device/shader/warp.h"
#include "mygpu/device/texture/keys.h"
#include "mygpu/isa/residency.h"

namespace mygpu::device::shader {

namespace {

using isa::Opcode;
using vir::Int;
namespace slots = isa::slots;

/// Hands out an instruction's sources by slot.
struct Sources {
    vir::Builder& b;
    const TextureOperands& operands;

    [[nodiscard]] Int integer(size_t slot) const { return operands.sources[slot]; }
    [[nodiscard]] vir::Float real(size_t slot) const { return as_float(integer(slot)); }
    /// For what the texture unit may need although the instruction leaves it out.
    [[nodiscard]] Int or_zero(size_t slot) const
    {
        return integer(slot).valid() ? integer(slot) : b.constant(0);
    }

    [[nodiscard]] texture::SampleOperands sample(size_t x_slot, size_t coordinates) const
    {
        texture::SampleOperands result{.has_quads = operands.has_quads, .lanes = operands.lanes};
        for (size_t i = 0; i < result.coordinates.size(); ++i)
            result.coordinates[i] = as_float(i < coordinates ? or_zero(x_slot + i) : b.constant(0));
        return result;
    }

    /// All texel instructions start with the texture, x, y and z.
    [[nodiscard]] texture::TexelOperands texel(size_t sample_slot) const
    {
        return {.coordinates = {or_zero(1), or_zero(2), or_zero(3)},
                .sample = integer(sample_slot),
                .lanes = operands.lanes};
    }
};

texture::SampleOperands sample_operands(const Sources& s)
{
    namespace slot = slots::sample;
    texture::SampleOperands result = s.sample(slot::kX, 4);
    result.compare = s.real(slot::kCompare);
    result.bias = s.real(slot::kBias);
    result.lod = s.real(slot::kLod);
    result.min_lod = s.real(slot::kMinLod);
    for (size_t i = 0; i < 3; ++i)
        result.offset[i] = s.integer(slot::kOffsetX + i);
    return result;
}

texture::SampleOperands gradient_operands(const Sources& s)
{
    namespace slot = slots::sample_gradient;
    texture::SampleOperands result = s.sample(slot::kX, 4);
    result.compare = s.real(slot::kCompare);
    result.min_lod = s.real(slot::kMinLod);
    for (size_t i = 0; i < 3; ++i) {
        result.offset[i] = s.integer(slot::kOffsetX + i);
        result.dx[i] = as_float(s.or_zero(slot::kDxX + i));
        result.dy[i] = as_float(s.or_zero(slot::kDyX + i));
    }
    return result;
}

texture::SampleOperands gather_operands(const Sources& s)
{
    namespace slot = slots::gather;
    texture::SampleOperands result = s.sample(slot::kX, 4);
    result.compare = s.real(slot::kCompare);
    result.offset = {s.integer(slot::kOffsetX), s.integer(slot::kOffsetY)};
    return result;
}

TextureResults from_channels(const format::Channels& channels)
{
    return {channels[0], channels[1], channels[2], channels[3]};
}

/// Each takes about 2 ms and 250 KiB to build, so any more call the host.
constexpr uint32_t kMaxInlined = 512;

/// The key and address of the entry that an operand names, in a table where that settles the key.
template <typename Ref, typename Bound>
Ref locate(Warp& warp, const BoundTable<const Bound*>& table, size_t table_B, const isa::Operand& operand,
           vir::Mask& in_range)
{
    using Entries = BoundTable<const Bound*>;
    const uint32_t model = is_fixed(operand) ? fixed_entry(operand) : 0;
    vir::Scalar index = warp.b.constant_scalar(model);
    if (!is_fixed(operand)) {
        index = warp.read_uniform(operand);
        const vir::Scalar exists =
            less_unsigned(index, warp.resources().scalar(table_B + offsetof(Entries, count)));
        index = index * exists;
        in_range = in_range & from_bits(exists * 0xffff);
    }
    const vir::Scalar entries = warp.resources().scalar(table_B + offsetof(Entries, entries));
    return {table.entries[model]->key, Fields{entries + index * int64_t{sizeof(void*)}}.scalar(0)};
}

TextureResults emit_in_warp(Warp& warp, const isa::Instruction& instruction, const TextureUse& use,
                            TextureOperands operands)
{
    const auto& textures = use.is_image ? warp.bound.images : warp.bound.textures;
    if (use.bindless || !(is_fixed(use.texture) || textures.alike) ||
        (use.has_sampler && !(is_fixed(use.sampler) || warp.bound.samplers.alike)) ||
        ++warp.inlined_texture_accesses > kMaxInlined)
        return emit_for_any_keys(warp.b, instruction, warp.resources().base, operands);

    vir::Mask in_range = warp.b.constant_mask(0xffff);
    auto texture = locate<texture::TextureRef>(
        warp, textures, use.is_image ? offsetof(Resources, images) : offsetof(Resources, textures),
        use.texture, in_range);
    texture.target = use.target;
    texture::SamplerRef sampler;
    if (use.has_sampler)
        sampler = locate<texture::SamplerRef>(warp, warp.bound.samplers, offsetof(Resources, samplers),
                                              use.sampler, in_range);
    // What a read gives the other lanes depends on the vector path.
    operands.lanes = (use.writes ? operands.lanes : warp.visible()) & in_range;
    TextureResults results = emit_for_keys(warp.b, instruction, texture, sampler, operands);
    for (Int& result : results) {
        if (result.valid())
            result = select(in_range, result, 0U);
    }
    return results;
}

} // namespace

/// All of the instructions start with the texture, the target and the bindless flag.
TextureUse texture_use(const isa::Instruction& instruction)
{
    const Opcode opcode = isa::without_residency(instruction.opcode);
    TextureUse use{.opcode = opcode,
                   .target = static_cast<isa::Target>(instruction.modifiers[slots::sample::kTarget]),
                   .bindless = instruction.modifiers[slots::sample::kBindless] != 0,
                   .texture = instruction.sources[slots::sample::kTexture]};
    use.writes = opcode == Opcode::StoreImage || opcode == Opcode::AtomicImage;
    use.is_image = use.writes || opcode == Opcode::LoadImage || opcode == Opcode::ImageSize;
    use.has_sampler = !use.is_image && opcode != Opcode::Fetch && opcode != Opcode::TextureSize;
    if (use.has_sampler)
        use.sampler = instruction.sources[slots::sample::kSampler];
    return use;
}

TextureResults emit_for_keys(vir::Builder& b, const isa::Instruction& instruction,
                             texture::TextureRef texture, const texture::SamplerRef& sampler,
                             const TextureOperands& operands)
{
    const Sources s{b, operands};
    const Opcode opcode = isa::without_residency(instruction.opcode);
    texture.asks_residency = opcode != instruction.opcode;
    if (texture.asks_residency && !state_of(texture.key).sparse)
        return {b.constant(0)};
    switch (opcode) {
    case Opcode::Sample:
        return from_channels(texture::sample(b, texture, sampler, sample_operands(s)));
    case Opcode::SampleGradient:
        return from_channels(texture::sample(b, texture, sampler, gradient_operands(s)));
    case Opcode::Gather:
        return from_channels(texture::gather(b, texture, sampler, gather_operands(s),
                                             instruction.modifiers[slots::gather::kChannel]));
    case Opcode::QueryLod: {
        const auto [clamped, raw] =
            texture::query_lod(b, texture, sampler, s.sample(slots::query_lod::kX, 3));
        return {as_int(clamped), as_int(raw)};
    }
    case Opcode::Fetch: {
        texture::TexelOperands texel = s.texel(slots::fetch::kSample);
        texel.level = s.integer(slots::fetch::kLevel);
        return from_channels(texture::fetch(b, texture, texel));
    }
    case Opcode::TextureSize:
        return texture::size(b, texture, s.or_zero(slots::texture_size::kLevel));
    case Opcode::LoadImage:
        return from_channels(texture::load_image(b, texture, s.texel(slots::load_image::kSample)));
    case Opcode::StoreImage: {
        namespace slot = slots::store_image;
        texture::store_image(
            b, texture, s.texel(slot::kSample),
            {s.integer(slot::kR), s.integer(slot::kG), s.integer(slot::kB), s.integer(slot::kA)});
        return {};
    }
    case Opcode::AtomicImage: {
        namespace slot = slots::atomic_image;
        const auto atomic = [&](const texture::TexelAddress& texel) {
            return emit_atomic(
                b, static_cast<isa::AtomicOp>(instruction.modifiers[slot::kOp]),
                {texel.base, texel.offsets, texel.lanes, s.integer(slot::kValue), s.integer(slot::kCompare)});
        };
        return {texture::modify_texel(b, texture, s.texel(slot::kSample), atomic)};
    }
    default: {
        const auto [x, y, z, levels, samples] = texture::size(b, texture, b.constant(0));
        return {x, y, z, samples};
    }
    }
}

void emit_texture_access(Warp& warp, const isa::Instruction& instruction)
{
    const TextureUse use = texture_use(instruction);
    TextureOperands operands{.lanes = use.writes ? warp.writers() : warp.active(),
                             .has_quads = warp.program.descriptor.stage == spec::Stage::Fragment};
    for (size_t i = 0; i < operands.sources.size(); ++i)
        operands.sources[i] = warp.read(instruction.sources[i]);
    const TextureResults results = emit_in_warp(warp, instruction, use, operands);
    for (size_t i = 0; i < results.size(); ++i)
        warp.write(instruction.destinations[i], results[i]);
}

} // namespace mygpu::device::shader
