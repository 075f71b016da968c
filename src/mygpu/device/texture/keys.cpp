// SPDX-License-Identifier: MIT
// Packs specialised state into keys, and back.
#include "mygpu/device/texture/keys.h"

namespace mygpu::device::texture {

namespace {

/// Each of these calls `visit(field, bits)` for the fields that share one word.
constexpr auto kFormatFields = [](auto& state, auto visit) {
    visit(state.format.layout, 8);
    visit(state.format.number, 4);
    for (auto& channel : state.format.swizzle)
        visit(channel, 3);
};

constexpr auto kViewFields = [](auto& state, auto visit) {
    for (auto& channel : state.swizzle)
        visit(channel, 3);
    visit(state.target, 4);
    visit(state.tiling, 2);
    visit(state.mipmapped, 1);
    visit(state.single_row, 1);
    visit(state.powers_of_two, 1);
    visit(state.wide, 1);
    visit(state.sparse, 1);
    visit(state.exact, 1);
};

constexpr auto kSamplerFields = [](auto& state, auto visit) {
    for (auto& wrap : state.wrap)
        visit(wrap, 3);
    visit(state.min_filter, 1);
    visit(state.mag_filter, 1);
    visit(state.mip_filter, 2);
    visit(state.reduction, 2);
    visit(state.compare_func, 3);
    for (auto* flag : {&state.compare, &state.unnormalized, &state.seamless_cube, &state.anisotropic})
        visit(*flag, 1);
};

template <typename Fields, typename State>
uint32_t pack_fields(Fields fields, const State& state)
{
    uint32_t word = 0;
    uint32_t start = 0;
    fields(state, [&](auto field, uint32_t bits) {
        word |= static_cast<uint32_t>(field) << start;
        start += bits;
    });
    return word;
}

template <typename Fields, typename State>
void unpack_fields(Fields fields, uint32_t word, State& state)
{
    fields(state, [&]<typename Field>(Field& field, uint32_t bits) {
        field = static_cast<Field>(word & ((1U << bits) - 1));
        word >>= bits;
    });
}

} // namespace

TextureKey key_of(const TextureState& state)
{
    return {{pack_fields(kFormatFields, state), pack_fields(kViewFields, state)}};
}

SamplerKey key_of(const SamplerState& state)
{
    return {pack_fields(kSamplerFields, state)};
}

TextureState state_of(const TextureKey& key)
{
    TextureState state;
    unpack_fields(kFormatFields, key.bits[0], state);
    unpack_fields(kViewFields, key.bits[1], state);
    return state;
}

SamplerState state_of(const SamplerKey& key)
{
    SamplerState state;
    unpack_fields(kSamplerFields, key.bits, state);
    return state;
}

} // namespace mygpu::device::texture
