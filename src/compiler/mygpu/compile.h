// SPDX-License-Identifier: MIT
// The compiler's interface: NIR in, machine code out.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "mygpu/spec/state.h"

struct nir_shader;
struct nir_shader_compiler_options;

namespace mygpu::compiler {

/// What the frontend must be given. Inputs and outputs arrive lowered to intrinsics, or are lowered here.
const nir_shader_compiler_options* nir_options();

/// The device's location for a gl_varying_slot that is not a patch's.
uint32_t location_of_varying(uint32_t slot);

/// How the API's bindings map to the device's:
///  - constant buffer 0 is the uniform registers, and constant buffer n is uniform buffer n - 1;
///  - storage buffers, textures, samplers and images keep their indices;
///  - a bindless handle's low 32 bits index the heap;
///  - a vertex input's driver location is its attribute.
/// No other state affects the code, so a shader is compiled once.
struct Binary {
    std::vector<uint32_t> code;
    std::vector<uint8_t> constants;
    std::vector<spec::FeedbackOutput> feedback;
    spec::Shader descriptor; ///< all but the addresses, which the driver fills in as it uploads

    uint32_t instructions = 0, registers = 0, spills = 0, fills = 0, loops = 0;
};

/// Changes the NIR. Prints what MESA_DEBUG asks for. On failure, says why in `error`.
std::optional<Binary> compile(nir_shader* nir, std::string& error);

} // namespace mygpu::compiler
