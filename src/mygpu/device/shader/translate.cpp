// SPDX-License-Identifier: MIT
// Lowers a program's control flow: to real branches where the lanes agree, and to masks where they may not.
#include "mygpu/device/shader/translate.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "mygpu/device/shader/resources.h"
#include "mygpu/device/shader/warp.h"
#include "mygpu/isa/cost.h"

namespace mygpu::device::shader {

namespace {

using Kind = Statement::Kind;
using Registers = std::vector<Register>;
using vir::Int;
using vir::Mask;
using Likelihood = vir::Builder::Likelihood;

/// Code that costs less runs even for no lane, because a mispredicted branch would cost more.
constexpr uint64_t kWorthSkipping = 24;
constexpr uint32_t kMaxEarlyExits = 4;
/// In iterations of a warp's loops.
constexpr uint64_t kMaxWatchdogPeriod = 4096;

struct Loop {
    RegisterSet carried; ///< from one iteration to the next
    RegisterSet results; ///< to the code after the loop
    bool diverges = false;

    // Only a loop that diverges has the rest. A lane that jumps leaves its registers behind in these.
    std::vector<vir::Variable<Int>> at_break, at_continue;
    vir::Variable<Mask> looping;   ///< the lanes that have not taken a break
    vir::Variable<Mask> iterating; ///< nor, in this iteration, a continue
    /// The latest statement that is known to be run by all of `looping`.
    const Statement* reached_by_all = nullptr;
};

class Translator {
public:
    explicit Translator(Warp& warp) : warp_(warp), b_(warp.b), zero_{b_.constant(0), kUniform} {}

    void program(const StatementList& body)
    {
        if (body.statements.size() > 1 ||
            (!body.statements.empty() && body.statements[0].kind != Kind::Straight)) {
            for (size_t i = 0; i < warp_.registers.size(); ++i)
                variables_.push_back(b_.variable(zero_.bits));
            iterations_ = b_.variable(b_.constant_scalar(0));
        }
        uint32_t exits = 0;
        uint64_t remaining = body.effects.cost;
        for (const Statement& next : body.statements) {
            statement(next);
            remaining -= next.effects.cost;
            if (next.effects.discards && remaining >= kWorthSkipping && exits < kMaxEarlyExits) {
                b_.begin_if(any(warp_.live()), Likelihood::Usual);
                ++exits;
            }
        }
        for (; exits != 0; --exits)
            b_.end_if();
    }

private:
    template <typename F>
    void for_each(const RegisterSet& set, const F& function)
    {
        for (size_t index = 0; index < warp_.registers.size(); ++index) {
            if (set[index])
                function(index);
        }
    }

    /// Registers cross real branches in variables.
    void publish(const RegisterSet& set, const Registers& registers)
    {
        for_each(set, [&](size_t r) { b_.set(variables_[r], registers[r].bits); });
    }

    void reload(const RegisterSet& set, Registers& registers)
    {
        for_each(set, [&](size_t r) { registers[r] = {b_.get(variables_[r]), {}}; });
    }

    /// Drops dead values, which might otherwise be merged and so kept alive.
    void forget(const RegisterSet& set)
    {
        for_each(set, [&](size_t r) { warp_.registers[r] = zero_; });
    }

    void block(const StatementList& body)
    {
        for (const Statement& next : body.statements)
            statement(next);
    }

    void statement(const Statement& next)
    {
        switch (next.kind) {
        case Kind::Straight:
            for (const isa::Instruction& instruction : next.instructions)
                emit_instruction(warp_, instruction);
            break;
        case Kind::If:
            branch(next);
            break;
        case Kind::Loop:
            loop(next);
            break;
        case Kind::Break:
        case Kind::Continue:
            if (loop_->diverges)
                leave_lanes_behind(next.kind);
            else
                jump_if(next.kind, b_.constant_scalar(1));
            break;
        }
    }

    void branch(const Statement& branch)
    {
        const isa::Instruction& instruction = branch.instructions[0];
        const Mask condition = to_mask(warp_.read(instruction.sources[0]));
        const Mask outer = warp_.flow;
        forget(branch.effects.written & ~branch.live_before);
        if (warp_.source(instruction.sources[0]).facts.uniform())
            uniform_branch(branch, any(condition));
        else if (instruction.modifiers[isa::slots::if_::kUniform] != 0)
            uniform_branch(branch, any(condition & warp_.active()));
        else
            divergent_branch(branch, condition);
        warp_.flow = branch.effects.jumps() && loop_->diverges ? outer & b_.get(loop_->iterating) : outer;
    }

