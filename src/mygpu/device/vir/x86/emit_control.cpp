// SPDX-License-Identifier: MIT
// Emits a routine's entries, exits, branches and loops.
#include <bit>

#include "mygpu/device/vir/x86/machine.h"

namespace mygpu::device::vir::x86 {
namespace {

using namespace asmjit::x86;

class ControlEmitter {
public:
    explicit ControlEmitter(Machine& machine)
        : m_(machine), code_(machine.code), allocator_(machine.allocator)
    {
    }

    void run();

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
    void call(Id id);
    void yield();
    void emit_entry(Label label);
    void emit_exit();
    [[nodiscard]] uint32_t saved_registers() const;

    Machine& m_;
    Listing& code_;
    Allocator& allocator_;
    std::vector<Branch> branches_;
    std::vector<Loop> loops_;
    uint32_t here_ = 0;
    bool is_reachable_ = true;
    bool makes_calls_ = false;
    Label finish_ = code_.new_label();
    Label exit_ = code_.new_label();
};

void ControlEmitter::run()
{
    const Listing::Gap entry = code_.leave_gap();
    // A line after which the argument can be stored.
    code_.bind(code_.new_label());
    for (here_ = 0; here_ < m_.program.order.size(); ++here_) {
        const Id id = m_.program.order[here_];
        if (m_.is_deferred[id] != 0 || m_.program[id].op == Op::Phi)
            continue;
        allocator_.begin_instruction(here_);
        emit(id);
        allocator_.end_instruction();
    }
    emit_exit();
    emit_entry(Listing::resume_entry());
    code_.emit(Inst::kIdJmp, qword_ptr(kFrame, kResumeOffset_B));

    code_.begin_filling(entry);
    emit_entry(Listing::run_entry());
    code_.end_filling();
}

void ControlEmitter::emit(Id id)
{
    const Instruction& it = m_.program[id];
    switch (it.op) {
    case Op::Argument:
        return allocator_.define_in(id, rdi.id());
    case Op::Locals:
        return allocator_.define_in(id, kFrame.id());
    case Op::If:
        return begin_if(it);
    case Op::Else:
        return begin_else();
    case Op::EndIf:
        return end_if();
    case Op::Loop:
        return begin_loop();
    case Op::EndLoop:
        return end_loop();
    case Op::Break:
    case Op::Continue:
    case Op::Return:
        return jump(it);
    case Op::Call:
        return call(id);
    case Op::Yield:
        return yield();
    default:
        if (it.has(kReads | kEffect))
            return emit_memory_access(m_, id);
        return it.type == Type::Scalar ? emit_scalar(m_, id) : emit_vector(m_, id);
    }
}

void ControlEmitter::begin_if(const Instruction& marker)
{
    const CondCode holds = emit_condition(m_, marker.args[0]);
    const auto likelihood = static_cast<Likelihood>(marker.variant);
    branches_.push_back({likelihood, code_.new_label(), allocator_.depart(), {.label = code_.new_label()}});
    if (likelihood != Likelihood::Rare)
        return code_.jump_if(negateCond(holds), branches_.back().otherwise);
    const Label then = code_.new_label();
    code_.jump_if(holds, then);
    code_.begin_apart();
    code_.bind(then);
}

void ControlEmitter::begin_else()
{
    Branch& branch = branches_.back();
    leave_for(branch.join);
    if (branch.likelihood == Likelihood::Rare)
        code_.end_apart();
    else if (branch.likelihood == Likelihood::Usual)
        code_.begin_apart();
    code_.bind(branch.otherwise);
    allocator_.restore(branch.start);
    is_reachable_ = true;
}

void ControlEmitter::end_if()
{
    Branch& branch = branches_.back();
    leave_for(branch.join);
    if (branch.likelihood == Likelihood::Usual)
        code_.end_apart();
    arrive_at(branch.join);
    branches_.pop_back();
}

void ControlEmitter::begin_loop()
{
    loops_.push_back({code_.new_label(), here_, allocator_.plan_loop(), {.label = code_.new_label()}});
    const Loop& loop = loops_.back();
    allocator_.conform(allocator_.depart(), loop.registers, here_);
    code_.bind(loop.top);
    allocator_.arrive(loop.registers);
}

void ControlEmitter::end_loop()
{
    if (is_reachable_)
        repeat();
    allocator_.end_loop();
    arrive_at(loops_.back().exit);
    loops_.pop_back();
}

/// A conditional jump has its edge's code apart. If there is none, the listing sends it straight on.
void ControlEmitter::jump(const Instruction& marker)
{
    is_reachable_ = true;
    const bool is_conditional = marker.args[0] != 0;
    if (is_conditional) {
        const Label taken = code_.new_label();
        code_.jump_if(emit_condition(m_, marker.args[0]), taken);
        code_.begin_apart();
        code_.bind(taken);
    }
    if (marker.op == Op::Break)
        leave_for(loops_.back().exit);
    else if (marker.op == Op::Continue)
        repeat();
    else
        code_.jump(finish_);
    if (is_conditional)
        code_.end_apart();
    is_reachable_ = is_conditional;
}

void ControlEmitter::repeat()
{
    const Loop& loop = loops_.back();
    allocator_.conform(allocator_.depart(), loop.registers, loop.position);
    code_.jump(loop.top);
}

void ControlEmitter::leave_for(Join& join)
{
    if (!is_reachable_)
        return;
    allocator_.suggest_registers();
    join.ways.push_back(allocator_.depart());
    join.gaps.push_back(code_.leave_gap());
    code_.jump(join.label);
}

void ControlEmitter::arrive_at(const Join& join)
{
    is_reachable_ = !join.ways.empty();
    const Assignment target = is_reachable_ ? allocator_.plan_join(join.ways) : Assignment{};
    for (size_t i = 0; i < join.ways.size(); ++i) {
        code_.begin_filling(join.gaps[i]);
        allocator_.conform(join.ways[i], target, here_);
        code_.end_filling();
    }
    code_.bind(join.label);
    allocator_.arrive(target);
}

void ControlEmitter::call(Id id)
{
    makes_calls_ = true;
    allocator_.prepare_call(m_.program[id]);
    code_.emit(Inst::kIdVzeroupper);
    code_.emit(Inst::kIdMov, kScratchGp, Imm(m_.program[id].immediate));
    code_.emit(Inst::kIdCall, kScratchGp);
    code_.emit(Inst::kIdMov, Gpq(allocator_.define(id)), rax);
}

void ControlEmitter::yield()
{
    allocator_.prepare_yield();
    const Label resumed = code_.new_label();
    code_.emit(Inst::kIdLea, kScratchGp, ptr(resumed));
    code_.emit(Inst::kIdMov, qword_ptr(kFrame, kResumeOffset_B), kScratchGp);
    code_.emit(Inst::kIdMov, eax, Imm(static_cast<uint32_t>(Outcome::Yielded)));
    code_.jump(exit_);
    code_.bind(resumed);
}

/// A call needs an odd number of pushes to find the stack aligned.
uint32_t ControlEmitter::saved_registers() const
{
    const uint32_t saved = (allocator_.used_general_registers() | 1U << kFrame.id()) & kCalleeSaved;
    return makes_calls_ && std::popcount(saved) % 2 == 0 ? saved | 1U << rcx.id() : saved;
}

void ControlEmitter::emit_entry(Label label)
{
    code_.bind(label);
    for (uint32_t rest = saved_registers(); rest != 0; rest &= rest - 1)
        code_.emit(Inst::kIdPush, Gpq(static_cast<uint32_t>(std::countr_zero(rest))));
    code_.emit(Inst::kIdMov, kFrame, rsi);
}

void ControlEmitter::emit_exit()
{
    code_.bind(finish_);
    code_.emit(Inst::kIdMov, eax, Imm(static_cast<uint32_t>(Outcome::Finished)));
    code_.bind(exit_);
    code_.emit(Inst::kIdVzeroupper);
    for (uint32_t rest = saved_registers(); rest != 0; rest ^= std::bit_floor(rest))
        code_.emit(Inst::kIdPop, Gpq(static_cast<uint32_t>(std::bit_width(rest) - 1)));
    code_.emit(Inst::kIdRet);
}

} // namespace

void emit_routine(Machine& machine)
{
    ControlEmitter(machine).run();
}

} // namespace mygpu::device::vir::x86
