// SPDX-License-Identifier: MIT
// Emits arithmetic on vectors. Selection has made each operation one instruction, so this only finds
// registers.
#include "mygpu/device/vir/neon/machine.h"

namespace mygpu::device::vir::neon {
namespace {

using enum Inst::Id;
using asmjit::a64::v;

Vec shaped(const Vec& vector, Shape shape)
{
    switch (shape) {
    case Shape::B16:
        return vector.b16();
    case Shape::H8:
        return vector.h8();
    case Shape::H4:
        return vector.h4();
    case Shape::H1:
        return vector.h();
    case Shape::S4:
        return vector.s4();
    case Shape::S2:
        return vector.s2();
    case Shape::D2:
        break;
    }
    return vector.d2();
}

void emit_form(NeonMachine& m, Id id, Form form, const std::array<Id, 3>& args)
{
    std::array<Operand, 3> operands;
    size_t count = 0;
    for (size_t i = form.accumulates ? 1 : 0; i < args.size() && args[i] != 0; ++i)
        operands[count++] = shaped(m.allocator.vec(args[i]), form.operands);
    if (form.tail == Form::Tail::Immediate)
        operands[count] = Imm(form.number);
    else if (form.tail == Form::Tail::LaneOfLastOperand)
        operands[count - 1] = operands[count - 1].as<Vec>().s(form.number);
    const uint32_t result = form.accumulates ? m.allocator.define_from(id, args[0]) : m.allocator.define(id);
    m.code.emit(form.id, shaped(v(result), form.result), operands[0], operands[1], operands[2]);
}

/// The three forms overwrite one argument each. Best is a register that is done with; then a value that must
/// be loaded in any case.
void emit_select(NeonMachine& m, Id id)
{
    const auto [mask, yes, no, unused_mask, unused_merge] = m.program[id].args;
    const auto merit = [&](Id arg) {
        return m.allocator.is_expendable(arg) ? 2 : m.allocator.in_register(arg) ? 0 : 1;
    };
    if (merit(no) >= std::max(merit(yes), merit(mask)))
        emit_form(m, id, Form(kIdBit_v, Shape::B16).accumulating(), {no, yes, mask});
    else if (merit(yes) >= merit(mask))
        emit_form(m, id, Form(kIdBif_v, Shape::B16).accumulating(), {yes, no, mask});
    else
        emit_form(m, id, Form(kIdBsl_v, Shape::B16).accumulating(), {mask, yes, no});
}

} // namespace

void emit_vector(NeonMachine& m, Id id)
{
    const Instruction& it = m.program[id];
    const Id a = it.args[0];
    const Id b = it.args[1];
    switch (it.op) {
    case Op::And:
        return emit_form(m, id, {kIdAnd_v, Shape::B16}, {a, b});
    case Op::AndNot:
        return emit_form(m, id, {kIdBic_v, Shape::B16}, {b, a});
    case Op::Or:
        return emit_form(m, id, {kIdOrr_v, Shape::B16}, {a, b});
    case Op::Xor:
        if (native::is_constant(m.program, b, all_ones(Type::Vector)))
            return emit_form(m, id, {kIdMvn_v, Shape::B16}, {a});
        return emit_form(m, id, {kIdEor_v, Shape::B16}, {a, b});
    case Op::Select:
        return emit_select(m, id);
    case Op::Splat: {
        const Gp source = m.allocator.gp(a);
        return m.code.emit(kIdDup_v, m.allocator.define_vec(id).s4(), source.w());
    }
    case Op::Permute: {
        const uint32_t first = m.allocator.use_in_a_row(std::span(it.args).subspan(1));
        const Vec indices = m.allocator.vec(a);
        return m.code.look_up(m.allocator.define_vec(id).b16(), first, indices.b16());
    }
    default:
        return emit_form(m, id, Form::of(it), {a, b, it.args[2]});
    }
}

} // namespace mygpu::device::vir::neon
