// SPDX-License-Identifier: MIT
// Each vector becomes two values. A run of instructions that keep to their own half is written once for the
// lower half and then for the upper, so that its temporaries need registers for one half only.
#include "mygpu/device/vir/x86/halves.h"

#include <algorithm>
#include <bit>
#include <unordered_map>

#include "mygpu/device/vir/interpreter/kernels.h"
#include "mygpu/device/vir/optimise/passes.h"

namespace mygpu::device::vir::x86 {
namespace {

constexpr uint32_t kHalfLanes = kLanes / 2;
/// The CPU overlaps the two halves of a run only if they are close together.
constexpr uint32_t kMaxRun = 16;

/// A half of a vector or mask, or a scalar. Negating a mask costs an instruction, so that is put off: most
/// users can take it either way.
struct Half {
    Id id = 0;
    bool is_inverted = false;

    [[nodiscard]] Half operator~() const { return {id, !is_inverted}; }
};

class Splitter {
public:
    explicit Splitter(const Program& whole) : whole_(whole), halves_(whole.instructions.size())
    {
        out_.instructions.reserve(2 * whole.instructions.size());
        out_.locals_B = whole.locals_B;
    }

    Program run();

private:
    Id emit(const Instruction& instruction);
    Id emit(Op op, Id a, Id b = 0, Id c = 0) { return emit(make(op, Type::Vector, {a, b, c})); }
    Id emit_scalar(Op op, Id a, Id b = 0) { return emit(make(op, Type::Scalar, {a, b})); }
    Id constant(int64_t bits, Type type = Type::Vector);
    Id constant(const Lanes& lanes, uint32_t side);
    [[nodiscard]] bool is_zero(Id id) const { return out_[id].op == Op::Constant && out_[id].immediate == 0; }

    [[nodiscard]] bool is_shared(Id id) const
    {
        return whole_[id].uniform || whole_[id].type == Type::Scalar;
    }
    Half half(Id id, uint32_t side);
    Id plain(Half value) { return value.is_inverted ? emit(Op::Xor, value.id, constant(~0U)) : value.id; }
    Id plain(Id id, uint32_t side) { return id != 0 ? plain(half(id, side)) : 0; }
    Instruction renamed(Instruction instruction, uint32_t side);
    Half both(Half a, Half b);
    Id select(Half mask, Id yes, Id no);

    [[nodiscard]] bool keeps_to_its_half(const Instruction& instruction) const;
    void flush(uint32_t end);
    Half split(const Instruction& instruction, uint32_t side);
    Half mask_logic(const Instruction& instruction, uint32_t side);
    Half compare(Relation relation, Id a, Id b);
    Id spell_out(Op op, Id a);
    Id permute(const Instruction& instruction, uint32_t side);

    void join(Id id);
    Id join_scalar(const Instruction& instruction);
    Id bits_of(Half mask);
    void store(const Instruction& instruction, uint32_t side);
    void marker(const Instruction& instruction);

