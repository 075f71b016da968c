// SPDX-License-Identifier: MIT
// One walk over the order checks four things: that the markers nest, that each value is made before its uses
// and in a branch or loop that is still open, that each operation has the types that it needs, and that every
// edge gives a value to exactly the phis that it leads to.
#include "mygpu/device/vir/ir/validate.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string_view>

#include "mygpu/debug/flags.h"

namespace mygpu::device::vir {
namespace {

/// The types that an operation may have, each with a space on both sides. "m=vv" makes a mask from two
/// vectors, `s` is a scalar, and `_` is an argument that is left out.
std::string_view signatures_of(Op op)
{
    using enum Op;
    switch (op) {
    case Argument:
    case Locals:
        return " s= ";
    case Phi:
        return " v= m= s= ";
    case Add:
    case Sub:
    case Mul:
    case ShiftLeft:
    case ShiftRightSigned:
        return " v=vv s=ss ";
    case And:
    case Or:
    case Xor:
        return " v=vv m=mm s=ss ";
    case Compare:
        return " m=vv s=ss ";
    case FloatCompare:
        return " m=vv ";
    case Select:
        return " v=mvv s=sss ";
    case Abs:
    case LeadingZeros:
    case Sqrt:
    case Round:
    case ToFloat:
    case UnsignedToFloat:
    case TruncToInt:
    case RoundToInt:
    case TruncToUnsigned:
    case HalfToFloat:
    case FloatToHalf:
    case ShiftLeft16:
    case ShiftRight16:
        return " v=v ";
    case Fma:
    case PermuteTwo:
        return " v=vvv ";
    case Double:
        return " v=v v=vv v=vvv ";
    case Lane:
        return " s=vs ";
    case MaskToInt:
        return " v=m ";
    case ToBits:
        return " s=m ";
    case FromBits:
        return " m=s ";
    case SignExtend32:
    case TrailingZeros:
    case CountOnes:
    case LoadScalar:
        return " s=s ";
    case Splat:
    case LoadSplat:
    case Load:
        return " v=s ";
    case LoadQuad:
        return " v=s v=s_v ";
    case Gather:
        return " v=sv v=sv_m ";
    case GatherRows:
        return " v=sv ";
    case StoreScalar:
        return " =s_s ";
    case Store:
    case StoreQuad:
        return " =s_v =s_vm ";
    case Scatter:
        return " =svv =svvm ";
    case Call:
        return " s= s=s s=ss s=sss s=ssss ";
    case If:
        return " =s ";
    case Break:
    case Continue:
    case Return:
        return " = =s ";
    case Yield:
    case Else:
    case EndIf:
    case Loop:
    case EndLoop:
        return " = ";
    case Constant:
    case ConstantLanes:
    case Native:
    case AndNot:
    case Ternary:
    case Test:
        return ""; // Constants have no place in the order, and the others belong to the code generators.
    default:
        return " v=vv ";
    }
}

class Validator {
public:
    explicit Validator(const Program& program) : program_(program), states_(program.instructions.size()) {}

    /// Throws std::logic_error at the first flaw.
    void run();

private:
    enum class State : uint8_t { NotMade, Usable, OutOfScope };
    /// A branch or loop that has begun and not ended.
    struct Construct {
        Op marker = Op::If; ///< If, Else or Loop: the latest of its markers
        bool is_reachable = true;
        size_t outer_values = 0; ///< how many of `usable_` were made before it
        size_t top = 0;          ///< a loop's position
        std::vector<Id> repeats; ///< the markers that lead to a loop's top
        std::vector<Id> exits;   ///< those that lead past its end
    };

    void require(bool holds, const char* flaw) const
    {
        if (!holds)
            throw std::logic_error("instruction " + std::to_string(id_) + " " + flaw);
    }
    void check_place(const Instruction& it, const Instruction& previous) const;
    void check_input(Id input) const;
    void check_types(const Instruction& it) const;
    void check_edges(const std::vector<Id>& markers, size_t destination);
    void follow_control_flow(const Instruction& marker);
    void leave_by(std::vector<Id>& edges) const;
    void close_scope();
    void end_construct();

