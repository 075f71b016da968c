// SPDX-License-Identifier: MIT
// What the shared parts of the code generators need to know about a CPU.
#pragma once

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir::native {

inline constexpr size_t kRegisterFiles = 3; ///< one for each Type
inline constexpr uint32_t kMaxRegisters = 32;

/// Sets of registers have one bit for each.
struct RegisterFile {
    uint32_t allocatable = 0;
    uint32_t scratch = 0;       ///< the number of one that any emitter may use within an instruction
    uint32_t callee_saved = 0;  ///< a routine that uses these must restore them
    uint32_t survive_calls = 0; ///< these keep all of their bits over a call
};

struct Target {
    std::array<RegisterFile, kRegisterFiles> files{};
    std::array<uint32_t, 4> argument_registers{};
    uint32_t locals_register = 0;
    uint32_t vector_size_B = 0;
    /// Whether an operand can be one word in memory for all lanes, so that a uniform vector is saved as such.
    bool broadcasts_operands = false;
};

} // namespace mygpu::device::vir::native
