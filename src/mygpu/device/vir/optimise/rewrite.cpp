// SPDX-License-Identifier: MIT
// Replays a program through a new Writer, now that the whole of each loop is known.
#include <algorithm>

#include "mygpu/device/vir/ir/regions.h"
#include "mygpu/device/vir/ir/writer.h"
#include "mygpu/device/vir/optimise/passes.h"

namespace mygpu::device::vir {
namespace {

class Rewriter {
public:
    explicit Rewriter(const Program& old)
        : old_(old), regions_(old), renamed_(old.instructions.size()), varies_(old.instructions.size())
    {
        find_varying_phis();
    }

    Program run()
    {
        for (here_ = 0; here_ < old_.order.size(); ++here_) {
            if (!is_reachable_)
                here_ = regions_.around(here_).end;
            if (here_ < old_.order.size())
                replay(old_.order[here_]);
        }
        writer_.program().locals_B = old_.locals_B;
        return writer_.finish();
    }

    [[nodiscard]] bool may_improve() const { return may_improve_; }

private:
    /// A new marker, with the old phis that it sets and their new values. All edges to one place list the
    /// same phis in the same order.
    struct Edge {
        Id marker = 0;
        std::vector<Move> moves;
    };
    struct Construct {
        bool is_folded = false; ///< a branch on a constant
        std::vector<Edge> exits;
    };

    void find_varying_phis();
    Id renamed(Id id);
    Edge leave(const Instruction& marker);
    void replay(Id id);
    void begin_if(const Instruction& marker);
    void end_branch(const Instruction& marker);
    void begin_loop(const Instruction& marker);
    void end_loop(const Instruction& marker);
    void jump(const Instruction& marker);
    void repeat(const Edge& edge);
    void join(const Construct& construct);

