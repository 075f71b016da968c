// SPDX-License-Identifier: MIT
// What each instruction computes, in plain C++. This is the definition that the generators must match.
#pragma once

#include <cstring>

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir {

/// Room for a value of any type. Scalars and masks use the first 64 bits.
struct Cell {
    Lanes lanes;

    [[nodiscard]] uint64_t scalar() const
    {
        uint64_t bits = 0;
        std::memcpy(&bits, lanes.data(), sizeof bits);
        return bits;
    }
    void set_scalar(uint64_t bits) { std::memcpy(lanes.data(), &bits, sizeof bits); }
    [[nodiscard]] bool has_lane(uint32_t lane) const { return (scalar() >> lane & 1) != 0; }
};

/// An absent argument is a cell of zeros. The result is never one of the inputs.
using Inputs = std::array<const Cell*, 4>;
using Kernel = void (*)(const Instruction& instruction, const Inputs& in, Cell& out);

/// For any instruction that computes a value from its arguments alone.
Kernel arithmetic_kernel(const Instruction& instruction);
/// For those of them that have the trait kFloats.
Kernel float_kernel(const Instruction& instruction);
/// For loads, stores and calls.
Kernel memory_kernel(const Instruction& instruction);

/// Zeros for no value.
Cell constant_cell(const Program& program, Id id);

} // namespace mygpu::device::vir
