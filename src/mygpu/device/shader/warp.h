// SPDX-License-Identifier: MIT
// What the translator knows of a warp at one point of its program: the values of registers, and which lanes
// are running.
//
// Instructions write all lanes of a register. Control flow puts the old values of inactive lanes back where
// paths meet, and only in registers that are still live, so straight code pays nothing for divergence.
#pragma once

#include <cstddef>
#include <vector>

#include "mygpu/device/shader/code.h"
#include "mygpu/device/shader/fields.h"
#include "mygpu/device/shader/translate.h"

namespace mygpu::device::shader {

class Warp {
public:
    Warp(vir::Builder& builder, const Invocation& invocation, StageIo& stage_io);

    /// The bits are invalid for an operand that is none.
    Register source(const isa::Operand& operand);
    vir::Int read(const isa::Operand& operand) { return source(operand).bits; }
    /// An operand on which all active lanes agree, zero-extended.
    vir::Scalar read_uniform(const isa::Operand& operand);
    /// Does nothing for an operand that is none.
    void write(const isa::Operand& operand, const Register& value);
    void write(const isa::Operand& operand, vir::Int bits, LaneFacts facts = {})
    {
        write(operand, Register{bits, facts});
    }

    /// The lanes that run this instruction, helpers among them.
    vir::Mask active();
    /// The lanes whose results of this instruction can be seen: the active ones, and any that they may read.
    vir::Mask visible();
    /// The lanes that are neither helpers nor discarded, active or not.
    vir::Mask live() { return program.usage.discards ? b.get(live_) : first_live_; }
    /// The lanes that may write memory here.
    vir::Mask writers();
    /// The lanes of private storage that a write here must change: all of them outside divergent flow.
    vir::Mask changing() { return diverged ? flow : b.constant_mask(0xffff); }
    void discard(vir::Mask condition, bool stop);

    [[nodiscard]] Fields resources() const { return {bindings.scalar(offsetof(Bindings, resources))}; }
    [[nodiscard]] vir::Scalar uniforms() const { return bindings.scalar(offsetof(Bindings, uniforms)); }

    vir::Builder& b;
    const Program& program;
    const Resources& bound; ///< for their keys only: the routine outlives them
    const Fields bindings;
    StageIo& io;

    std::vector<Register> registers;
    /// The lanes that control flow has brought here, with any that have since terminated.
    vir::Mask flow;
    bool diverged = false;
    /// One row of 64 bytes for each word of scratch, then a row of zeros and a row for stray writes.
    vir::Scalar scratch;
    vir::Scalar spills;
    vir::Scalar texture_call;
    size_t inlined_texture_code = 0; ///< in instructions of vector IR

private:
    vir::Mask first_live_;
    vir::Variable<vir::Mask> live_, running_;
};

/// Each emits one instruction of its group.
void emit_arithmetic(Warp& warp, const isa::Instruction& instruction);
void emit_buffer_access(Warp& warp, const isa::Instruction& instruction);
void emit_texture_access(Warp& warp, const isa::Instruction& instruction);
/// Any instruction that does not shape control flow.
void emit_instruction(Warp& warp, const isa::Instruction& instruction);

template <typename T>
vir::Scalar host_address(vir::Builder& b, const T* pointer)
{
    return b.constant_scalar(reinterpret_cast<intptr_t>(pointer));
}

} // namespace mygpu::device::shader
