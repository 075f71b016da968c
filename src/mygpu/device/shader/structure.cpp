// SPDX-License-Identifier: MIT
// Parses a program's structured control flow into a tree, and finds which registers are live where.
#include "mygpu/device/fault.h"
#include "mygpu/device/shader/code.h"
#include "mygpu/isa/cost.h"

namespace mygpu::device::shader {

namespace {

using isa::Opcode;
using Kind = Statement::Kind;

bool shapes_control_flow(Opcode opcode)
{
    return opcode <= Opcode::EndLoop;
}

void add_registers(std::span<const isa::Operand> operands, RegisterSet& set, bool value)
{
    for (const isa::Operand& operand : operands) {
        if (operand.kind == isa::OperandKind::Register)
            set[operand.value] = value;
    }
}

class Parser {
public:
    Parser(std::span<const isa::Instruction> instructions, uint64_t address)
        : rest_(instructions), address_(address)
    {
    }

    StatementList program()
    {
        if (isa::cost_of(rest_) > isa::kMaxCost)
            fail("the program is too complex");
        StatementList body = block(0, false);
        expect(Opcode::End);
        if (!rest_.empty())
            fail("code follows the end");
        return body;
    }

private:
    [[noreturn]] void fail(const char* what) const { raise_fault(FaultKind::BadShader, what, address_); }

    [[nodiscard]] Opcode peek() const
    {
        if (rest_.empty())
            fail("the code has no end");
        return rest_.front().opcode;
    }

    std::span<const isa::Instruction> take(size_t count)
    {
        const auto taken = rest_.first(count);
        rest_ = rest_.subspan(count);
        return taken;
    }

    void expect(Opcode opcode)
    {
        if (peek() != opcode)
            fail("control flow is not nested");
        take(1);
    }

    StatementList block(uint32_t depth, bool in_loop)
    {
        if (depth > spec::kMaxNesting)
            fail("control flow is nested too deeply");
        StatementList result;
        while (peek() != Opcode::End && peek() != Opcode::Else && peek() != Opcode::EndIf &&
               peek() != Opcode::EndLoop) {
            Statement next = statement(depth, in_loop);
            if (result.ends_in_jump())
                continue;
            result.effects.add(next.effects);
            result.statements.push_back(std::move(next));
        }
        return result;
    }

    Statement statement(uint32_t depth, bool in_loop)
    {
        switch (peek()) {
        case Opcode::If:
            return branch(depth, in_loop);
        case Opcode::Loop:
            return loop(depth);
        case Opcode::Break:
        case Opcode::Continue:
            if (!in_loop)
                fail("a break or continue is outside any loop");
            return jump();
        default:
            return straight();
        }
    }

    Statement branch(uint32_t depth, bool in_loop)
    {
        Statement result{.kind = Kind::If, .instructions = take(1)};
        result.blocks[0] = block(depth + 1, in_loop);
        if (peek() == Opcode::Else) {
            take(1);
            result.blocks[1] = block(depth + 1, in_loop);
        }
        expect(Opcode::EndIf);
        for (const StatementList& arm : result.blocks)
            result.effects.add(arm.effects);
        result.effects.cost += isa::cost_of(Opcode::If);
        const bool uniform = result.instructions[0].modifiers[isa::slots::if_::kUniform] != 0;
        result.effects.jumps_diverge |= !uniform && result.effects.jumps();
        return result;
    }

    Statement loop(uint32_t depth)
    {
        Statement result{.kind = Kind::Loop, .instructions = take(1)};
        result.blocks[0] = block(depth + 1, true);
        expect(Opcode::EndLoop);
        const Effects& body = result.blocks[0].effects;
        result.effects = {.written = body.written,
                          .cost = body.cost + isa::cost_of(Opcode::Loop),
                          .discards = body.discards};
        return result;
    }

    Statement jump()
    {
        const bool breaks = peek() == Opcode::Break;
        return {.kind = breaks ? Kind::Break : Kind::Continue,
                .instructions = take(1),
                .effects = {.cost = isa::cost_of(Opcode::Break), .breaks = breaks, .continues = !breaks}};
    }

    /// Ends after a discard, where the translator may want to leave.
    Statement straight()
    {
        Statement result;
        size_t count = 0;
        while (count < rest_.size() && !shapes_control_flow(rest_[count].opcode) &&
               !result.effects.discards) {
            const isa::Instruction& instruction = rest_[count++];
            add_registers(instruction.destinations, result.effects.written, true);
            result.effects.cost += isa::cost_of(instruction.opcode);
            result.effects.discards =
                instruction.opcode == Opcode::Terminate || instruction.opcode == Opcode::Demote;
        }
        result.instructions = take(count);
        return result;
    }

    std::span<const isa::Instruction> rest_;
    uint64_t address_;
};

struct JumpTargets {
    RegisterSet after_break, after_continue;
};

/// Returns what is live before the block. What is live at the top of a loop does not depend on its back edge,
/// so one rough walk finds it; an `exact` walk then goes through the body again to record each statement.
RegisterSet find_live(StatementList& block, RegisterSet live, const JumpTargets& targets, bool exact)
{
    for (auto statement = block.statements.rbegin(); statement != block.statements.rend(); ++statement) {
        statement->live_after = live;
        auto& [first, second] = statement->blocks;
        switch (statement->kind) {
        case Kind::Straight:
            for (auto it = statement->instructions.rbegin(); it != statement->instructions.rend(); ++it) {
                add_registers(it->destinations, live, false);
                add_registers(it->sources, live, true);
            }
            break;
        case Kind::If:
            live = find_live(first, live, targets, exact) | find_live(second, live, targets, exact);
            add_registers(statement->instructions[0].sources, live, true);
            break;
        case Kind::Loop:
            live = find_live(first, {}, {statement->live_after, {}}, false);
            if (exact)
                find_live(first, live, {statement->live_after, live}, true);
            break;
        case Kind::Break:
            live = targets.after_break;
            break;
        case Kind::Continue:
            live = targets.after_continue;
            break;
        }
        statement->live_before = live;
    }
    return live;
}

} // namespace

void Effects::add(const Effects& other)
{
    written |= other.written;
    cost += other.cost;
    breaks |= other.breaks;
    continues |= other.continues;
    jumps_diverge |= other.jumps_diverge;
    discards |= other.discards;
}

bool StatementList::ends_in_jump() const
{
    return !statements.empty() &&
           (statements.back().kind == Kind::Break || statements.back().kind == Kind::Continue);
}

void build_structure(Code& code, uint64_t shader_address)
{
    code.body = Parser(code.instructions, shader_address).program();
    find_live(code.body, {}, {}, true);
}

} // namespace mygpu::device::shader
