// SPDX-License-Identifier: MIT
// The parts of values, and the operations that split alike for every CPU.
#include "mygpu/device/vir/native/splitter.h"

#include <algorithm>

#include "mygpu/device/vir/interpreter/kernels.h"
#include "mygpu/device/vir/native/selection.h"
#include "mygpu/device/vir/optimise/passes.h"

namespace mygpu::device::vir::native {

Splitter::Splitter(const Program& whole, uint32_t sides)
    : whole_(whole), sides_(sides), lanes_(kLanes / sides), parts_(sides * whole.instructions.size())
{
    out_.instructions.reserve(parts_.size());
    out_.locals_B = whole.locals_B;
    // An edge names its phis before they have their place.
    for (const Id id : whole.order) {
        if (whole[id].op != Op::Phi)
            continue;
        const Instruction phi = make(Op::Phi, whole[id].type == Type::Scalar ? Type::Scalar : Type::Vector);
        set_all_parts(id, {out_.add(phi)});
        for (uint32_t side = 1; side < parts_in(id); ++side)
            set_part(id, side, {out_.add(phi)});
    }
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
    std::copy_n(&lanes[side * lanes_], lanes_, part.begin());
    if (std::count(part.begin(), part.begin() + lanes_, part[0]) == lanes_)
        return constant(part[0]);
    out_.lanes.push_back(part);
    return out_.add(
        make(Op::ConstantLanes, Type::Vector, {}, 0, static_cast<int64_t>(out_.lanes.size() - 1)));
}

void Splitter::set_all_parts(Id id, Part value)
{
    std::fill_n(&parts_[id * sides_], sides_, value);
}

/// A constant is split when it is first needed.
Part Splitter::part(Id id, uint32_t side)
{
    Part* parts = &parts_[id * sides_];
    if (parts[side].id != 0)
        return parts[side];
    if (whole_[id].type == Type::Scalar) {
        set_all_parts(id, {constant(whole_[id].immediate, Type::Scalar)});
        return parts[side];
    }
    const Cell cell = constant_cell(whole_, id);
    Lanes lanes = cell.lanes;
    for (uint32_t lane = 0; lane < kLanes && whole_[id].type == Type::Mask; ++lane)
        lanes[lane] = cell.has_lane(lane) ? ~0U : 0;
    for (uint32_t each = 0; each < sides_; ++each) {
        const uint32_t* own = &lanes[each * lanes_];
        uint32_t like = 0;
        while (!std::equal(own, own + lanes_, &lanes[like * lanes_]))
            ++like;
        parts[each] = like < each ? parts[like] : Part{constant(lanes, each)};
    }
    return parts[side];
}

Instruction Splitter::renamed(Instruction instruction, uint32_t side)
{
    for (Id& arg : instruction.args)
        arg = plain(arg, side);
    if (instruction.type == Type::Mask)
        instruction.type = Type::Vector;
    if (instruction.op == Op::Load || instruction.op == Op::Store)
        instruction.immediate += int64_t{side} * lanes_ * instruction.size_B;
    if (instruction.op == Op::LoadQuad || instruction.op == Op::StoreQuad)
        instruction.variant %= lanes_ / 4;
    return instruction;
}

Part Splitter::both(Part a, Part b)
{
    if (a.id == b.id && a.is_inverted == b.is_inverted)
        return a;
    if (a.is_inverted == b.is_inverted)
        return {emit(a.is_inverted ? Op::Or : Op::And, a.id, b.id), a.is_inverted};
    return {a.is_inverted ? emit(Op::AndNot, a.id, b.id) : emit(Op::AndNot, b.id, a.id)};
}

Id Splitter::select(Part mask, Id yes, Id no)
{
    if (mask.is_inverted)
        std::swap(yes, no);
    if (is_constant(out_, no, 0))
        return emit(Op::And, mask.id, yes);
    return is_constant(out_, yes, 0) ? emit(Op::AndNot, mask.id, no) : emit(Op::Select, mask.id, yes, no);
}

Part Splitter::mask_logic(const Instruction& it, uint32_t side)
{
    const Part a = part(it.args[0], side);
    const Part b = part(it.args[1], side);
    if (it.op != Op::Xor)
        return it.op == Op::And ? both(a, b) : ~both(~a, ~b);
    if (out_[b.id].op == Op::Constant)
        return is_constant(out_, b.id, 0) != b.is_inverted ? a : ~a;
    return {emit(Op::Xor, a.id, b.id), a.is_inverted != b.is_inverted};
}

Id Splitter::own_bits(uint32_t side)
{
    Lanes bits{};
    for (uint32_t lane = 0; lane < kLanes; ++lane)
        bits[lane] = 1U << lane;
    return constant(bits, side);
}

Part Splitter::load_quad(const Instruction& it, uint32_t side)
{
    if (it.variant * 4U / lanes_ != side)
        return it.variant == 0 ? Part{constant(0)} : part(it.args[kData], side);
    Instruction load = renamed(it, side);
    if (load.variant == 0)
        load.args[kData] = 0;
    return {emit(load)};
}

void Splitter::store(const Instruction& it, uint32_t side)
{
    if (it.op == Op::Scatter || it.args[kMask] == 0) {
        emit(renamed(it, side));
        return;
    }
    Instruction store = it;
    store.args[kMask] = 0;
    store = renamed(store, side);
    Instruction load = make(Op::Load, Type::Vector, {store.args[kBase]}, 0, store.immediate);
    load.size_B = store.size_B;
    store.args[kData] = select(part(it.args[kMask], side), store.args[kData], emit(load));
    emit(store);
}

void Splitter::place_phi(Id id)
{
    for (uint32_t side = 0; side < parts_in(id); ++side)
        out_.order.push_back(part(id, side).id);
}

void Splitter::marker(const Instruction& it)
{
    Instruction result = renamed(it, 0);
    std::vector<Move> moves;
    for (const Move& move : whole_.edges[it.edge]) {
        for (uint32_t side = 0; side < parts_in(move.phi); ++side)
            moves.push_back({part(move.phi, side).id, plain(move.value, side)});
    }
    result.edge = static_cast<uint32_t>(out_.edges.size());
    out_.edges.push_back(std::move(moves));
    emit(result);
}

Program Splitter::finish()
{
    remove_dead_code(out_);
    return std::move(out_);
}

} // namespace mygpu::device::vir::native
