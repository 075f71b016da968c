// SPDX-License-Identifier: MIT
// Walks a program, and emits its control flow. Each code generator derives from this, to emit all else.
#pragma once

#include "mygpu/device/vir/native/allocator.h"

namespace mygpu::device::vir::native {

class ControlEmitter {
public:
    ControlEmitter(const Selection& selection, Listing& code, Allocator& allocator)
        : selection_(selection), code_(code), allocator_(allocator)
    {
    }
    virtual ~ControlEmitter() = default;

    void run();

protected:
    /// Arithmetic, or a memory access.
    virtual void emit_operation(Id id) = 0;
    /// Tests a scalar, and returns the condition under which it is not zero.
    virtual Condition emit_test(Id id) = 0;
    /// The arguments are in their registers.
    virtual void emit_call(Id id) = 0;
    /// Keeps the address of `resumed` in the frame, at kResumeOffset_B.
    virtual void emit_suspension(Label resumed) = 0;
    /// Jumps to that address.
    virtual void emit_resumption() = 0;
    /// Marks a place as the target of such a jump.
    virtual void emit_landing() {}
    virtual void emit_outcome(Outcome outcome) = 0;
    /// These two come last, when it is known which registers the routine uses.
    virtual void emit_prologue() = 0;
    virtual void emit_epilogue() = 0;

private:
    /// The place after a branch or a loop. Its edges get their code when all of them are known.
    struct Join {
        Label label;
        std::vector<Departure> ways;
        std::vector<Listing::Gap> gaps;
    };
    struct Branch {
        Likelihood likelihood = Likelihood::Even;
        Label otherwise;
        Departure start;
        Join join;
    };
    struct Loop {
        Label top;
        uint32_t position = 0;
        Assignment registers{};
        Join exit;
    };

    void emit(Id id);
    void begin_if(const Instruction& marker);
    void begin_else();
    void end_if();
    void begin_loop();
    void end_loop();
    void jump(const Instruction& marker);
    void repeat();
    void leave_for(Join& join);
    void arrive_at(const Join& join);
    void yield();

    const Selection& selection_;
    Listing& code_;
    Allocator& allocator_;
    std::vector<Branch> branches_;
    std::vector<Loop> loops_;
    uint32_t here_ = 0;
    bool is_reachable_ = true;
    Label finish_ = code_.new_label();
    Label exit_ = code_.new_label();
};

} // namespace mygpu::device::vir::native
