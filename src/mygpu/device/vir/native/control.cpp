// SPDX-License-Identifier: MIT
// Emits a routine's branches and loops.
#include "mygpu/device/vir/native/control.h"

namespace mygpu::device::vir::native {

void ControlEmitter::run()
{
    const Listing::Gap entry = code_.leave_gap();
    // A line after which the argument can be stored.
    code_.bind(code_.new_label());
    for (here_ = 0; here_ < selection_.program.order.size(); ++here_) {
        const Id id = selection_.program.order[here_];
        if (selection_.is_deferred[id] != 0 || selection_.program[id].op == Op::Phi)
            continue;
        allocator_.begin_instruction(here_);
        emit(id);
        allocator_.end_instruction();
    }
    code_.bind(finish_);
    emit_outcome(Outcome::Finished);
    code_.bind(exit_);
    emit_epilogue();
    code_.bind(Listing::resume_entry());
    emit_prologue();
    emit_resumption();
    code_.end_flow();

    code_.begin_filling(entry);
    code_.bind(Listing::run_entry());
    emit_prologue();
    code_.end_filling();
}

void ControlEmitter::emit(Id id)
{
    const Instruction& it = selection_.program[id];
    switch (it.op) {
    case Op::Argument:
        return allocator_.define_in(id, allocator_.target().argument_registers[0]);
    case Op::Locals:
        return allocator_.define_in(id, allocator_.target().locals_register);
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
        allocator_.prepare_call(it);
        return emit_call(id);
    case Op::Yield:
        return yield();
    default:
        return emit_operation(id);
    }
}

void ControlEmitter::begin_if(const Instruction& marker)
{
    const Condition holds = emit_test(marker.args[0]);
    const auto likelihood = static_cast<Likelihood>(marker.variant);
    branches_.push_back({likelihood, code_.new_label(), allocator_.depart(), {.label = code_.new_label()}});
    if (likelihood != Likelihood::Rare)
        return code_.jump_if(!holds, branches_.back().otherwise);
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
        code_.jump_if(emit_test(marker.args[0]), taken);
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

void ControlEmitter::yield()
{
    allocator_.prepare_yield();
    const Label resumed = code_.new_landing_label();
    emit_suspension(resumed);
    emit_outcome(Outcome::Yielded);
    code_.jump(exit_);
    code_.bind(resumed);
    emit_landing();
}

} // namespace mygpu::device::vir::native