    const Program& old_;
    Regions regions_;
    Writer writer_;
    std::vector<Id> renamed_;
    std::vector<uint8_t> varies_; ///< for the phis at the tops of loops
    std::vector<Construct> branches_;
    std::vector<Construct> loops_;
    uint32_t here_ = 0;
    bool is_reachable_ = true;
    bool may_improve_ = false;
};

void Rewriter::find_varying_phis()
{
    std::vector<Id> initial(old_.instructions.size());
    for (const Id id : old_.order) {
        const Op op = old_[id].op;
        for (const Move& move : old_.edges[old_[id].edge]) {
            if (op == Op::Loop)
                initial[move.phi] = move.value;
            else if (move.value != move.phi && move.value != initial[move.phi])
                varies_[move.phi] = 1;
        }
    }
}

Id Rewriter::renamed(Id id)
{
    if (id != 0 && renamed_[id] == 0) {
        const Instruction& constant = old_[id];
        renamed_[id] = constant.op == Op::Constant
                           ? writer_.place(constant)
                           : writer_.constant_lanes(old_.lanes[static_cast<size_t>(constant.immediate)]);
    }
    return renamed_[id];
}

Rewriter::Edge Rewriter::leave(const Instruction& marker)
{
    Edge edge{0, old_.edges[marker.edge]};
    for (Move& move : edge.moves)
        move.value = renamed(move.value);
    return edge;
}

void Rewriter::replay(Id id)
{
    Instruction instruction = old_[id];
    switch (instruction.op) {
    case Op::Phi:
        return;
    case Op::If:
        return begin_if(instruction);
    case Op::Else:
    case Op::EndIf:
        return end_branch(instruction);
    case Op::Loop:
        return begin_loop(instruction);
    case Op::EndLoop:
        return end_loop(instruction);
    case Op::Break:
    case Op::Continue:
    case Op::Return:
        return jump(instruction);
    default:
        for (Id& arg : instruction.args)
            arg = renamed(arg);
        if (writer_.constant_of(instruction.args[kMask]) == 0 && instruction.type == Type::None)
            return;
        renamed_[id] = writer_.emit(instruction);
    }
}

void Rewriter::begin_if(const Instruction& marker)
{
    const Id condition = renamed(marker.args[0]);
    const auto known = writer_.constant_of(condition);
    branches_.push_back({known.has_value(), {}});
    if (known)
        is_reachable_ = *known != 0;
    else
        writer_.begin_if(condition, static_cast<Likelihood>(marker.variant));
}

void Rewriter::end_branch(const Instruction& marker)
{
    Construct& branch = branches_.back();
    Edge edge = is_reachable_ ? leave(marker) : Edge{};
    if (!branch.is_folded)
        edge.marker = marker.op == Op::Else ? writer_.begin_else() : writer_.end_if();
    if (is_reachable_)
        branch.exits.push_back(std::move(edge));

    if (marker.op == Op::Else) {
        const Id condition = old_[old_.order[regions_.around(here_).construct]].args[0];
        is_reachable_ = writer_.constant_of(renamed(condition)).value_or(0) == 0;
    } else {
        join(branch);
        branches_.pop_back();
    }
}

void Rewriter::begin_loop(const Instruction& marker)
{
    const Edge entry = leave(marker);
    const Id top = writer_.begin_loop();
    for (const Move& move : entry.moves) {
        renamed_[move.phi] = move.value;
        if (varies_[move.phi] != 0) {
            renamed_[move.phi] = writer_.header_phi(writer_[move.value].type, loops_.size());
            writer_.program()[renamed_[move.phi]].uniform = old_[move.phi].uniform;
            writer_.add_move(top, renamed_[move.phi], move.value);
        }
    }
    loops_.emplace_back();
}

void Rewriter::end_loop(const Instruction& marker)
{
    Edge edge = is_reachable_ ? leave(marker) : Edge{};
    edge.marker = writer_.end_loop();
    repeat(edge);
    may_improve_ |= !is_reachable_ && !old_.edges[marker.edge].empty();
    join(loops_.back());
    loops_.pop_back();
}

void Rewriter::jump(const Instruction& marker)
{
    Id condition = renamed(marker.args[0]);
    if (const auto known = writer_.constant_of(condition)) {
        if (*known == 0)
            return;
        condition = 0;
    }
    Edge edge = leave(marker);
    edge.marker = writer_.jump(marker.op, condition);
    if (marker.op == Op::Continue)
        repeat(edge);
    else if (marker.op == Op::Break)
        loops_.back().exits.push_back(std::move(edge));
    is_reachable_ = condition != 0;
}

void Rewriter::repeat(const Edge& edge)
{
    for (const Move& move : edge.moves) {
        if (varies_[move.phi] == 0)
            continue;
        writer_.add_move(edge.marker, renamed_[move.phi], move.value);
        may_improve_ |= move.value == renamed_[move.phi] && writer_[edge.marker].op == Op::EndLoop;
    }
}

void Rewriter::join(const Construct& construct)
{
    const std::vector<Edge>& edges = construct.exits;
    is_reachable_ = !edges.empty();
    for (size_t i = 0; is_reachable_ && i < edges.front().moves.size(); ++i) {
        const Move first = edges.front().moves[i];
        const auto agrees = [&](const Edge& edge) { return edge.moves[i].value == first.value; };
        if (std::all_of(edges.begin(), edges.end(), agrees) && writer_.in_scope(first.value)) {
            renamed_[first.phi] = first.value;
            continue;
        }
        const Id phi = writer_.join_phi(writer_[first.value].type);
        writer_.program()[phi].uniform = old_[first.phi].uniform;
        for (const Edge& edge : edges)
            writer_.add_move(edge.marker, phi, edge.moves[i].value);
        renamed_[first.phi] = phi;
    }
}

} // namespace

bool rewrite(Program& program)
{
    Rewriter rewriter(program);
    program = rewriter.run();
    return rewriter.may_improve();
}

} // namespace mygpu::device::vir
