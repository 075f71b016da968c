// SPDX-License-Identifier: MIT
// Where too many values are live, moves those that live longest to spill slots. Each instruction then reaches
// them through short-lived values of its own, for which enough registers are set aside.
//
//                                   fill %8, slot=0
//     fadd %2, %1, u0       =>      fadd %9, %8, u0
//                                   spill %9, slot=1
#include <algorithm>
#include <cassert>
#include <map>

#include "compiler/mygpu/ir/live_ranges.h"
#include "compiler/mygpu/passes/passes.h"

namespace mygpu::compiler {
namespace {

constexpr uint32_t kInRegister = UINT32_MAX;

/// The most values that one instruction reads, or writes.
uint32_t widest_instruction(const Shader& shader)
{
    ptrdiff_t widest = 0;
    for (const Block& block : shader.blocks) {
        for (const Instruction& instruction : block.code) {
            widest = std::max(
                {widest, std::count_if(instruction.sources.begin(), instruction.sources.end(), is_value),
                 std::count_if(instruction.destinations.begin(), instruction.destinations.end(), is_value)});
        }
    }
    return static_cast<uint32_t>(widest);
}

std::vector<bool> choose_victims(const std::vector<Interval>& intervals, uint32_t value_count, uint32_t limit)
{
    std::vector<bool> spilled(value_count);
    std::multimap<uint32_t, Value> live; // by end
    for (const Interval& interval : intervals) {
        live.erase(live.begin(), live.upper_bound(interval.span.begin));
        live.emplace(interval.span.end, interval.value);
        if (live.size() > limit) {
            spilled[live.rbegin()->second] = true;
            live.erase(std::prev(live.end()));
        }
    }
    return spilled;
}

/// Each value's slot, or kInRegister. Values that are not live together share one.
std::vector<uint32_t> assign_slots(const std::vector<Interval>& intervals, const std::vector<bool>& spilled)
{
    std::vector<uint32_t> slots(spilled.size(), kInRegister);
    std::multimap<uint32_t, uint32_t> slot_ends;
    for (const Interval& interval : intervals) {
        if (!spilled[interval.value])
            continue;
        auto slot = static_cast<uint32_t>(slot_ends.size());
        if (!slot_ends.empty() && slot_ends.begin()->first <= interval.span.begin)
            slot = slot_ends.extract(slot_ends.begin()).mapped();
        if (slot > UINT16_MAX)
            throw CompileError("the shader needs more than 65,536 spill slots");
        slot_ends.emplace(interval.span.end, slot);
        slots[interval.value] = slot;
    }
    return slots;
}

void rewrite_block(Shader& shader, Block& block, const std::vector<uint32_t>& slots)
{
    std::vector<Instruction> code;
    for (const Instruction& original : block.code) {
        Instruction instruction = original;
        for_each_read(instruction, [&](const Operand& operand) {
            const Operand spilled = operand;
            if (spilled.value >= slots.size() || slots[spilled.value] == kInRegister)
                return;
            const Operand filled = shader.new_value();
            code.push_back(make_instruction(Opcode::Fill, filled, {}));
            code.back().modifiers[isa::slots::fill::kSlot] = static_cast<uint16_t>(slots[spilled.value]);
            std::replace(instruction.sources.begin(), instruction.sources.end(), spilled, filled);
        });

        std::vector<Instruction> spills;
        for_each_write(instruction, [&](Operand& operand) {
            const uint32_t slot = slots[operand.value];
            if (slot == kInRegister)
                return;
            operand = shader.new_value();
            spills.push_back(make_instruction(Opcode::Spill, {}, {operand}));
            spills.back().modifiers[isa::slots::spill::kSlot] = static_cast<uint16_t>(slot);
        });
        code.push_back(instruction);
        code.insert(code.end(), spills.begin(), spills.end());
    }
    block.code = std::move(code);
}

} // namespace

void spill(Shader& shader, uint32_t register_count)
{
    const std::vector<Interval> intervals = find_intervals(shader);
    assert(widest_instruction(shader) <= register_count &&
           "the operands of one instruction fit in registers");
    const uint32_t limit = register_count - widest_instruction(shader);
    const std::vector<uint32_t> slots =
        assign_slots(intervals, choose_victims(intervals, shader.value_count, limit));
    for (Block& block : shader.blocks)
        rewrite_block(shader, block, slots);
}

} // namespace mygpu::compiler
