// SPDX-License-Identifier: MIT
// The patterns for scalars, which include all that is asked about a whole mask.
#include "mygpu/device/vir/neon/selector.h"

namespace mygpu::device::vir::neon {

using enum Inst::Id;
using enum Shape;

Id QuadSelector::scalar_operation(const Instruction& it)
{
    const Instruction& second = whole()[it.args[1]];
    switch (it.op) {
    case Op::Add:
    case Op::Sub:
        return scalar_sum(it);
    case Op::ToBits:
        return mask_to_bits(it.args[0]);
    case Op::Lane: {
        if (!second.is_constant())
            return read_lane(permute(it), 0, 4);
        const auto lane = static_cast<uint32_t>(second.immediate) % kLanes;
        return read_lane(plain(it.args[0], lane / 4), lane % 4, 4);
    }
    case Op::Compare: {
        const bool asks_about_all_lanes = whole()[it.args[0]].op == Op::ToBits &&
                                          it.relation() <= Relation::NotEqual && second.is_constant() &&
                                          (second.immediate == 0 || second.immediate == all_ones(Type::Mask));
        const Id test = asks_about_all_lanes ? test_all_lanes(it) : emit(renamed(it, 0));
        if (uses_.is_only_tested(id_))
            tests_.push_back(test);
        return test;
    }
    default:
        return emit(renamed(it, 0));
    }
}

/// a + (b << 2), a - (b << 2), a + b * c
Id QuadSelector::scalar_sum(const Instruction& it)
{
    for (size_t side = it.op == Op::Add ? 0 : 1; side < 2 && !whole()[it.args[1 - side]].is_constant();
         ++side) {
        const Instruction* shifted = sole_source(it, side, Op::ShiftLeft);
        if (shifted != nullptr && whole()[shifted->args[1]].is_constant()) {
            Instruction sum = make(it.op, Type::Scalar, {arg(it, 1 - side), arg(*shifted, 0)});
            sum.scale = static_cast<uint8_t>(whole()[shifted->args[1]].immediate & 63);
            return emit(sum);
        }
        if (const Instruction* product = it.op == Op::Add ? sole_source(it, side, Op::Mul) : nullptr)
            return emit(make(Op::Mul, Type::Scalar, {arg(*product, 0), arg(*product, 1), arg(it, 1 - side)}));
    }
    return emit(renamed(it, 0));
}

Id QuadSelector::read_lane(Id vector, uint32_t lane, uint32_t size_B)
{
    Instruction read = make(Op::Lane, Type::Scalar, {vector}, lane);
    read.size_B = static_cast<uint8_t>(size_B);
    return emit(read);
}

/// Packs the mask so that 16-bit lane i has lanes i and i + 8 in its two bytes, keeps each one's bit, and
/// adds.
Id QuadSelector::mask_to_bits(Id mask)
{
    const bool is_inverted = part(mask, 0).is_inverted;
    std::array<Id, kQuads> quads{};
    for (uint32_t quad = 0; quad < kQuads; ++quad)
        quads[quad] = plain(is_inverted ? ~part(mask, quad) : part(mask, quad));
    const Id low = neon({kIdUzp1_v, H8}, quads[0], quads[1]);
    const Id high = neon({kIdUzp1_v, H8}, quads[2], quads[3]);
    const Id own_bits = quad_constant({0x02020101, 0x08080404, 0x20201010, 0x80804040});
    const Id bits = emit(is_inverted ? Op::AndNot : Op::And, neon({kIdTrn1_v, B16}, low, high), own_bits);
    return read_lane(neon({kIdAddv_v, H1, H8}, bits), 0, 4);
}

/// To ask whether all lanes agree, the quads can be merged first.
Id QuadSelector::test_all_lanes(const Instruction& it)
{
    const Id mask = whole()[it.args[0]].args[0];
    const bool wants_none = whole()[it.args[1]].immediate == 0;
    const auto agrees = [&](uint32_t quad) { return wants_none ? ~part(mask, quad) : part(mask, quad); };
    const Part low = both(agrees(0), agrees(1));
    const Part all = both(low, both(agrees(2), agrees(3)));
    const Id lanes = read_lane(neon({kIdXtn_v, H4, S4}, all.id), 0, 8);
    return emit(make(Op::Compare, Type::Scalar, {lanes, constant(all.is_inverted ? 0 : -1, Type::Scalar)},
                     it.relation()));
}

} // namespace mygpu::device::vir::neon
