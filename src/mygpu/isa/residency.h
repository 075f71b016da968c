// SPDX-License-Identifier: MIT
// Pairs each instruction that reads texels with the one that asks whether they are resident.
#pragma once

#include <array>

#include "mygpu/spec/isa.h"

namespace mygpu::isa {

struct ResidencyPair {
    Opcode read, query;
};

inline constexpr std::array<ResidencyPair, 5> kResidencyPairs{{
    {Opcode::Sample, Opcode::SampleResidency},
    {Opcode::SampleGradient, Opcode::SampleGradientResidency},
    {Opcode::Gather, Opcode::GatherResidency},
    {Opcode::Fetch, Opcode::FetchResidency},
    {Opcode::LoadImage, Opcode::LoadImageResidency},
}};

/// The instruction that a residency query asks about. Any other opcode is returned as it is.
constexpr Opcode without_residency(Opcode opcode)
{
    for (const ResidencyPair& pair : kResidencyPairs) {
        if (pair.query == opcode)
            return pair.read;
    }
    return opcode;
}

/// The reverse.
constexpr Opcode residency_of(Opcode opcode)
{
    for (const ResidencyPair& pair : kResidencyPairs) {
        if (pair.read == opcode)
            return pair.query;
    }
    return opcode;
}

} // namespace mygpu::isa
