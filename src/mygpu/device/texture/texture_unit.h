// SPDX-License-Identifier: MIT
// The texture unit, as the shader translator sees it.
//
// State is split in two. A key holds what code is specialised for; a bound structure holds what that code
// reads as it runs. No access leaves a texture's memory, whatever any lane holds, active or not.
#pragma once

#include <array>
#include <cstdint>

#include "mygpu/device/format/element.h"
#include "mygpu/device/job_context.h"
#include "mygpu/spec/images.h"
#include "mygpu/spec/isa.h"

namespace mygpu::device::texture {

/// Keys compare as bytes.
struct TextureKey {
    std::array<uint32_t, 2> bits{};
    bool operator==(const TextureKey&) const = default;
};
struct SamplerKey {
    uint32_t bits = 0;
    bool operator==(const SamplerKey&) const = default;
};

/// One entry for each level: a vector, so that a permute looks up a level for every lane.
using LevelTable = std::array<uint32_t, kLanes>;

/// A coarse offset counts units of 4 KiB, so that any in the largest image fits in a lane. See segments.h.
inline constexpr uint32_t kCoarseUnitLog2 = 12;
static_assert(spec::kMaxImage_B >> kCoarseUnitLog2 <= UINT32_MAX);

struct BoundTexture {
    TextureKey key;
    const std::byte* data = nullptr;
    const std::byte* first_plane = nullptr; ///< layer 0 of level 0
    uint32_t levels = 0;
    uint32_t samples = 0;
    std::array<LevelTable, 3> size{};
    std::array<std::array<float, kLanes>, 3> size_256ths{};
    /// The low 32 bits.
    LevelTable offset_B{}, row_stride_B{}, layer_stride_B{}, sample_stride_B{};
    /// For a wide texture: the same, in coarse units.
    LevelTable coarse_offset{}, coarse_layer_stride{}, coarse_sample_stride{};
    Residency residency; ///< from `data` on
};
struct BoundSampler {
    SamplerKey key;
    int32_t lod_bias_256ths = 0, min_lod_256ths = 0, max_lod_256ths = 0;
    float max_anisotropy = 0;
    std::array<uint32_t, 4> border{};
};

/// Any thread may call these. They fault on a bad descriptor; an all-zero one is good.
void bind_texture(const MemoryMap& memory, const spec::Texture& texture, bool for_writing,
                  BoundTexture& bound);
void bind_sampler(const spec::Sampler& sampler, BoundSampler& bound);

/// Addresses are those of bound structures that stay constant.
struct TextureRef {
    TextureKey key;
    vir::Scalar address;
    isa::Target target{}; ///< the instruction's
    /// Instead of its texel, a read gives a first channel that is true where it meets a page that is not
    /// resident.
    bool asks_residency = false;
};
struct SamplerRef {
    SamplerKey key;
    vir::Scalar address;
};

/// The operands of the texture instructions. A value is invalid if the instruction has none.
struct SampleOperands {
    std::array<vir::Float, 4> coordinates;
    vir::Float compare, bias, lod, min_lod;
    std::array<vir::Int, 3> offset;
    std::array<vir::Float, 3> dx, dy;
    bool has_quads = false; ///< derivatives exist
    vir::Mask lanes;        ///< whose results matter, with their helpers
};

struct TexelOperands {
    std::array<vir::Int, 3> coordinates;
    vir::Int level, sample;
    vir::Mask lanes;
};

format::Channels sample(vir::Builder& b, const TextureRef& texture, const SamplerRef& sampler,
                        const SampleOperands& operands);
format::Channels gather(vir::Builder& b, const TextureRef& texture, const SamplerRef& sampler,
                        const SampleOperands& operands, uint32_t channel);
std::array<vir::Float, 2> query_lod(vir::Builder& b, const TextureRef& texture, const SamplerRef& sampler,
                                    const SampleOperands& operands);
format::Channels fetch(vir::Builder& b, const TextureRef& texture, const TexelOperands& operands);
/// x, y, z, levels and samples.
std::array<vir::Int, 5> size(vir::Builder& b, const TextureRef& texture, vir::Int level);

format::Channels load_image(vir::Builder& b, const TextureRef& image, const TexelOperands& operands);
void store_image(vir::Builder& b, const TextureRef& image, const TexelOperands& operands,
                 const format::Channels& value);

/// Where an atomic acts. `lanes` leaves out those outside the image, and those whose page is not resident.
struct TexelAddress {
    vir::Scalar base;
    vir::Int offsets;
    vir::Mask lanes;
};
/// Returns what `emit_atomic` gives each lane. Its code runs several times if the lanes' texels lie far
/// apart.
vir::Int modify_texel(vir::Builder& b, const TextureRef& image, const TexelOperands& operands,
                      FunctionRef<vir::Int(const TexelAddress&)> emit_atomic);

} // namespace mygpu::device::texture