    const Program& program_;
    std::vector<State> states_;
    std::vector<Id> usable_;
    std::vector<Construct> open_;
    size_t position_ = 0;
    Id id_ = 0;
    bool is_reachable_ = true;
};

void Validator::run()
{
    Id previous = 0;
    for (; position_ < program_.order.size(); ++position_, previous = id_) {
        id_ = program_.order[position_];
        require(id_ != 0 && id_ < states_.size(), "does not exist");
        require(states_[id_] == State::NotMade, "is in the order twice");
        const Instruction& it = program_[id_];
        require(it.edge < program_.edges.size(), "has an edge that does not exist");
        check_place(it, program_[previous]);
        program_.for_each_input(it, [&](Id input) { check_input(input); });
        check_types(it);
        if (it.has(kControl))
            follow_control_flow(it);
        states_[id_] = State::Usable;
        usable_.push_back(id_);
    }
    require(open_.empty(), "is the last, but a branch or loop is still open");
}

void Validator::check_place(const Instruction& it, const Instruction& previous) const
{
    using enum Op;
    const auto is_one_of = [](Op op, std::initializer_list<Op> ops) {
        return std::find(ops.begin(), ops.end(), op) != ops.end();
    };
    require(it.op != Phi || is_one_of(previous.op, {Loop, EndLoop, EndIf, Phi}),
            "is a phi where no edge leads");
    const bool follows_jump = is_one_of(previous.op, {Break, Continue, Return}) && previous.args[0] == 0;
    require(!follows_jump || is_one_of(it.op, {Else, EndIf, EndLoop}), "follows a jump that is always taken");
    require(program_.edges[it.edge].empty() ||
                is_one_of(it.op, {Else, EndIf, Loop, EndLoop, Break, Continue}),
            "sets phis, but leads to none");
}

void Validator::check_input(Id input) const
{
    require(input != 0 && input < states_.size(), "uses a value that does not exist");
    const Instruction& value = program_[input];
    require(value.type != Type::None, "uses an instruction that has no value");
    if (value.op == Op::Constant) {
        require((value.immediate & ~all_ones(value.type)) == 0, "uses a constant that is too wide");
    } else if (value.op == Op::ConstantLanes) {
        require(static_cast<size_t>(value.immediate) < program_.lanes.size(), "uses lanes that do not exist");
    } else {
        require(states_[input] != State::NotMade, "uses a value before it is made");
        require(states_[input] == State::Usable, "uses a value after the branch or loop that made it");
    }
}

void Validator::check_types(const Instruction& it) const
{
    const auto letter = [&](Type type) { return "vms_"[static_cast<size_t>(type)]; };
    std::string signature = it.type == Type::None ? " =" : std::string{' ', letter(it.type), '='};
    for (const Id arg : it.args)
        signature += letter(program_[arg].type);
    signature.erase(signature.find_last_not_of('_') + 1);
    require(signatures_of(it.op).find(signature + ' ') != std::string_view::npos,
            "has types that its operation does not take");

    if (it.uniform && it.has(kLaneWise)) {
        for (const Id arg : it.args)
            require(arg == 0 || program_[arg].uniform, "is marked uniform, but has an argument that is not");
    }
}

/// The markers lead to the phis that follow position `destination`. `rewrite` needs them to agree in order.
void Validator::check_edges(const std::vector<Id>& markers, size_t destination)
{
    std::vector<Id> phis;
    for (size_t at = destination + 1; at < program_.order.size(); ++at) {
        const Id id = program_.order[at];
        if (id >= states_.size() || program_[id].op != Op::Phi)
            break;
        phis.push_back(id);
    }
    std::sort(phis.begin(), phis.end());

    const Id current = id_;
    for (const Id marker : markers) {
        id_ = marker;
        const std::vector<Move>& moves = program_.edges[program_[marker].edge];
        std::vector<Id> targets(moves.size());
        std::transform(moves.begin(), moves.end(), targets.begin(), [](Move move) { return move.phi; });
        std::sort(targets.begin(), targets.end());
        require(targets == phis, "does not set each phi that it leads to once");
        const std::vector<Move>& first = program_.edges[program_[markers.front()].edge];
        for (size_t i = 0; i < moves.size(); ++i) {
            require(moves[i].phi == first[i].phi, "lists its phis in another order than the first edge does");
            require(program_[moves[i].phi].type == program_[moves[i].value].type,
                    "gives a phi a value of another type");
        }
    }
    id_ = current;
}

void Validator::follow_control_flow(const Instruction& marker)
{
    const Op innermost = open_.empty() ? Op::Return : open_.back().marker;
    switch (marker.op) {
    case Op::If:
    case Op::Loop:
        open_.push_back({.marker = marker.op,
                         .is_reachable = is_reachable_,
                         .outer_values = usable_.size(),
                         .top = position_});
        if (marker.op == Op::Loop)
            leave_by(open_.back().repeats);
        break;
    case Op::Else:
        require(innermost == Op::If, "is an Else with no If");
        leave_by(open_.back().exits);
        close_scope();
        open_.back().marker = Op::Else;
        is_reachable_ = open_.back().is_reachable;
        break;
    case Op::EndIf:
        require(innermost == Op::Else, "is an EndIf with no Else");
        leave_by(open_.back().exits);
        end_construct();
        break;
    case Op::EndLoop:
        require(innermost == Op::Loop, "is an EndLoop with no Loop");
        leave_by(open_.back().repeats);
        check_edges(open_.back().repeats, open_.back().top);
        end_construct();
        break;
    default:
        if (marker.op != Op::Return) {
            const auto loop = std::find_if(open_.rbegin(), open_.rend(),
                                           [](const Construct& each) { return each.marker == Op::Loop; });
            require(loop != open_.rend(), "is a Break or Continue outside any loop");
            leave_by(marker.op == Op::Break ? loop->exits : loop->repeats);
        }
        is_reachable_ &= marker.args[0] != 0;
    }
}

/// An edge that control never takes need not set its phis.
void Validator::leave_by(std::vector<Id>& edges) const
{
    if (is_reachable_)
        edges.push_back(id_);
}

void Validator::close_scope()
{
    for (; usable_.size() > open_.back().outer_values; usable_.pop_back())
        states_[usable_.back()] = State::OutOfScope;
}

void Validator::end_construct()
{
    close_scope();
    check_edges(open_.back().exits, position_);
    is_reachable_ = !open_.back().exits.empty();
    open_.pop_back();
}

} // namespace

std::optional<std::string> find_flaw(const Program& program)
{
    try {
        Validator(program).run();
        return std::nullopt;
    } catch (const std::logic_error& flaw) {
        return flaw.what();
    }
}

void validate(const Program& program, const char* step)
{
    if (!debug::enabled(debug::Flag::Validate))
        return;
    if (const std::optional<std::string> flaw = find_flaw(program)) {
        // The flaw comes first, as printing a broken program may itself fail.
        std::fprintf(stderr, "mygpu: in the vector IR after %s, %s\n", step, flaw->c_str());
        std::fputs(to_text(program).c_str(), stderr);
        std::abort();
    }
}

} // namespace mygpu::device::vir
