// SPDX-License-Identifier: MIT
// Emits a routine's entries, exits and calls, by Arm's procedure call standard.
#include "mygpu/device/vir/native/control.h"
#include "mygpu/device/vir/neon/machine.h"

namespace mygpu::device::vir::neon {
namespace {

namespace a64 = asmjit::a64;
using enum Inst::Id;

// The hints `bti c` and `bti j`, which mark where an indirect call and jump may land. Older CPUs ignore them.
constexpr uint32_t kCallTarget = 34;
constexpr uint32_t kJumpTarget = 36;

class NeonControlEmitter final : public native::ControlEmitter {
public:
    explicit NeonControlEmitter(NeonMachine& machine)
        : ControlEmitter(machine.selection, machine.code, machine.allocator), m_(machine)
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

    native::Condition emit_test(Id id) override { return emit_condition(m_, id); }

    void emit_call(Id id) override
    {
        m_.code.emit(kIdMov, kScratchGp, Imm(m_.program[id].immediate));
        m_.code.emit(kIdBlr, kScratchGp);
        m_.allocator.define_in(id, a64::x0.id());
    }

    void emit_suspension(Label resumed) override
    {
        m_.code.emit(kIdAdr, kScratchGp, resumed);
        m_.code.emit(kIdStr, kScratchGp, NeonListing::at(kLocals, native::kResumeOffset_B, 8));
    }

    void emit_resumption() override
    {
        m_.code.emit(kIdLdr, kScratchGp, NeonListing::at(kLocals, native::kResumeOffset_B, 8));
        m_.code.emit(kIdBr, kScratchGp);
    }

    void emit_landing() override { m_.code.emit(kIdHint, Imm(kJumpTarget)); }

    void emit_outcome(Outcome outcome) override
    {
        m_.code.emit(kIdMov, a64::w0, Imm(static_cast<uint32_t>(outcome)));
    }

    /// The first pair is the record that profilers follow from frame to frame.
    void emit_prologue() override
    {
        m_.code.emit(kIdHint, Imm(kCallTarget));
        m_.code.emit(kIdStp, a64::x29, a64::x30, a64::ptr_pre(a64::sp, -kStack_B));
        m_.code.emit(kIdMov, a64::x29, a64::sp);
        transfer_saved_registers(kIdStp, kIdStp_v);
        m_.code.emit(kIdMov, kLocals, a64::x1);
        m_.code.emit(kIdMov, kFrame, a64::x2);
        m_.code.emit(kIdMov, kConstants, a64::x3);
    }

    void emit_epilogue() override
    {
        transfer_saved_registers(kIdLdp, kIdLdp_v);
        m_.code.emit(kIdLdp, a64::x29, a64::x30, a64::ptr_post(a64::sp, kStack_B));
        m_.code.emit(kIdRet, a64::x30);
    }

    /// Stores or loads each pair of callee-saved registers of which the routine uses one.
    void transfer_saved_registers(InstId for_scalars, InstId for_vectors)
    {
        const uint32_t scalars = m_.allocator.registers_to_restore(Type::Scalar) | 1U << kLocals.id() |
                                 1U << kFrame.id() | 1U << kConstants.id();
        const uint32_t vectors = m_.allocator.registers_to_restore(Type::Vector);
        int32_t offset_B = 0;
        for (uint32_t first = a64::x19.id(); first < a64::x29.id(); first += 2) {
            if ((scalars >> first & 3) != 0)
                m_.code.emit(for_scalars, GpX(first), GpX(first + 1), a64::ptr(a64::sp, offset_B += 16));
        }
        for (uint32_t first = a64::d8.id(); first < a64::d16.id(); first += 2) {
            if ((vectors >> first & 3) != 0)
                m_.code.emit(for_vectors, a64::d(first), a64::d(first + 1),
                             a64::ptr(a64::sp, offset_B += 16));
        }
    }

    /// Room for x19 to x30 and d8 to d15.
    static constexpr int32_t kStack_B = 20 * 8;

    NeonMachine& m_;
};

} // namespace

void emit_routine(NeonMachine& machine)
{
    NeonControlEmitter(machine).run();
}

} // namespace mygpu::device::vir::neon
