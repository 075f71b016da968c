// SPDX-License-Identifier: MIT
// The state of textures and samplers that code is specialised for, and its packing into keys.
#pragma once

#include "mygpu/device/texture/texture_unit.h"

namespace mygpu::device::texture {

/// Beyond this, levels of detail are all alike.
inline constexpr float kMaxLod = 64;

struct TextureState {
    spec::Format format;
    std::array<spec::Channel, 4> swizzle{};
    spec::TextureTarget target{};
    spec::Tiling tiling{};
    bool mipmapped = false;
    bool single_row = false;    ///< the height is 1, as in a table of colours
    bool powers_of_two = false; ///< the width and the height are
    bool wide = false;          ///< it is reached by segments, as it is 2 GiB or more, paged or sparse
    bool sparse = false;        ///< some of its pages may not be resident
    bool exact = false;         ///< it is a buffer with no slack after it
};

struct SamplerState {
    std::array<spec::Wrap, 3> wrap{};
    spec::Filter min_filter{}, mag_filter{};
    spec::MipFilter mip_filter{};
    spec::Reduction reduction{};
    spec::CompareFunc compare_func{};
    bool compare = false, unnormalized = false, seamless_cube = false, anisotropic = false;
};

TextureKey key_of(const TextureState& state);
SamplerKey key_of(const SamplerState& state);
TextureState state_of(const TextureKey& key);
SamplerState state_of(const SamplerKey& key);

} // namespace mygpu::device::texture
