// SPDX-License-Identifier: MIT
// Lowers texture and image instructions inline, where the keys of their descriptors are known.
#include "mygpu/device/shader/texture_access.h"

#include <algorithm>
#include <cstring>
#include <vector>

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

/// A texture instruction is 100 to 3,000 instructions of vector IR. When a routine has this many from them,
/// it no longer fits the CPU's caches, and further ones call code that they share. That bounds the time to
/// build it.
constexpr size_t kMaxInlined = 40'000;
/// The most branches for the keys that one instruction's texture and sampler can have together.
constexpr size_t kMaxBranches = 8;

constexpr texture::BoundSampler kNoSampler;

/// The entry of a table that an operand names.
template <typename Bound>
struct Located {
    using Key = decltype(Bound::key);

    std::vector<Key> keys; ///< that it can have
    vir::Scalar address;

    [[nodiscard]] vir::Scalar has(const Key& key) const
    {
        vir::Builder& b = *address.builder;
        if (keys.size() == 1)
            return b.constant_scalar(1);
        int64_t bits = 0;
        std::memcpy(&bits, &key, sizeof key);
        return b.load_scalar(address + int64_t{offsetof(Bound, key)}, sizeof key, vir::Access::Constant) ==
               bits;
    }
};

/// Has no keys if they are not known. Takes from `in_range` the lanes whose index names no entry.
template <typename Bound>
Located<Bound> locate(Warp& warp, const BoundTable<const Bound*>& table, size_t table_B,
                      const isa::Operand& operand, vir::Mask& in_range)
{
    using Entries = BoundTable<const Bound*>;
    Located<Bound> located;
    vir::Scalar index = warp.b.constant_scalar(fixed_entry(operand));
    if (is_fixed(operand)) {
        located.keys = {table.entries[fixed_entry(operand)]->key};
    } else {
        index = warp.read_uniform(operand);
        const vir::Scalar exists =
            less_unsigned(index, warp.resources().scalar(table_B + offsetof(Entries, count)));
        index = index * exists;
        in_range = in_range & from_bits(exists * 0xffff);
        for (size_t kind = 0; kind < table.kind_count; ++kind)
            located.keys.push_back(table.entries[table.kinds[kind]]->key);
    }
    const vir::Scalar entries = warp.resources().scalar(table_B + offsetof(Entries, entries));
    located.address = Fields{entries + index * int64_t{sizeof(void*)}}.scalar(0);
    return located;
}

TextureResults emit_inline(vir::Builder& b, const isa::Instruction& instruction, isa::Target target,
                           const Located<texture::BoundTexture>& texture,
                           const Located<texture::BoundSampler>& sampler, const TextureOperands& operands)
{
    const auto emit = [&](const texture::TextureKey& texture_key, const texture::SamplerKey& sampler_key) {
        return emit_for_keys(b, instruction, {texture_key, texture.address, target},
                             {sampler_key, sampler.address}, operands);
    };
    if (texture.keys.size() == 1 && sampler.keys.size() == 1)
        return emit(texture.keys[0], sampler.keys[0]);

    std::array<vir::Variable<Int>, isa::kMaxDestinations> variables;
    std::ranges::generate(variables, [&] { return b.variable(b.constant(0)); });
    for (const texture::TextureKey& texture_key : texture.keys) {
        for (const texture::SamplerKey& sampler_key : sampler.keys) {
            // As rare branches, they hoist nothing that is right only for their own keys.
            b.begin_if(texture.has(texture_key) & sampler.has(sampler_key), vir::Builder::Likelihood::Rare);
            const TextureResults results = emit(texture_key, sampler_key);
            for (size_t i = 0; i < results.size(); ++i) {
                if (results[i].valid())
                    b.set(variables[i], results[i]);
            }
            b.end_if();
        }
    }
    TextureResults results;
    std::ranges::transform(variables, results.begin(),
                           [&](vir::Variable<Int> variable) { return b.get(variable); });
    return results;
}

TextureResults emit_in_warp(Warp& warp, const isa::Instruction& instruction, const TextureUse& use,
                            TextureOperands operands)
{
    vir::Builder& b = warp.b;
    if (use.bindless)
        return emit_bindless_call(warp, instruction, operands);

    vir::Mask in_range = b.constant_mask(0xffff);
    const Located<texture::BoundTexture> texture =
        use.is_image
            ? locate(warp, warp.bound.images, offsetof(Resources, images), use.texture, in_range)
            : locate(warp, warp.bound.textures, offsetof(Resources, textures), use.texture, in_range);
    const Located<texture::BoundSampler> sampler =
        use.has_sampler
            ? locate(warp, warp.bound.samplers, offsetof(Resources, samplers), use.sampler, in_range)
            : Located<texture::BoundSampler>{{texture::SamplerKey{}}, host_address(b, &kNoSampler)};
    // What a read gives the other lanes depends on the vector path.
    operands.lanes = (use.writes ? operands.lanes : warp.visible()) & in_range;

    const size_t branches = texture.keys.size() * sampler.keys.size();
    if (branches == 0 || branches > kMaxBranches || warp.inlined_texture_code > kMaxInlined)
        return emit_texture_call(warp, instruction, texture.address, sampler.address, operands);

    const size_t count_before = b.instruction_count();
    TextureResults results = emit_inline(b, instruction, use.target, texture, sampler, operands);
    warp.inlined_texture_code += b.instruction_count() - count_before;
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
