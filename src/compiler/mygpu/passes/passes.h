// SPDX-License-Identifier: MIT
// The passes over the IR, in the order in which they run. Each one's file shows what it rewrites.
#pragma once

#include "compiler/mygpu/ir/ir.h"

namespace mygpu::compiler {

// On SSA form.
void propagate_copies(Shader& shader);
void remove_dead_code(Shader& shader);
void schedule(Shader& shader);

// Out of SSA form.
void coalesce_phis(Shader& shader);
void lower_phis(Shader& shader);

/// Each value's register.
using Allocation = std::vector<uint8_t>;

/// Leaves at most `register_count` values live at a time. That must exceed an instruction's sources.
void spill(Shader& shader, uint32_t register_count);
/// Returns false if that many registers are too few.
bool allocate_registers(const Shader& shader, uint32_t register_count, Allocation& allocation);
/// The machine's instructions.
std::vector<Instruction> finish(const Shader& shader, const Allocation& allocation);

// These throw a CompileError that says what is wrong.
enum class IrForm : uint8_t { Ssa, Variables };
void validate(const Shader& shader, IrForm form);
void validate_allocation(const Shader& shader, const Allocation& allocation);

} // namespace mygpu::compiler
