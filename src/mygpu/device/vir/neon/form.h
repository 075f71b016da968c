// SPDX-License-Identifier: MIT
// One NEON instruction, before its operands have registers.
#pragma once

#include <bit>

#include <asmjit/arm/a64globals.h>
#include <asmjit/core.h>

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir::neon {

using asmjit::a64::Inst;

/// The size and the number of a register's lanes, as Arm's manuals write them: S4 is `v0.4s`.
enum class Shape : uint8_t { B16, H8, H4, H1, S4, S2, D2 };

/// An Op::Native keeps its form in its immediate.
struct Form {
    /// What `number` is.
    enum class Tail : uint8_t { Nothing, Immediate, LaneOfLastOperand };

    constexpr Form(Inst::Id id, Shape shape = Shape::S4) : Form(id, shape, shape) {}
    constexpr Form(Inst::Id id, Shape result, Shape operands)
        : id(static_cast<uint16_t>(id)), result(result), operands(operands)
    {
    }
    static Form of(const Instruction& instruction) { return std::bit_cast<Form>(instruction.immediate); }

    [[nodiscard]] constexpr Form with(int64_t immediate) const
    {
        return ending_in(Tail::Immediate, immediate);
    }
    [[nodiscard]] constexpr Form by_lane(uint32_t lane) const
    {
        return ending_in(Tail::LaneOfLastOperand, lane);
    }
    [[nodiscard]] constexpr Form accumulating() const
    {
        Form form = *this;
        form.accumulates = true;
        return form;
    }

    uint16_t id;
    Shape result;
    Shape operands;
    bool accumulates = false; ///< the first argument is the result's old value
    Tail tail = Tail::Nothing;
    uint16_t number = 0;

private:
    [[nodiscard]] constexpr Form ending_in(Tail kind, int64_t value) const
    {
        Form form = *this;
        form.tail = kind;
        form.number = static_cast<uint16_t>(value);
        return form;
    }
};

} // namespace mygpu::device::vir::neon
