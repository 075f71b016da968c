// SPDX-License-Identifier: MIT
// Flattens a program into steps, each a kernel or a jump over cells in the frame, and runs them.
#include "mygpu/device/vir/interpreter/interpreter.h"

#include <algorithm>
#include <bit>

#include "mygpu/device/vir/interpreter/kernels.h"
#include "mygpu/device/vir/ir/lifetimes.h"

namespace mygpu::device::vir {
namespace {

/// A cell of the frame or, with kInConstants, of the routine's constants.
using Place = uint32_t;
constexpr Place kInConstants = 0x80000000;
constexpr Place kZero = kInConstants;

// The first cells of a frame. Values follow, and then locals.
constexpr Place kResumePlace = 0;
constexpr Place kArgumentPlace = 1;
constexpr Place kLocalsPlace = 2;
constexpr Place kFirstValuePlace = 3;

enum class Action : uint8_t { Compute, JumpIfZero, Yield, Finish };

struct Step {
    Action action = Action::Compute;
    uint32_t target = 0; ///< the result's place, or the step to jump to
    std::array<Place, 4> in{kZero, kZero, kZero, kZero};
    Kernel kernel = nullptr;
    Instruction instruction{};
};

struct Script {
    std::vector<Step> steps;
    std::vector<Cell> constants{Cell{}};
    uint32_t cells = 0;
    uint32_t locals_B = 0;
};

class Flattener {
public:
    explicit Flattener(const Program& program)
        : program_(program), regions_(program), places_(program.instructions.size())
    {
        const uint32_t slots = assign_slots(program.order, find_lifetimes(program, regions_), places_);
        for (const Id id : program.order)
            places_[id] += kFirstValuePlace;
        places_[0] = kZero;
        first_temporary_ = kFirstValuePlace + slots;
        script_.cells = first_temporary_;
        script_.locals_B = program.locals_B;
    }

    Script run()
    {
        // Jumps first name the position after which they land.
        std::vector<uint32_t> step_after(program_.order.size());
        for (uint32_t here = 0; here < program_.order.size(); ++here) {
            flatten(here);
            step_after[here] = static_cast<uint32_t>(script_.steps.size());
        }
        for (Step& step : script_.steps) {
            if (step.action == Action::JumpIfZero)
                step.target = step_after[step.target];
        }
        script_.steps.push_back({.action = Action::Finish});
        return std::move(script_);
    }

private:
    Place place_of(Id id)
    {
        if (places_[id] == 0) {
            places_[id] = kInConstants | static_cast<Place>(script_.constants.size());
            script_.constants.push_back(constant_cell(program_, id));
        }
        return places_[id];
    }

    void copy(Place to, Place from)
    {
        const Kernel kernel = [](const Instruction&, const Inputs& in, Cell& out) { out = *in[0]; };
        script_.steps.push_back({.target = to, .in = {from, kZero, kZero, kZero}, .kernel = kernel});
    }

    void jump(uint32_t position, Id unless = 0)
    {
        script_.steps.push_back({.action = Action::JumpIfZero, .target = position, .in = {place_of(unless)}});
    }

    /// One phi may be the source of another, so phis are copied aside before any is set.
    void set_phis(const std::vector<Move>& moves)
    {
        std::vector<Place> sources;
        Place temporary = first_temporary_;
        for (const Move& move : moves) {
            sources.push_back(place_of(move.value));
            if (program_[move.value].op == Op::Phi) {
                copy(temporary, sources.back());
                sources.back() = temporary++;
            }
        }
        script_.cells = std::max(script_.cells, temporary);
        for (size_t i = 0; i < moves.size(); ++i)
            copy(places_[moves[i].phi], sources[i]);
    }

    void flatten_marker(const Instruction& marker, uint32_t here)
    {
        const Region& loop = regions_.list[regions_.around(here).loop];
        if (marker.args[0] != 0)
            jump(marker.op == Op::If ? regions_.around(here + 1).end : here, marker.args[0]);
        set_phis(program_.edges[marker.edge]);
        if (marker.op == Op::Else)
            jump(regions_.around(here + 1).end);
        else if (marker.op == Op::Break)
            jump(loop.end);
        else if (marker.op == Op::Continue || marker.op == Op::EndLoop)
            jump(loop.begin);
        else if (marker.op == Op::Return)
            script_.steps.push_back({.action = Action::Finish});
    }

    void flatten(uint32_t here)
    {
        const Id id = program_.order[here];
        const Instruction& instruction = program_[id];
        if (instruction.has(kControl)) {
            flatten_marker(instruction, here);
        } else if (instruction.op == Op::Yield) {
            script_.steps.push_back({.action = Action::Yield});
        } else if (instruction.op == Op::Argument || instruction.op == Op::Locals) {
            places_[id] = instruction.op == Op::Argument ? kArgumentPlace : kLocalsPlace;
        } else if (instruction.op != Op::Phi) {
            Step step{.target = places_[id], .instruction = instruction};
            step.kernel = instruction.has(kReads | kEffect) ? memory_kernel(instruction)
                                                            : arithmetic_kernel(instruction);
            for (size_t i = 0; i < step.in.size(); ++i)
                step.in[i] = place_of(instruction.args[i]);
            script_.steps.push_back(step);
        }
    }

    const Program& program_;
    Regions regions_;
    std::vector<Place> places_;
    Place first_temporary_ = 0;
    Script script_;
};

class InterpretedRoutine final : public Routine {
public:
    explicit InterpretedRoutine(Script script) : script_(std::move(script)) {}

    [[nodiscard]] size_t frame_size_B() const override
    {
        return script_.cells * sizeof(Cell) + script_.locals_B;
    }

    Outcome run(const void* argument, std::byte* frame) const override
    {
        auto* cells = reinterpret_cast<Cell*>(frame);
        cells[kResumePlace].set_scalar(0);
        cells[kArgumentPlace].set_scalar(std::bit_cast<uintptr_t>(argument));
        cells[kLocalsPlace].set_scalar(std::bit_cast<uintptr_t>(cells + script_.cells));
        return resume(frame);
    }

    Outcome resume(std::byte* frame) const override
    {
        auto* cells = reinterpret_cast<Cell*>(frame);
        const std::array<const Cell*, 2> spaces = {cells, script_.constants.data()};
        const auto cell = [&](Place place) { return spaces[place / kInConstants] + place % kInConstants; };
        const Step* const steps = script_.steps.data();
        for (uint64_t next = cells[kResumePlace].scalar();;) {
            const Step& step = steps[next++];
            if (step.action == Action::Compute) {
                const Inputs in = {cell(step.in[0]), cell(step.in[1]), cell(step.in[2]), cell(step.in[3])};
                step.kernel(step.instruction, in, cells[step.target]);
            } else if (step.action == Action::JumpIfZero) {
                if (cell(step.in[0])->scalar() == 0)
                    next = step.target;
            } else {
                cells[kResumePlace].set_scalar(next);
                return step.action == Action::Yield ? Outcome::Yielded : Outcome::Finished;
            }
        }
    }

private:
    Script script_;
};

} // namespace

std::unique_ptr<Routine> make_interpreted_routine(const Program& program)
{
    return std::make_unique<InterpretedRoutine>(Flattener(program).run());
}

} // namespace mygpu::device::vir
