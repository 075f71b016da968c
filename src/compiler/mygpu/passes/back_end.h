// SPDX-License-Identifier: MIT
// The pipeline of passes, from SSA form to the machine's instructions.
#pragma once

#include "compiler/mygpu/ir/ir.h"

namespace mygpu::compiler {

struct BackEndOptions {
    bool optimize = true;
    bool validate = false; ///< after each pass
    uint32_t register_count = isa::kRegisterCount;
};

std::vector<Instruction> run_back_end(Shader shader, const BackEndOptions& options);

} // namespace mygpu::compiler
