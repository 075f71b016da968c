// SPDX-License-Identifier: MIT
// Emits a routine's entries, exits and calls, by the System V convention.
#include <bit>

#include "mygpu/device/vir/native/control.h"
#include "mygpu/device/vir/x86/machine.h"

namespace mygpu::device::vir::x86 {
namespace {

using namespace asmjit::x86;

class X86ControlEmitter final : public native::ControlEmitter {
public:
    X86ControlEmitter(const Selection& selection, Machine& machine)
        : ControlEmitter(selection, machine.code, machine.allocator), m_(machine)
    {
    }

private:
    void emit_operation(Id id) override
    {
        const Instruction& it = m_.program[id];
        if (it.has(kReads | kEffect))
            return emit_memory_access(m_, id);
        return it.type == Type::Scalar ? emit_scalar(m_, id) : emit_vector(m_, id);
    }

    native::Condition emit_test(Id id) override { return when(emit_condition(m_, id)); }

    void emit_call(Id id) override
    {
        makes_calls_ = true;
        m_.code.emit(Inst::kIdVzeroupper);
        m_.code.emit(Inst::kIdMov, kScratchGp, Imm(m_.program[id].immediate));
        m_.code.emit(Inst::kIdCall, kScratchGp);
        m_.code.emit(Inst::kIdMov, Gpq(m_.allocator.define(id)), rax);
    }

    void emit_suspension(Label resumed) override
    {
        m_.code.emit(Inst::kIdLea, kScratchGp, ptr(resumed));
        m_.code.emit(Inst::kIdMov, qword_ptr(kFrame, native::kResumeOffset_B), kScratchGp);
    }

    void emit_resumption() override
    {
        m_.code.emit(Inst::kIdJmp, qword_ptr(kFrame, native::kResumeOffset_B));
    }

    void emit_outcome(Outcome outcome) override
    {
        m_.code.emit(Inst::kIdMov, eax, Imm(static_cast<uint32_t>(outcome)));
    }

    void emit_prologue() override
    {
        for (uint32_t rest = saved_registers(); rest != 0; rest &= rest - 1)
            m_.code.emit(Inst::kIdPush, Gpq(static_cast<uint32_t>(std::countr_zero(rest))));
        m_.code.emit(Inst::kIdMov, kFrame, rsi);
    }

    void emit_epilogue() override
    {
        m_.code.emit(Inst::kIdVzeroupper);
        for (uint32_t rest = saved_registers(); rest != 0; rest ^= std::bit_floor(rest))
            m_.code.emit(Inst::kIdPop, Gpq(static_cast<uint32_t>(std::bit_width(rest) - 1)));
        m_.code.emit(Inst::kIdRet);
    }

    /// A call needs an odd number of pushes to find the stack aligned.
    [[nodiscard]] uint32_t saved_registers() const
    {
        const uint32_t saved = m_.allocator.registers_to_restore(Type::Scalar) | 1U << kFrame.id();
        return makes_calls_ && std::popcount(saved) % 2 == 0 ? saved | 1U << rcx.id() : saved;
    }

    Machine& m_;
    bool makes_calls_ = false;
};

} // namespace

void emit_routine(const Selection& selection, Machine& machine)
{
    X86ControlEmitter(selection, machine).run();
}

} // namespace mygpu::device::vir::x86
