// SPDX-License-Identifier: MIT
// Follows NIR's control flow, block for block, and hands each instruction to the file for its kind.
#include "compiler/mygpu/select/select.h"

#include <algorithm>
#include <string>

#include "compiler/mygpu/select/builder.h"

namespace mygpu::compiler {
namespace {

class Selector {
public:
    explicit Selector(nir_shader* nir) : b_(nir, shader_) {}

    Shader run(nir_function_impl* impl)
    {
        select_list(&impl->body);
        b_.append(Opcode::End);
        link_blocks(shader_);
        return std::move(shader_);
    }

private:
    void select_list(exec_list* list)
    {
        foreach_list_typed(nir_cf_node, node, node, list) {
            if (node->type == nir_cf_node_block)
                select_block(nir_cf_node_as_block(node));
            else if (node->type == nir_cf_node_if)
                select_if(*nir_cf_node_as_if(node));
            else
                select_loop(*nir_cf_node_as_loop(node));
        }
    }

    void select_if(nir_if& branch)
    {
        Instruction& instruction = b_.append(Opcode::If);
        instruction.sources[isa::slots::if_::kCondition] = b_.word(branch.condition);
        instruction.modifiers[isa::slots::if_::kUniform] = !nir_src_is_divergent(&branch.condition);
        select_list(&branch.then_list);
        b_.append(Opcode::Else);
        select_list(&branch.else_list);
        b_.append(Opcode::EndIf);
    }

    void select_loop(nir_loop& loop)
    {
        b_.append(Opcode::Loop);
        select_list(&loop.body);
        b_.append(Opcode::EndLoop);
    }

    void select_block(nir_block* block)
    {
        shader_.blocks.emplace_back().code.reserve(exec_list_length(&block->instr_list) * 3 / 2 + 1);
        nir_foreach_instr(instr, block)
            select(instr);
    }

    void select(nir_instr* instr)
    {
        switch (instr->type) {
        case nir_instr_type_alu:
            return select_alu(b_, *nir_instr_as_alu(instr));
        case nir_instr_type_tex:
            return select_texture(b_, *nir_instr_as_tex(instr));
        case nir_instr_type_intrinsic:
            return select_intrinsic(*nir_instr_as_intrinsic(instr));
        case nir_instr_type_load_const:
            return select_constant(*nir_instr_as_load_const(instr));
        case nir_instr_type_undef:
            return select_undefined(nir_instr_as_undef(instr)->def);
        case nir_instr_type_phi:
            return select_phi(nir_instr_as_phi(instr));
        case nir_instr_type_jump:
            return select_jump(nir_instr_as_jump(instr)->type);
        case nir_instr_type_debug_info:
            return;
        default:
            throw CompileError("a variable or a call was not lowered");
        }
    }

    void select_intrinsic(nir_intrinsic_instr& intrinsic)
    {
        if (!select_buffer_access(b_, intrinsic) && !select_interface(b_, intrinsic) &&
            !select_system_value(b_, intrinsic) && !select_warp_operation(b_, intrinsic) &&
            !select_image_access(b_, intrinsic))
            throw CompileError(std::string("no instruction for ") +
                               nir_intrinsic_infos[intrinsic.intrinsic].name);
    }

    void select_constant(const nir_load_const_instr& constant)
    {
        const nir_def& def = constant.def;
        const unsigned words = words_per_component(def);
        for (unsigned i = 0; i < word_count(def); i++) {
            const auto bits =
                static_cast<uint64_t>(nir_const_value_as_int(constant.value[i / words], def.bit_size));
            b_.move(b_.word(def, i), literal(static_cast<uint32_t>(bits >> (i % words * 32))));
        }
    }

    /// Zero, so that a shader's results depend on nothing but its inputs.
    void select_undefined(const nir_def& def)
    {
        for (unsigned i = 0; i < word_count(def); i++)
            b_.move(b_.word(def, i), literal(0));
    }

    void select_phi(nir_phi_instr* phi)
    {
        std::vector<const nir_phi_src*> sources;
        nir_foreach_phi_src(source, phi)
            sources.push_back(source);
        std::sort(sources.begin(), sources.end(),
                  [](auto* a, auto* b) { return a->pred->index < b->pred->index; });

        for (unsigned i = 0; i < word_count(phi->def); i++) {
            Phi& word = shader_.blocks.back().phis.emplace_back(Phi{b_.word(phi->def, i)});
            for (const nir_phi_src* source : sources)
                word.sources.push_back(b_.word(source->src, i));
        }
    }

    void select_jump(nir_jump_type type)
    {
        if (type != nir_jump_break && type != nir_jump_continue)
            throw CompileError("a return was not lowered");
        b_.append(type == nir_jump_break ? Opcode::Break : Opcode::Continue);
    }

    Shader shader_;
    Builder b_;
};

} // namespace

Shader select_instructions(nir_shader* nir)
{
    return Selector(nir).run(nir_shader_get_entrypoint(nir));
}

} // namespace mygpu::compiler