    /// Whether a uniform branch is just a break that all the lanes of a divergent loop take together, as at
    /// the limit of its counter. It can then leave the loop, and nothing needs to be merged after it.
    [[nodiscard]] bool ends_loop_for_all(const Statement& branch) const
    {
        const std::vector<Statement>& taken = branch.blocks[0].statements;
        return taken.size() == 1 && taken[0].kind == Kind::Break && loop_->reached_by_all == &branch;
    }

    void uniform_branch(const Statement& branch, vir::Scalar taken)
    {
        const auto& [yes, no] = branch.blocks;
        if (yes.ends_in_jump() && yes.statements.size() == 1 && !loop_->diverges) {
            jump_if(yes.statements[0].kind, taken);
            block(no);
            return;
        }
        if (ends_loop_for_all(branch)) {
            b_.begin_if(taken);
            leave_lanes_behind(Kind::Break);
            b_.break_if(b_.constant_scalar(1));
            b_.end_if();
            block(no);
            return;
        }
        const RegisterSet merged = branch.effects.written & branch.live_after;
        const Mask outer = warp_.flow;
        const Registers before = warp_.registers;
        publish(merged, before);
        b_.begin_if(taken);
        block(yes);
        publish(merged & yes.effects.written, warp_.registers);
        const Registers after_yes = std::exchange(warp_.registers, before);
        warp_.flow = outer;
        if (!no.statements.empty()) {
            b_.begin_else();
            block(no);
            publish(merged & no.effects.written, warp_.registers);
        }
        b_.end_if();
        const Registers after_no = std::exchange(warp_.registers, before);
        reload(merged, warp_.registers);
        for_each(merged, [&](size_t r) {
            if (after_yes[r].facts.stride == after_no[r].facts.stride)
                warp_.registers[r].facts.stride = after_yes[r].facts.stride;
        });
    }

    /// Both arms start from the same registers, and each blends its own lanes into the result.
    void divergent_branch(const Statement& branch, Mask condition)
    {
        const Mask outer = warp_.flow;
        const bool was_diverged = std::exchange(warp_.diverged, true);
        const Registers before = warp_.registers;
        Registers result = before;

        const auto outputs = [&](const StatementList& arm) {
            return arm.ends_in_jump() ? RegisterSet() : arm.effects.written & branch.live_after;
        };
        const auto run = [&](const StatementList& arm, Mask lanes, const RegisterSet& unblended) {
            if (arm.statements.empty())
                return;
            const RegisterSet merged = outputs(arm);
            const bool skippable = arm.effects.cost >= kWorthSkipping;
            warp_.registers = before;
            warp_.flow = outer & lanes;
            if (skippable) {
                publish(merged, result);
                b_.begin_if(any(warp_.active()));
            }
            block(arm);
            for_each(merged, [&](size_t r) {
                const Int bits = warp_.registers[r].bits;
                result[r] = {unblended[r] ? bits : select(lanes, bits, result[r].bits), {}};
            });
            if (skippable) {
                publish(merged, result);
                b_.end_if();
                reload(merged, result);
            }
        };
        // An arm need not spare the other's lanes if the other will overwrite them, or has jumped.
        const auto& [yes, no] = branch.blocks;
        run(yes, condition, no.ends_in_jump() ? ~RegisterSet() : outputs(no));
        run(no, ~condition, yes.ends_in_jump() ? ~RegisterSet() : RegisterSet());

        warp_.registers = std::move(result);
        warp_.diverged = was_diverged;
    }

    void jump_if(Kind kind, vir::Scalar condition)
    {
        publish(kind == Kind::Break ? loop_->results : loop_->carried, warp_.registers);
        if (kind == Kind::Break)
            b_.break_if(condition);
        else
            b_.continue_if(condition);
    }

    void leave_lanes_behind(Kind kind)
    {
        const Mask lanes = warp_.flow;
        const auto& saved = kind == Kind::Break ? loop_->at_break : loop_->at_continue;
        for_each(kind == Kind::Break ? loop_->results : loop_->carried, [&](size_t r) {
            b_.set(saved[r], select(lanes, warp_.registers[r].bits, b_.get(saved[r])));
        });
        b_.set(loop_->iterating, b_.get(loop_->iterating) & ~lanes);
        if (kind == Kind::Break)
            b_.set(loop_->looping, b_.get(loop_->looping) & ~lanes);
    }

