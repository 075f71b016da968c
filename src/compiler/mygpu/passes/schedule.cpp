// SPDX-License-Identifier: MIT
// Shortens live ranges. The frontend loads all inputs first and stores all outputs last; this moves each load
// down to its first reader, and each store up to the instruction that makes its value.
//
//     load_input %0, ...            load_input %0, ...
//     load_input %1, ...            fsat %2, %0
//     fsat %2, %0           =>      store_output %2, ...
//     fsat %3, %1                   load_input %1, ...
//     store_output %2, ...          fsat %3, %1
//     store_output %3, ...          store_output %3, ...
//
// Only instructions outside all control flow move, and they stay outside: a whole if or loop counts as one
// step.
#include <algorithm>
#include <map>

#include "compiler/mygpu/passes/passes.h"

namespace mygpu::compiler {
namespace {

constexpr uint32_t kNever = UINT32_MAX;

bool reads_values(const Instruction& instruction)
{
    return std::any_of(instruction.sources.begin(), instruction.sources.end(), is_value);
}

/// Whether it gives the same result later, and no source lives longer for the wait.
bool can_sink(const Instruction& instruction)
{
    if (instruction.opcode == Opcode::Interpolate)
        return true; // all share one pair of sources
    if (instruction.opcode == Opcode::SystemValue) {
        const auto value =
            static_cast<isa::SystemValue>(instruction.modifiers[isa::slots::system_value::kValue]);
        return value != isa::SystemValue::Clock && value != isa::SystemValue::IsHelper;
    }
    const isa::OpcodeInfo& op = isa::info(instruction.opcode);
    return !op.effect && !op.ordered && !op.warp && !reads_values(instruction);
}

/// A store whose modifiers alone say what it writes.
bool is_plain_store(const Instruction& instruction)
{
    namespace slots = isa::slots::store_output;
    return instruction.opcode == Opcode::StoreOutput && instruction.sources[slots::kVertex] == Operand{} &&
           instruction.sources[slots::kOffset] == Operand{};
}

bool may_touch_any_output(const Instruction& instruction)
{
    const Opcode opcode = instruction.opcode;
    return opcode == Opcode::LoadOutput || (isa::info(opcode).effect && !is_marker(opcode) &&
                                            !is_jump(opcode) && !is_plain_store(instruction));
}

class InstructionScheduler {
public:
    explicit InstructionScheduler(Shader& shader)
        : shader_(shader), written_(shader.value_count), first_read_(shader.value_count, kNever)
    {
    }

    void run()
    {
        find_steps();
        sink_loads();
        std::stable_sort(steps_.begin(), steps_.end(),
                         [](const Step& a, const Step& b) { return a.time < b.time; });
        rebuild_blocks();
    }

private:
    /// The n-th step starts at the time 4n, which leaves room just before and after it.
    struct Step {
        const Instruction* instruction;
        uint32_t time;
    };

    void find_steps()
    {
        uint32_t depth = 0;
        auto read = [&](const Operand& operand) {
            first_read_[operand.value] = std::min(first_read_[operand.value], steps_.back().time);
        };
        auto write = [&](const Operand& operand) { written_[operand.value] = steps_.back().time; };

        for (Block& block : shader_.blocks) {
            if (depth == 0)
                outer_blocks_.push_back(&block);
            for (const Phi& phi : block.phis) {
                for_each_phi_read(phi, read);
                write(phi.result);
            }
            for (const Instruction& instruction : block.code) {
                if (depth == 0)
                    steps_.push_back({&instruction, time_for(instruction)});
                for_each_read(instruction, read);
                for_each_write(instruction, write);
                if (is_plain_store(instruction))
                    last_store_[instruction.modifiers] = steps_.back().time;
                else if (may_touch_any_output(instruction))
                    last_obstacle_ = steps_.back().time;
            }
            depth += nesting_change(block.code.back().opcode);
        }
    }

    uint32_t time_for(const Instruction& instruction)
    {
        if (!is_plain_store(instruction))
            return static_cast<uint32_t>(steps_.size() + 1) * 4;
        uint32_t after = std::max(last_obstacle_, last_store_[instruction.modifiers]);
        for_each_read(instruction,
                      [&](const Operand& operand) { after = std::max(after, written_[operand.value]); });
        return after | 1;
    }

    /// A reader that sinks too only goes further down, so a load stays ahead of it.
    void sink_loads()
    {
        for (Step& step : steps_) {
            if (!can_sink(*step.instruction))
                continue;
            uint32_t needed = kNever;
            for_each_write(*step.instruction, [&](const Operand& operand) {
                needed = std::min(needed, first_read_[operand.value]);
            });
            if (needed != kNever)
                step.time = std::max(step.time, needed - 1);
        }
    }

    void rebuild_blocks()
    {
        std::vector<std::vector<Instruction>> codes(outer_blocks_.size());
        size_t block = 0;
        codes[0].reserve(outer_blocks_[0]->code.size());
        for (const Step& step : steps_) {
            codes[block].push_back(*step.instruction);
            block += is_marker(step.instruction->opcode);
        }
        for (size_t i = 0; i < codes.size(); i++)
            outer_blocks_[i]->code = std::move(codes[i]);
    }

    Shader& shader_;
    std::vector<Block*> outer_blocks_;
    std::vector<Step> steps_;
    std::vector<uint32_t> written_;
    std::vector<uint32_t> first_read_;
    std::map<decltype(Instruction::modifiers), uint32_t> last_store_;
    uint32_t last_obstacle_ = 0;
};

} // namespace

void schedule(Shader& shader)
{
    InstructionScheduler(shader).run();
}

} // namespace mygpu::compiler
