// SPDX-License-Identifier: MIT
// What the files of instruction selection share: where instructions go, and the values of NIR's definitions.
#pragma once

#include <bit>

#include "compiler/mygpu/ir/ir.h"
#include "nir.h"

namespace mygpu::compiler {

inline constexpr uint32_t kTrue = UINT32_MAX;

inline Operand float_literal(float number)
{
    return literal(std::bit_cast<uint32_t>(number));
}

/// A definition is a list of words, each one a value. A 64-bit component has two, and a boolean one.
inline unsigned words_per_component(const nir_def& def)
{
    return def.bit_size == 64 ? 2 : 1;
}

inline unsigned word_count(const nir_def& def)
{
    return def.num_components * words_per_component(def);
}

class Builder {
public:
    Builder(nir_shader* nir, Shader& shader)
        : stage_(nir->info.stage), shader_(shader),
          first_words_(nir_shader_get_entrypoint(nir)->ssa_alloc, kUnnamed)
    {
    }

    gl_shader_stage stage() const { return stage_; }

    Operand word(const nir_def& def, unsigned index = 0)
    {
        Value& first = first_words_[def.index];
        if (first == kUnnamed) {
            first = shader_.value_count;
            shader_.value_count += word_count(def);
        }
        return operand_of(first + index);
    }

    Operand word(const nir_src& source, unsigned index = 0) { return word(*source.ssa, index); }

    /// For the caller to fill in, before it emits anything else.
    Instruction& append(Opcode opcode) { return code().emplace_back(Instruction{opcode}); }

    Instruction& emit(Opcode opcode, Operand destination, std::initializer_list<Operand> sources)
    {
        return code().emplace_back(make_instruction(opcode, destination, sources));
    }

    void move(Operand destination, Operand source) { emit(Opcode::Mov, destination, {source}); }

    Operand new_value() { return shader_.new_value(); }

    Operand compute(Opcode opcode, std::initializer_list<Operand> sources)
    {
        const Operand result = new_value();
        emit(opcode, result, sources);
        return result;
    }

    /// A literal if the source is a constant.
    Operand add(const nir_src& source, uint32_t addend)
    {
        if (nir_src_is_const(source))
            return literal(static_cast<uint32_t>(nir_src_as_uint(source)) + addend);
        return addend == 0 ? word(source) : compute(Opcode::Iadd, {word(source), literal(addend)});
    }

private:
    static constexpr Value kUnnamed = UINT32_MAX;

    std::vector<Instruction>& code() { return shader_.blocks.back().code; }

    gl_shader_stage stage_;
    Shader& shader_;
    std::vector<Value> first_words_;
};

template <typename Enum>
uint16_t modifier(Enum value)
{
    return static_cast<uint16_t>(value);
}

void select_alu(Builder& b, const nir_alu_instr& alu);
void select_texture(Builder& b, const nir_tex_instr& tex);

// Each of these returns whether the intrinsic was of its kind.
bool select_interface(Builder& b, nir_intrinsic_instr& intrinsic);
bool select_system_value(Builder& b, const nir_intrinsic_instr& intrinsic);
bool select_buffer_access(Builder& b, nir_intrinsic_instr& intrinsic);
bool select_image_access(Builder& b, const nir_intrinsic_instr& intrinsic);
bool select_warp_operation(Builder& b, const nir_intrinsic_instr& intrinsic);

void read_system_value(Builder& b, Operand destination, isa::SystemValue value, unsigned component = 0);
isa::AtomicOp atomic_op_of(const nir_intrinsic_instr& intrinsic);

} // namespace mygpu::compiler
