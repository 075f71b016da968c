// SPDX-License-Identifier: MIT
// Finds the phis that are the same in all lanes, and moves to scalars the integer arithmetic on such values
// that ends in a branch or an address: loop counters and array indices, mostly.
#include <algorithm>
#include <utility>

#include "mygpu/device/vir/optimise/passes.h"

namespace mygpu::device::vir {
namespace {

enum class Spread : uint8_t {
    Varying,
    Uniform,
    Scalar, ///< uniform, and scalar instructions can compute it
};

bool has_scalar_form(const Program& program, const Instruction& it)
{
    switch (it.op) {
    case Op::ShiftLeft:
    case Op::ShiftRight:
    case Op::ShiftRightSigned:
        return program[it.args[1]].op == Op::Constant;
    case Op::Abs:
    case Op::LeadingZeros:
        return false;
    default:
        return (it.op >= Op::Add && it.op <= Op::Select) || it.op == Op::MaskToInt;
    }
}

/// Starts from the hope that every phi is scalar, and lowers it until nothing changes.
std::vector<Spread> find_spreads(const Program& program, Spread hope)
{
    constexpr int kMaxRounds = 6;
    std::vector<Spread> spreads(program.instructions.size(), hope);
    for (Id id = 1; id < spreads.size(); ++id) {
        if (program[id].is_constant())
            spreads[id] = program[id].uniform ? Spread::Scalar : Spread::Varying;
    }
    for (int round = 0; round < kMaxRounds; ++round) {
        bool is_settled = true;
        for (const Id id : program.order) {
            const Instruction& it = program[id];
            for (const Move& move : program.edges[it.edge]) {
                const bool falls =
                    program[move.phi].type != Type::Scalar && spreads[move.value] < spreads[move.phi];
                spreads[move.phi] = falls ? spreads[move.value] : spreads[move.phi];
                is_settled &= !falls || (it.op != Op::EndLoop && it.op != Op::Continue);
            }
            if (it.op == Op::Phi || it.type == Type::Scalar || it.type == Type::None)
                continue;
            Spread spread = it.op == Op::Splat || it.op == Op::LoadSplat ? Spread::Scalar : Spread::Varying;
            if (it.has(kLaneWise)) {
                spread = has_scalar_form(program, it) ? Spread::Scalar : Spread::Uniform;
                for (const Id arg : it.args)
                    spread = arg != 0 ? std::min(spread, spreads[arg]) : spread;
            }
            spreads[id] = spread;
        }
        if (is_settled)
            return spreads;
    }
    return find_spreads(program, Spread::Varying);
}

/// Gives values a scalar twin: the zero-extended lane of a vector, and 1 or 0 for a mask. Whichever of the
/// two is left unused is dead code.
class Scalariser {
public:
    explicit Scalariser(Program& program)
        : program_(program), spreads_(find_spreads(program, Spread::Scalar)), twins_(spreads_.size()),
          is_wanted_(spreads_.size())
    {
    }

    void run();

private:
    [[nodiscard]] bool is_scalar(Id id) const
    {
        return id != 0 && program_[id].type != Type::Scalar && spreads_[id] == Spread::Scalar;
    }
    [[nodiscard]] Id scalar_part(const Instruction& user) const;
    bool find_wanted();

    Id emit(Op op, Id a, Id b = 0, Id c = 0) { return emit(make(op, Type::Scalar, {a, b, c})); }
    Id emit(const Instruction& instruction)
    {
        order_.push_back(program_.add(instruction));
        return order_.back();
    }
    Id constant(int64_t bits) { return program_.add(make(Op::Constant, Type::Scalar, {}, 0, bits)); }
    Id wrapped(Id scalar) { return emit(Op::And, scalar, constant(0xffffffff)); }
    Id twin(Id id);
    Id compare(Relation relation, Id a, Id b);
    Id make_twin(Instruction it);
    Instruction from_twin(const Instruction& user);

