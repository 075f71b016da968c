// SPDX-License-Identifier: MIT
// Takes the steps in order, and selects for memory accesses and masks.
#include <algorithm>

#include "mygpu/device/vir/neon/selector.h"

namespace mygpu::device::vir::neon {
namespace {

bool may_join_word_group(const Instruction& it)
{
    return it.op == Op::LoadSplat && it.access == Access::Constant && it.immediate % 4 == 0;
}

uint32_t word_in_group(const Instruction& load)
{
    return static_cast<uint32_t>(load.immediate >> 2 & 3);
}

} // namespace

QuadSelector::QuadSelector(const Program& whole)
    : Splitter(whole, kQuads), uses_(whole), loaded_lanes_(whole.instructions.size())
{
    for (const Id id : whole.order) {
        if (const Instruction& it = whole[id]; may_join_word_group(it))
            word_groups_[{it.args[kBase], it.immediate >> 4}].loaded |= 1U << word_in_group(it);
    }
}

native::Selection QuadSelector::run()
{
    for (const Step& step : order_steps(whole())) {
        id_ = step.id;
        quad_ = step.quad;
        take_step();
    }
    native::Selection selection{finish(), {}};
    for (const Instruction& it : selection.program.instructions)
        selection.is_deferred.push_back(it.is_constant() || native::stays_in_memory(it) ? 1 : 0);
    for (const Id id : tests_)
        selection.is_deferred[id] = 1;
    return selection;
}

Id QuadSelector::quad_constant(const std::array<uint32_t, 4>& lanes)
{
    Id& id = quad_constants_[lanes];
    if (id == 0)
        id = constant(Lanes{lanes[0], lanes[1], lanes[2], lanes[3]}, 0);
    return id;
}

const Instruction* QuadSelector::sole_source(const Instruction& it, size_t index, Op op) const
{
    const Id source = it.args[index];
    const bool would_repeat_work = whole()[source].uniform && is_done_by_quads(it);
    return whole()[source].op == op && uses_.belongs_to(source, id_) && !would_repeat_work ? &whole()[source]
                                                                                           : nullptr;
}

void QuadSelector::take_step()
{
    const Instruction& it = whole()[id_];
    if (it.op == Op::Phi) {
        place_phi(id_);
    } else if (it.has(kControl)) {
        marker(it);
        byte_indices_.clear();
    } else if (it.op == Op::Scatter) {
        emit(with_offset_in_base(renamed(it, quad_)));
    } else if (it.op == Op::Store || it.op == Op::StoreQuad) {
        if (it.op == Op::Store || it.variant == quad_)
            store(it, quad_);
    } else if (it.type == Type::Scalar || it.type == Type::None) {
        set_all_parts(id_, {scalar_operation(it)});
    } else if (it.uniform) {
        set_all_parts(id_, vector_operation(it));
    } else {
        const std::optional<uint32_t> like = earlier_quad_like_this(it);
        set_part(id_, quad_, like ? part(id_, *like) : vector_operation(it));
    }
}

/// A pixel's column is the same in two quads of a block, and so is all that follows from it alone.
std::optional<uint32_t> QuadSelector::earlier_quad_like_this(const Instruction& it)
{
    if (it.has(kReads) || it.op == Op::FromBits)
        return std::nullopt;
    const bool has_tables = it.op == Op::Permute || it.op == Op::PermuteTwo;
    for (uint32_t earlier = 0; earlier < quad_; ++earlier) {
        if (std::all_of(it.args.begin(), has_tables ? it.args.begin() + 1 : it.args.end(),
                        [&](Id id) { return id == 0 || part(id, quad_) == part(id, earlier); }))
            return earlier;
    }
    return std::nullopt;
}

Part QuadSelector::vector_operation(const Instruction& it)
{
    switch (it.op) {
    case Op::And:
    case Op::Or:
    case Op::Xor:
        return it.type == Type::Mask ? mask_logic(it, quad_) : Part{bitwise(it)};
    case Op::Compare:
        return compare(it);
    case Op::FloatCompare:
        return float_compare(it);
    case Op::Select:
        return {select(part(it.args[0], quad_), arg(it, 1), arg(it, 2))};
    case Op::MaskToInt:
        return {arg(it, 0)};
    case Op::FromBits:
        // The later quads test the same splat as the first.
        return {neon(Inst::kIdCmtst_v,
                     quad_ == 0 ? emit(Op::Splat, arg(it, 0)) : out()[part(id_, 0).id].args[0],
                     own_bits(quad_))};
    case Op::Splat:
    case Op::Load:
        return {emit(renamed(it, quad_))};
    case Op::LoadSplat:
        return {load_splat(it)};
    case Op::LoadQuad: {
        const Part loaded = load_quad(it, quad_);
        if (it.variant == quad_)
            out()[loaded.id].op = Op::Load;
        return loaded;
    }
    case Op::Gather:
    case Op::GatherRows:
        return {emit(with_offset_in_base(renamed(it, quad_)))};
    case Op::ShufflePairs:
    case Op::InterleaveLow:
    case Op::InterleaveHigh:
    case Op::ShuffleBytes:
        return {shuffle(it)};
    case Op::Permute:
    case Op::PermuteTwo:
        return {permute(it)};
    default:
        return {it.has(kFloats) ? float_operation(it) : integer_operation(it)};
    }
}

/// No address has both an index and an offset.
Instruction QuadSelector::with_offset_in_base(Instruction access)
{
    if (const int64_t offset_B = std::exchange(access.immediate, 0); offset_B != 0)
        access.args[kBase] = emit_scalar(Op::Add, access.args[kBase], constant(offset_B, Type::Scalar));
    return access;
}

/// A multiplication can take its factor from any lane of a register, so a matrix of uniforms needs four
/// registers and not sixteen. This offers both that lane and the splat, and whichever is not used dies.
Id QuadSelector::load_splat(const Instruction& it)
{
    Instruction load = renamed(it, 0);
    const Id splat = emit(load);
    if (!it.is_pure())
        return splat;
    load.op = Op::Load;

    // Bytes that lie between two valid words, and so close to both, are on their pages.
    const std::pair key(it.args[kBase], it.immediate >> 4);
    WordGroup* group = may_join_word_group(it) ? &word_groups_[key] : nullptr;
    if (group == nullptr || (group->loaded & 1) == 0 ||
        ((group->loaded & 8) == 0 && !word_groups_.contains({key.first, key.second + 1}))) {
        load.variant = kFirstLaneOnly;
        loaded_lanes_[id_] = {emit(load), 0};
        return splat;
    }
    const Regions& regions = uses_.regions();
    const uint32_t here = regions.position[id_];
    if (group->vector == 0 || here > regions.list[group->region].end) {
        load.immediate &= ~int64_t{15};
        group->vector = emit(load);
        group->region = regions.at[here];
    }
    loaded_lanes_[id_] = {group->vector, word_in_group(it)};
    return splat;
}

native::Selection select_instructions(const Program& program)
{
    return QuadSelector(program).run();
}

} // namespace mygpu::device::vir::neon
