// SPDX-License-Identifier: MIT
// From NIR to a binary. README.md explains the steps.
#include "compiler/mygpu/compile.h"

#include <algorithm>
#include <cstdio>

#include "compiler/mygpu/nir/describe.h"
#include "compiler/mygpu/nir/lower.h"
#include "compiler/mygpu/passes/back_end.h"
#include "compiler/mygpu/select/select.h"
#include "mygpu/debug/flags.h"
#include "mygpu/isa/cost.h"
#include "mygpu/spec/constants.h"
#include "nir.h"

namespace mygpu::compiler {
namespace {

void encode_and_count(const std::vector<Instruction>& code, Binary& binary)
{
    binary.instructions = static_cast<uint32_t>(code.size());
    for (const Instruction& instruction : code) {
        isa::encode(instruction, binary.code);
        binary.spills += instruction.opcode == Opcode::Spill;
        binary.fills += instruction.opcode == Opcode::Fill;
        binary.loops += instruction.opcode == Opcode::Loop;
        for_each_write(instruction, [&](const Operand& written) {
            binary.registers = std::max(binary.registers, written.value + 1);
        });
    }
}

uint32_t deepest_nesting(const std::vector<Instruction>& code)
{
    uint32_t depth = 0;
    uint32_t deepest = 0;
    for (const Instruction& instruction : code) {
        depth += nesting_change(instruction.opcode);
        deepest = std::max(deepest, depth);
    }
    return deepest;
}

void check_limit(size_t needed, uint32_t limit, const char* what)
{
    if (needed > limit)
        throw CompileError("the shader needs " + std::to_string(needed) + " " + what + ", and the limit is " +
                           std::to_string(limit));
}

Binary make_binary(nir_shader* nir, const BackEndOptions& options)
{
    check_limit(nir->scratch_size, spec::kMaxScratch_B, "bytes for indexed arrays");
    check_limit(nir->constant_data_size, spec::kMaxConstants_B, "bytes of constants");
    const std::vector<Instruction> code = run_back_end(select_instructions(nir), options);
    check_limit(deepest_nesting(code), spec::kMaxNesting, "levels of ifs and loops");
    check_limit(isa::cost_of(code), isa::kMaxCost, "units of work");

    Binary binary;
    encode_and_count(code, binary);
    check_limit(binary.code.size() * sizeof(uint32_t), spec::kMaxCode_B, "bytes of code");
    describe(*nir, binary);
    return binary;
}

/// In one piece, as several threads may be compiling.
void print_shader(nir_shader* nir, const Binary& binary)
{
    std::fprintf(stderr, "%s\nmygpu %s shader: %u instructions, %u registers\n%s\n",
                 nir_shader_as_str(nir, nir), _mesa_shader_stage_to_string(nir->info.stage),
                 binary.instructions, binary.registers, isa::disassemble(binary.code).c_str());
}

} // namespace

std::optional<Binary> compile(nir_shader* nir, std::string& error)
{
    BackEndOptions options;
    options.optimize = !debug::enabled(debug::Flag::NoOpt);
    options.validate = debug::enabled(debug::Flag::Validate);

    lower_nir(nir);
    try {
        Binary binary = make_binary(nir, options);
        if (debug::enabled(debug::Flag::Shaders))
            print_shader(nir, binary);
        return binary;
    } catch (const CompileError& failure) {
        error = failure.what();
        if (debug::enabled(debug::Flag::Shaders))
            nir_print_shader(nir, stderr);
        return std::nullopt;
    }
}

} // namespace mygpu::compiler