    void loop(const Statement& statement)
    {
        const RegisterSet& written = statement.effects.written;
        Loop loop{.carried = written & statement.live_before,
                  .results = written & statement.live_after,
                  .diverges = statement.blocks[0].effects.jumps_diverge};
        Loop* const outer_loop = std::exchange(loop_, &loop);
        const Mask outer = warp_.flow;
        forget(written & ~loop.carried);
        const Registers before = warp_.registers;
        publish(loop.carried, before);

        if (loop.diverges)
            divergent_loop(statement.blocks[0]);
        else
            uniform_loop(statement.blocks[0]);

        warp_.registers = before;
        if (loop.diverges)
            for_each(loop.results, [&](size_t r) { warp_.registers[r] = {b_.get(loop.at_break[r]), {}}; });
        else
            reload(loop.results, warp_.registers);
        warp_.flow = outer;
        loop_ = outer_loop;
    }

    void uniform_loop(const StatementList& body)
    {
        b_.begin_loop();
        reload(loop_->carried, warp_.registers);
        // With no lane to follow, no break would ever be taken.
        if (constant_of(warp_.active()).value_or(0) == 0)
            jump_if(Kind::Break, none(warp_.active()));
        feed_watchdog();
        block(body);
        publish(loop_->carried, warp_.registers);
        b_.end_loop();
    }

    void divergent_loop(const StatementList& body)
    {
        Loop& loop = *loop_;
        const bool was_diverged = std::exchange(warp_.diverged, true);
        const RegisterSet continued = body.effects.continues ? loop.carried : RegisterSet();
        loop.at_break.resize(warp_.registers.size());
        loop.at_continue.resize(warp_.registers.size());
        for_each(loop.results, [&](size_t r) { loop.at_break[r] = b_.variable(zero_.bits); });
        for_each(continued, [&](size_t r) { loop.at_continue[r] = b_.variable(zero_.bits); });
        loop.looping = b_.variable(warp_.flow);
        loop.iterating = body.effects.continues ? b_.variable(warp_.flow) : loop.looping;

        b_.begin_loop();
        reload(loop.carried, warp_.registers);
        warp_.flow = b_.get(loop.looping);
        b_.set(loop.iterating, warp_.flow);
        for_each(continued, [&](size_t r) { b_.set(loop.at_continue[r], zero_.bits); });
        b_.break_if(none(warp_.active()));
        feed_watchdog();

        uint64_t remaining = body.effects.cost;
        for (const Statement& next : body.statements) {
            loop.reached_by_all = body.effects.continues ? nullptr : &next;
            statement(next);
            remaining -= next.effects.cost;
            if (next.effects.breaks && remaining >= kWorthSkipping / 2)
                b_.break_if(none(b_.get(loop.looping)));
        }
        for_each(continued, [&](size_t r) {
            warp_.registers[r] = {
                select(b_.get(loop.iterating), warp_.registers[r].bits, b_.get(loop.at_continue[r]))};
        });
        publish(loop.carried, warp_.registers);
        b_.end_loop();
        warp_.diverged = was_diverged;
    }

    void feed_watchdog()
    {
        const vir::Scalar count = b_.get(iterations_) + 1;
        b_.set(iterations_, count);
        // A costly program reports more often, so that it too is stopped soon after its time is up.
        const auto period = static_cast<int64_t>(std::bit_floor(
            std::min(kMaxWatchdogPeriod, isa::kMaxCost / warp_.program.code->body.effects.cost)));
        b_.begin_if((count & (period - 1)) == int64_t{0}, Likelihood::Rare);
        const vir::Scalar shader = b_.load_scalar(
            warp_.resources().address(offsetof(Resources, shader_address)), 8, vir::Access::Guarded);
        b_.return_if(b_.call(Core::watchdog, count == period, shader));
        b_.end_if();
    }

    Warp& warp_;
    vir::Builder& b_;
    const Register zero_;
    std::vector<vir::Variable<Int>> variables_;
    vir::Variable<vir::Scalar> iterations_;
    Loop* loop_ = nullptr;
};

} // namespace

vir::Mask translate(vir::Builder& b, const Invocation& invocation, StageIo& io)
{
    Warp warp(b, invocation, io);
    Translator(warp).program(invocation.program.code->body);
    return warp.live();
}

} // namespace mygpu::device::shader
