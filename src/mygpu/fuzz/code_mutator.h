// SPDX-License-Identifier: MIT
// Changes machine code so that it nearly always still decodes and nests.
#pragma once

#include "mygpu/fuzz/targets.h"
#include "mygpu/isa/instruction.h"

namespace mygpu::fuzz {

/// The instructions before the first that does not decode.
std::vector<isa::Instruction> decode_code(Input code);

Bytes mutate_code(Input code, Dice& dice);

} // namespace mygpu::fuzz
