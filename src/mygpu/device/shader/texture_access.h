// SPDX-License-Identifier: MIT
// The texture and image instructions, between a program's operands and the texture unit.
#pragma once

#include <array>

#include "mygpu/device/texture/texture_unit.h"
#include "mygpu/isa/instruction.h"

namespace mygpu::device::shader {

class Warp;

inline bool is_texture_instruction(isa::Opcode opcode)
{
    return opcode >= isa::Opcode::Sample;
}

/// Which descriptors an instruction names.
struct TextureUse {
    isa::Opcode opcode{}; ///< for a residency query, that of the instruction which it asks about
    isa::Target target{};
    bool is_image = false;
    bool writes = false;
    bool has_sampler = false;
    bool bindless = false;
    isa::Operand texture, sampler;
};

TextureUse texture_use(const isa::Instruction& instruction);

struct TextureOperands {
    std::array<vir::Int, isa::kMaxSources> sources;
    vir::Mask lanes;
    bool has_quads = false;
};

/// In the order of the instruction's destinations.
using TextureResults = std::array<vir::Int, isa::kMaxDestinations>;

/// Emits the instruction for a texture and a sampler whose keys are known.
TextureResults emit_for_keys(vir::Builder& b, const isa::Instruction& instruction,
                             texture::TextureRef texture, const texture::SamplerRef& sampler,
                             const TextureOperands& operands);

/// Reserves the memory through which a routine's calls pass their operands.
vir::Scalar reserve_texture_call(vir::Builder& b);

/// Emits a call to the host, which runs a routine made for the keys of the BoundTexture and the BoundSampler
/// at these addresses.
TextureResults emit_texture_call(Warp& warp, const isa::Instruction& instruction, vir::Scalar texture,
                                 vir::Scalar sampler, const TextureOperands& operands);

/// The same for the entries of the heap that the lanes name.
TextureResults emit_bindless_call(Warp& warp, const isa::Instruction& instruction,
                                  const TextureOperands& operands);

} // namespace mygpu::device::shader