    Program& program_;
    std::vector<Spread> spreads_;
    std::vector<Id> twins_;
    std::vector<uint8_t> is_wanted_;
    std::vector<Id> order_;
};

/// The vector or mask whose twin would serve this instruction, or zero.
Id Scalariser::scalar_part(const Instruction& user) const
{
    const Id source = user.op == Op::Gather && user.args[kMask] == 0 ? user.args[kIndex]
                      : user.op == Op::Lane || user.op == Op::ToBits ? user.args[0]
                                                                     : 0;
    if (is_scalar(source))
        return source;
    if (user.op != Op::ToBits || program_[source].op != Op::And)
        return 0;
    const auto& terms = program_[source].args;
    return is_scalar(terms[0]) ? terms[0] : is_scalar(terms[1]) ? terms[1] : 0;
}

bool Scalariser::find_wanted()
{
    std::vector<Id> pending;
    std::vector<Move> moves;
    for (const Id id : program_.order) {
        if (const Id part = scalar_part(program_[id]))
            pending.push_back(part);
        const std::vector<Move>& edge = program_.edges[program_[id].edge];
        std::copy_if(edge.begin(), edge.end(), std::back_inserter(moves),
                     [&](Move move) { return is_scalar(move.phi); });
    }
    const auto by_phi = [](Move a, Move b) { return a.phi < b.phi; };
    std::sort(moves.begin(), moves.end(), by_phi);

    const bool wants_any = !pending.empty();
    while (!pending.empty()) {
        const Id id = pending.back();
        pending.pop_back();
        if (!is_scalar(id) || std::exchange(is_wanted_[id], 1) != 0)
            continue;
        program_.for_each_input(program_[id], [&](Id input) { pending.push_back(input); });
        const auto [first, last] = std::equal_range(moves.begin(), moves.end(), Move{id, 0}, by_phi);
        std::for_each(first, last, [&](Move move) { pending.push_back(move.value); });
    }
    return wants_any;
}

Id Scalariser::twin(Id id)
{
    if (id != 0 && twins_[id] == 0) {
        const Instruction value = program_[id];
        twins_[id] = value.op == Op::Phi
                         ? program_.add(make(Op::Phi, Type::Scalar))
                         : constant(value.type == Type::Mask ? value.immediate & 1 : value.immediate);
    }
    return twins_[id];
}

Id Scalariser::compare(Relation relation, Id a, Id b)
{
    if (relation >= Relation::Less && relation < Relation::Below) {
        a = emit(Op::SignExtend32, a);
        b = emit(Op::SignExtend32, b);
    }
    return emit(make(Op::Compare, Type::Scalar, {a, b}, relation));
}

Id Scalariser::make_twin(Instruction it)
{
    if (it.op == Op::Splat)
        return wrapped(it.args[0]);
    if (it.op == Op::LoadSplat) {
        it.op = Op::LoadScalar;
        it.type = Type::Scalar;
        return emit(it);
    }
    const Id a = twin(it.args[0]);
    const Id b = twin(it.args[1]);
    switch (it.op) {
    case Op::ShiftRight:
        return emit(Op::ShiftRightSigned, a, b);
    case Op::ShiftRightSigned:
        return wrapped(emit(it.op, emit(Op::SignExtend32, a), b));
    case Op::MinSigned:
        return emit(Op::Select, compare(Relation::Less, a, b), a, b);
    case Op::MaxSigned:
        return emit(Op::Select, compare(Relation::Less, a, b), b, a);
    case Op::MinUnsigned:
        return emit(Op::Select, compare(Relation::Below, a, b), a, b);
    case Op::MaxUnsigned:
        return emit(Op::Select, compare(Relation::Below, a, b), b, a);
    case Op::Compare:
        return compare(it.relation(), a, b);
    case Op::MaskToInt:
        return emit(Op::Select, a, constant(0xffffffff), constant(0));
    case Op::And:
    case Op::Or:
    case Op::Xor:
    case Op::Select:
        return emit(it.op, a, b, twin(it.args[2]));
    default:
        return wrapped(emit(it.op, a, b));
    }
}

Instruction Scalariser::from_twin(const Instruction& user)
{
    const Id part = scalar_part(user);
    if (user.op == Op::Lane)
        return make(Op::Or, Type::Scalar, {twin(part), twin(part)});
    if (user.op == Op::Gather) {
        Instruction gather = user;
        gather.args[kIndex] = emit(make(Op::Splat, Type::Vector, {twin(part)}));
        return gather;
    }
    const auto terms = program_[user.args[0]].args;
    const Id bits =
        part == user.args[0] ? constant(0xffff) : emit(Op::ToBits, terms[terms[0] == part ? 1 : 0]);
    return make(Op::Select, Type::Scalar, {twin(part), bits, constant(0)});
}

void Scalariser::run()
{
    for (const Id id : program_.order) {
        if (program_[id].op == Op::Phi && program_[id].type != Type::Scalar)
            program_[id].uniform = spreads_[id] != Spread::Varying;
    }
    if (!find_wanted())
        return;

    for (const Id id : program_.order) {
        Instruction it = program_[id];
        if (scalar_part(it) != 0)
            it = from_twin(it);
        program_[id] = it;
        order_.push_back(id);
        if (is_wanted_[id] != 0 && it.op == Op::Phi)
            order_.push_back(twin(id));
        else if (is_wanted_[id] != 0)
            twins_[id] = make_twin(it);

        std::vector<Move>& edge = program_.edges[it.edge];
        for (size_t i = 0, count = edge.size(); i < count; ++i) {
            if (is_wanted_[edge[i].phi] != 0)
                edge.push_back({twin(edge[i].phi), twin(edge[i].value)});
        }
    }
    program_.order = std::move(order_);
}

} // namespace

void exploit_uniforms(Program& program)
{
    Scalariser(program).run();
}

} // namespace mygpu::device::vir