    const Program& whole_;
    Program out_;
    std::vector<std::array<Half, 2>> halves_;
    std::array<std::unordered_map<int64_t, Id>, 2> constants_; ///< vectors and scalars
    uint32_t run_begin_ = 0;
};

Program Splitter::run()
{
    for (const Id id : whole_.order) {
        if (whole_[id].op != Op::Phi)
            continue;
        const Type type = whole_[id].type == Type::Scalar ? Type::Scalar : Type::Vector;
        halves_[id][0].id = out_.add(make(Op::Phi, type));
        halves_[id][1].id = is_shared(id) ? halves_[id][0].id : out_.add(make(Op::Phi, type));
    }
    for (uint32_t here = 0; here < whole_.order.size(); ++here) {
        if (!keeps_to_its_half(whole_[whole_.order[here]])) {
            flush(here);
            join(whole_.order[here]);
            run_begin_ = here + 1;
        } else if (here - run_begin_ >= kMaxRun) {
            flush(here);
            run_begin_ = here;
        }
    }
    remove_dead_code(out_);
    return std::move(out_);
}

Id Splitter::emit(const Instruction& instruction)
{
    out_.order.push_back(out_.add(instruction));
    return out_.order.back();
}

Id Splitter::constant(int64_t bits, Type type)
{
    Id& id = constants_[type == Type::Scalar ? 1 : 0][bits];
    if (id == 0)
        id = out_.add(make(Op::Constant, type, {}, 0, bits));
    return id;
}

Id Splitter::constant(const Lanes& lanes, uint32_t side)
{
    Lanes part{};
    std::copy_n(&lanes[side * kHalfLanes], kHalfLanes, part.begin());
    if (std::count(part.begin(), part.begin() + kHalfLanes, part[0]) == kHalfLanes)
        return constant(part[0]);
    out_.lanes.push_back(part);
    return out_.add(
        make(Op::ConstantLanes, Type::Vector, {}, 0, static_cast<int64_t>(out_.lanes.size() - 1)));
}

Half Splitter::half(Id id, uint32_t side)
{
    std::array<Half, 2>& halves = halves_[id];
    if (halves[side].id != 0)
        return halves[side];
    if (whole_[id].type == Type::Scalar) {
        halves.fill({constant(whole_[id].immediate, Type::Scalar)});
        return halves[side];
    }
    const Cell cell = constant_cell(whole_, id);
    Lanes lanes = cell.lanes;
    for (uint32_t lane = 0; lane < kLanes && whole_[id].type == Type::Mask; ++lane)
        lanes[lane] = cell.has_lane(lane) ? ~0U : 0;
    halves[0] = {constant(lanes, 0)};
    const bool repeats = std::equal(lanes.begin(), lanes.begin() + kHalfLanes, lanes.begin() + kHalfLanes);
    halves[1] = repeats ? halves[0] : Half{constant(lanes, 1)};
    return halves[side];
}

Instruction Splitter::renamed(Instruction instruction, uint32_t side)
{
    for (Id& arg : instruction.args)
        arg = plain(arg, side);
    if (instruction.type == Type::Mask)
        instruction.type = Type::Vector;
    if (instruction.op == Op::Load || instruction.op == Op::Store)
        instruction.immediate += int64_t{side} * kHalfLanes * instruction.size_B;
    if (instruction.op == Op::LoadQuad || instruction.op == Op::StoreQuad)
        instruction.variant %= 2;
    return instruction;
}

Half Splitter::both(Half a, Half b)
{
    if (a.id == b.id && a.is_inverted == b.is_inverted)
        return a;
    if (a.is_inverted == b.is_inverted)
        return {emit(a.is_inverted ? Op::Or : Op::And, a.id, b.id), a.is_inverted};
    return {a.is_inverted ? emit(Op::AndNot, a.id, b.id) : emit(Op::AndNot, b.id, a.id)};
}

Id Splitter::select(Half mask, Id yes, Id no)
{
    if (mask.is_inverted)
        std::swap(yes, no);
    if (is_zero(no))
        return emit(Op::And, mask.id, yes);
    return is_zero(yes) ? emit(Op::AndNot, mask.id, no) : emit(Op::Select, mask.id, yes, no);
}

bool Splitter::keeps_to_its_half(const Instruction& instruction) const
{
    const Op op = instruction.op;
    if (instruction.has(kEffect | kOpaque) || op == Op::ToBits || op == Op::Lane)
        return false;
    if (op == Op::Compare)
        return whole_[instruction.args[0]].op != Op::ToBits;
    return op != Op::Permute && op != Op::PermuteTwo;
}

void Splitter::flush(uint32_t end)
{
    for (uint32_t side = 0; side < 2; ++side) {
        for (uint32_t here = run_begin_; here < end; ++here) {
            const Id id = whole_.order[here];
            halves_[id][side] = side == 1 && is_shared(id) ? halves_[id][0] : split(whole_[id], side);
        }
    }
}

Half Splitter::split(const Instruction& it, uint32_t side)
{
    if (it.type == Type::Scalar)
        return {emit(renamed(it, side))};
    const auto arg = [&](size_t index) { return plain(it.args[index], side); };
    switch (it.op) {
    case Op::And:
    case Op::Or:
    case Op::Xor:
        return it.type == Type::Mask ? mask_logic(it, side) : Half{emit(renamed(it, side))};
    case Op::Compare:
        return compare(it.relation(), arg(0), arg(1));
    case Op::Select:
        return {select(half(it.args[0], side), arg(1), arg(2))};
    case Op::MaskToInt:
        return {arg(0)};
    case Op::FromBits: {
        Lanes bits{};
        for (uint32_t lane = 0; lane < kLanes; ++lane)
            bits[lane] = 1U << lane;
        const Id own_bit = constant(bits, side);
        return compare(Relation::Equal, emit(Op::And, emit(Op::Splat, arg(0)), own_bit), own_bit);
    }
    case Op::LeadingZeros:
    case Op::UnsignedToFloat:
    case Op::TruncToUnsigned:
        return {spell_out(it.op, arg(0))};
    case Op::LoadQuad: {
        if (it.variant / 2U != side)
            return it.variant == 0 ? Half{constant(0)} : half(it.args[kData], side);
        Instruction load = renamed(it, side);
        if (load.variant == 0)
            load.args[kData] = 0;
        return {emit(load)};
    }
    default:
        return {emit(renamed(it, side))};
    }
}

Half Splitter::mask_logic(const Instruction& it, uint32_t side)
{
    const Half a = half(it.args[0], side);
    const Half b = half(it.args[1], side);
    if (it.op != Op::Xor)
        return it.op == Op::And ? both(a, b) : ~both(~a, ~b);
    if (out_[b.id].op == Op::Constant)
        return is_zero(b.id) != b.is_inverted ? a : ~a;
    return {emit(Op::Xor, a.id, b.id), a.is_inverted != b.is_inverted};
}

/// AVX2 has only "equal" and signed "greater".
Half Splitter::compare(Relation relation, Id a, Id b)
{
    switch (relation) {
    case Relation::Equal:
    case Relation::NotLessEqual:
        return {emit(make(Op::Compare, Type::Vector, {a, b}, relation))};
    case Relation::Less:
        return compare(Relation::NotLessEqual, b, a);
    case Relation::BelowEqual:
        return compare(Relation::Equal, emit(Op::MinUnsigned, a, b), a);
    case Relation::NotBelow:
        return compare(Relation::Equal, emit(Op::MaxUnsigned, a, b), a);
    default:
        return ~compare(negated(relation), a, b);
    }
}

Id Splitter::spell_out(Op op, Id a)
{
    const auto real = [&](float value) { return constant(std::bit_cast<uint32_t>(value)); };
    if (op == Op::UnsignedToFloat) {
        // Both parts convert exactly, and their sum is rounded once.
        const Id high = emit(Op::ToFloat, emit(Op::ShiftRight, a, constant(16)));
        return emit(Op::Fma, high, real(0x1p16F), emit(Op::ToFloat, emit(Op::And, a, constant(0xffff))));
    }
    if (op == Op::TruncToUnsigned) {
        const Id small = emit(Op::TruncToInt, a);
        const Id excess = emit(Op::TruncToInt, emit(Op::FloatSub, a, real(0x1p31F)));
        const Id in_range =
            emit(Op::Or, small, emit(Op::And, excess, emit(Op::ShiftRightSigned, small, constant(31))));
        return emit(Op::Or, in_range,
                    emit(make(Op::FloatCompare, Type::Vector, {real(0x1p32F), a}, Relation::LessEqual)));
    }
    // The count is in the exponent. Clearing the bit eight below the highest keeps the number from rounding
    // up.
    const Id exact = emit(Op::AndNot, emit(Op::ShiftRight, a, constant(8)), a);
    const Id count =
        emit(Op::Sub, constant(127 + 31), emit(Op::ShiftRight, emit(Op::ToFloat, exact), constant(23)));
    return emit(Op::MinSigned, emit(Op::MaxSigned, count, constant(0)), constant(32));
}

/// Looks in each half of each table, then chooses by the upper bits of the index.
Id Splitter::permute(const Instruction& it, uint32_t side)
{
    const Id index = plain(it.args[0], side);
    const uint32_t parts = it.op == Op::Permute ? 2 : 4;
    const bool is_known = out_[index].is_constant();
    const Lanes known = is_known ? constant_cell(out_, index).lanes : Lanes{};
    std::array<Id, 4> found{};
    for (uint32_t part = 0; part < parts; ++part) {
        const auto looks_here = [&](uint32_t lane) { return lane / kHalfLanes % parts == part; };
        const Id table = plain(it.args[1 + part / 2], part % 2);
        if (part % 2 == 1 && found[part - 1] != 0 && out_[found[part - 1]].args[1] == table)
            continue;
        if (!is_known || std::any_of(known.begin(), known.begin() + kHalfLanes, looks_here))
            found[part] = emit(Op::Permute, index, table);
    }
    const auto choose = [&](uint32_t bit, Id clear, Id set) {
        if (clear == 0 || set == 0)
            return clear | set;
        Lanes signs = known;
        for (uint32_t& lane : signs)
            lane <<= 31 - bit;
        return emit(Op::Select,
                    is_known ? constant(signs, 0) : emit(Op::ShiftLeft, index, constant(31 - bit)), set,
                    clear);
    };
    const Id low = choose(3, found[0], found[1]);
    return choose(4, low, choose(3, found[2], found[3]));
}

void Splitter::join(Id id)
{
    const Instruction& it = whole_[id];
    std::array<Half, 2>& halves = halves_[id];
    if (it.op == Op::Phi) {
        out_.order.push_back(halves[0].id);
        if (halves[1].id != halves[0].id)
            out_.order.push_back(halves[1].id);
    } else if (it.has(kControl)) {
        marker(it);
    } else if (it.op == Op::StoreQuad) {
        emit(renamed(it, it.variant / 2U));
    } else if (it.op == Op::Store || it.op == Op::Scatter) {
        store(it, 0);
        store(it, 1);
    } else if (it.type == Type::Vector) {
        halves[0] = {permute(it, 0)};
        halves[1] = it.uniform ? halves[0] : Half{permute(it, 1)};
    } else {
        halves.fill({join_scalar(it)});
    }
}

Id Splitter::bits_of(Half mask)
{
    const Id bits = emit_scalar(Op::ToBits, mask.id);
    return mask.is_inverted ? emit_scalar(Op::Xor, bits, constant(0xff, Type::Scalar)) : bits;
}

Id Splitter::join_scalar(const Instruction& it)
{
    const Id a = it.args[0];
    const Instruction& b = whole_[it.args[1]];
    if (it.op == Op::ToBits) {
        const Id high = emit_scalar(Op::ShiftLeft, bits_of(half(a, 1)), constant(kHalfLanes, Type::Scalar));
        return emit_scalar(Op::Or, high, bits_of(half(a, 0)));
    }
    if (it.op == Op::Lane && b.is_constant()) {
        const auto lane = static_cast<uint32_t>(b.immediate) % kLanes;
        return emit_scalar(Op::Lane, plain(a, lane / kHalfLanes), constant(lane % kHalfLanes, Type::Scalar));
    }
    Instruction result = renamed(it, 0);
    if (it.op == Op::Lane)
        result.args[2] = plain(a, 1);
    if (it.op == Op::Compare && it.relation() <= Relation::NotEqual && b.is_constant() &&
        (b.immediate == 0 || b.immediate == 0xffff)) {
        // To ask whether all lanes agree, the halves can be merged first.
        const Half low = half(whole_[a].args[0], 0);
        const Half high = half(whole_[a].args[0], 1);
        const Half agreeing = b.immediate == 0 ? both(~low, ~high) : both(low, high);
        result.args = {emit_scalar(Op::ToBits, agreeing.id),
                       constant(agreeing.is_inverted ? 0 : 0xff, Type::Scalar)};
    }
    return emit(result);
}

void Splitter::store(const Instruction& it, uint32_t side)
{
    if (it.op == Op::Scatter || it.args[kMask] == 0) {
        emit(renamed(it, side));
        return;
    }
    // Blending with what memory holds is far faster than vpmaskmovd.
    Instruction store = it;
    store.args[kMask] = 0;
    store = renamed(store, side);
    Instruction load = make(Op::Load, Type::Vector, {store.args[kBase]}, 0, store.immediate);
    load.size_B = store.size_B;
    store.args[kData] = select(half(it.args[kMask], side), store.args[kData], emit(load));
    emit(store);
}

void Splitter::marker(const Instruction& it)
{
    Instruction result = renamed(it, 0);
    std::vector<Move> moves;
    for (const Move& move : whole_.edges[it.edge]) {
        for (uint32_t side = 0; side < (is_shared(move.phi) ? 1 : 2); ++side)
            moves.push_back({halves_[move.phi][side].id, plain(move.value, side)});
    }
    result.edge = static_cast<uint32_t>(out_.edges.size());
    out_.edges.push_back(std::move(moves));
    emit(result);
}

} // namespace

Program split_into_halves(const Program& program)
{
    return Splitter(program).run();
}

} // namespace mygpu::device::vir::x86
