// SPDX-License-Identifier: MIT
// Finds out which of a fragment shader's inputs are interpolated with perspective, and which without.
//
// `interpolate` does not say; the `barycentric` that made its weights does. So this follows the weights
// through the registers:
//
//     barycentric r0, r1, perspective    r0 holds a perspective weight
//     barycentric r2, r3                 r2 holds a linear one
//     interpolate r4, r2, r3, location=8, component=1       so location 8, component 1 is linear
#include <algorithm>

#include "mygpu/device/shader/code.h"

namespace mygpu::device::shader {
namespace {

using isa::Opcode;
namespace slots = isa::slots;

bool makes_weights(const isa::Instruction& instruction, bool perspective)
{
    return instruction.opcode == Opcode::Barycentric &&
           (instruction.modifiers[slots::barycentric::kPerspective] != 0) == perspective;
}

/// The registers that are certain to hold a weight of each kind.
struct Holders {
    RegisterSet perspective, linear;

    void forget(const RegisterSet& written)
    {
        perspective &= ~written;
        linear &= ~written;
    }
};

class Follower {
public:
    explicit Follower(const Code& code)
        : any_perspective_(
              std::ranges::any_of(code.instructions, [](auto& i) { return makes_weights(i, true); })),
          any_linear_(std::ranges::any_of(code.instructions, [](auto& i) { return makes_weights(i, false); }))
    {
        follow(code.body, {});
        for (size_t component = 0; component < 4; ++component) {
            const uint64_t perspective = result_.perspective[component];
            const uint64_t linear = result_.linear[component];
            result_.known &= (perspective & linear) == 0 && ((perspective | linear) & flat_[component]) == 0;
        }
    }

    [[nodiscard]] const InputWeights& result() const { return result_; }

private:
    void follow(const StatementList& block, Holders holders)
    {
        for (const Statement& statement : block.statements) {
            if (statement.kind == Statement::Kind::Straight) {
                for (const isa::Instruction& instruction : statement.instructions)
                    follow(instruction, holders);
                continue;
            }
            if (statement.kind == Statement::Kind::Loop)
                holders.forget(statement.effects.written);
            for (const StatementList& inner : statement.blocks)
                follow(inner, holders);
            holders.forget(statement.effects.written);
        }
    }

    void follow(const isa::Instruction& instruction, Holders& holders)
    {
        if (instruction.opcode == Opcode::Interpolate)
            note_interpolation(instruction, holders);
        if (instruction.opcode == Opcode::LoadInput)
            flat_[instruction.modifiers[slots::load_input::kComponent]] |=
                uint64_t{1} << instruction.modifiers[slots::load_input::kLocation];
        for (const isa::Operand& destination : instruction.destinations) {
            if (destination.kind != isa::OperandKind::Register)
                continue;
            holders.perspective[destination.value] = makes_weights(instruction, true);
            holders.linear[destination.value] = makes_weights(instruction, false);
        }
    }

    void note_interpolation(const isa::Instruction& instruction, const Holders& holders)
    {
        // Most shaders make one kind of weight, and then it does not matter what way it took.
        bool perspective = any_perspective_;
        bool linear = any_linear_;
        const isa::Operand& weight = instruction.sources[slots::interpolate::kI];
        if (perspective && linear && weight.kind == isa::OperandKind::Register) {
            perspective = holders.perspective[weight.value];
            linear = holders.linear[weight.value];
        }
        result_.known &= perspective != linear;
        (linear ? result_.linear
                : result_.perspective)[instruction.modifiers[slots::interpolate::kComponent]] |=
            uint64_t{1} << instruction.modifiers[slots::interpolate::kLocation];
    }

    const bool any_perspective_;
    const bool any_linear_;
    std::array<uint64_t, 4> flat_{};
    InputWeights result_;
};

} // namespace

InputWeights find_input_weights(const Code& code)
{
    return Follower(code).result();
}

} // namespace mygpu::device::shader
