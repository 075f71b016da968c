// SPDX-License-Identifier: MIT
// What instructions cost the device: roughly, how many vector instructions each becomes.
#pragma once

#include "mygpu/isa/instruction.h"

namespace mygpu::isa {

/// Of a whole shader. It bounds the time and memory that the device takes to translate one.
inline constexpr uint32_t kMaxCost = 1 << 21;

constexpr uint64_t cost_of(Opcode opcode)
{
    switch (opcode) {
    case Opcode::Mov:
    case Opcode::Else:
    case Opcode::EndIf:
    case Opcode::EndLoop:
        return 0;
    case Opcode::If:
    case Opcode::Break:
    case Opcode::Continue:
        return 2;
    case Opcode::Fdiv:
    case Opcode::Fsqrt:
        return 6;
    case Opcode::Frsq:
    case Opcode::Fexp2:
    case Opcode::Flog2:
    case Opcode::Fsin:
    case Opcode::Fcos:
    case Opcode::LoadBuffer:
        return 14;
    case Opcode::Fpow:
    case Opcode::Idiv:
    case Opcode::Udiv:
    case Opcode::Irem:
    case Opcode::Urem:
    case Opcode::Ddiv:
    case Opcode::Dsqrt:
        return 30;
    case Opcode::Loop:
    case Opcode::Barrier:
    case Opcode::MemoryFence:
        return 100; // more than is ever worth running for no lane
    default:
        return opcode >= Opcode::EmitVertex ? 60 : 1;
    }
}

inline uint64_t cost_of(std::span<const Instruction> code)
{
    uint64_t cost = 0;
    for (const Instruction& instruction : code)
        cost += cost_of(instruction.opcode);
    return cost;
}

} // namespace mygpu::isa
