// SPDX-License-Identifier: MIT
// The patterns for moving lanes. Any move is a lookup in a table of bytes; the common ones have instructions
// of their own, which need no register for indices.
#include <algorithm>

#include "mygpu/device/vir/interpreter/kernels.h"
#include "mygpu/device/vir/neon/selector.h"

namespace mygpu::device::vir::neon {

using enum Inst::Id;
using enum Shape;

namespace {

/// The indices of lane n's four bytes are kFirstLaneBytes + n * kBytesPerLane.
constexpr uint32_t kFirstLaneBytes = 0x03020100;
constexpr uint32_t kBytesPerLane = 0x04040404;

struct FixedShuffle {
    std::array<uint32_t, 4> lanes; ///< 0 to 3 are those of the first operand, and 4 to 7 of the second
    Form form;
};

constexpr std::array<FixedShuffle, 12> kFixedShuffles = {{
    {{0, 4, 1, 5}, kIdZip1_v},
    {{2, 6, 3, 7}, kIdZip2_v},
    {{0, 2, 4, 6}, kIdUzp1_v},
    {{1, 3, 5, 7}, kIdUzp2_v},
    {{0, 4, 2, 6}, kIdTrn1_v},
    {{1, 5, 3, 7}, kIdTrn2_v},
    {{0, 1, 4, 5}, {kIdZip1_v, D2}},
    {{2, 3, 6, 7}, {kIdZip2_v, D2}},
    {{1, 2, 3, 4}, Form(kIdExt_v, B16).with(4)},
    {{2, 3, 4, 5}, Form(kIdExt_v, B16).with(8)},
    {{3, 4, 5, 6}, Form(kIdExt_v, B16).with(12)},
    {{1, 0, 3, 2}, kIdRev64_v},
}};

} // namespace

Id QuadSelector::shuffle(const Instruction& it)
{
    const Id a = arg(it, 0);
    const Id b = arg(it, 1);
    if (it.op == Op::ShuffleBytes) {
        // The IR ignores these bits of an index, but they would take it past the end of the table.
        constexpr uint32_t kIgnored = 0x70707070;
        if (!out()[b].is_constant())
            return neon({kIdTbl_v, B16}, a, emit(Op::And, b, constant(~kIgnored)));
        const Lanes known = constant_cell(out(), b).lanes;
        return neon({kIdTbl_v, B16}, a,
                    quad_constant({known[0] & ~kIgnored, known[1] & ~kIgnored, known[2] & ~kIgnored,
                                   known[3] & ~kIgnored}));
    }
    if (it.op != Op::ShufflePairs)
        return neon(it.op == Op::InterleaveLow ? kIdZip1_v : kIdZip2_v, a, b);
    std::array<LaneOf, 4> lanes;
    for (uint32_t i = 0; i < lanes.size(); ++i)
        lanes[i] = {i < 2 ? a : b, static_cast<uint32_t>(it.immediate >> 2 * i & 3)};
    return pick_lanes(lanes);
}

Id QuadSelector::pick_lanes(const std::array<LaneOf, 4>& lanes)
{
    // The two operands with which an instruction that takes these lanes gives what is wanted.
    using Operands = std::array<Id, 2>;
    const auto operands_for = [&](const std::array<uint32_t, 4>& taken) -> std::optional<Operands> {
        Operands operands{};
        for (size_t i = 0; i < lanes.size(); ++i) {
            Id& operand = operands[taken[i] / 4];
            if (lanes[i].lane != taken[i] % 4 || (operand != 0 && operand != lanes[i].vector))
                return std::nullopt;
            operand = lanes[i].vector;
        }
        return operands;
    };
    const auto [first, lane] = lanes[0];
    if (operands_for({0, 1, 2, 3}))
        return first;
    if (operands_for({lane, lane, lane, lane}))
        return neon(Form(kIdDup_v).by_lane(lane), first);
    for (const FixedShuffle& fixed : kFixedShuffles) {
        if (const auto operands = operands_for(fixed.lanes))
            return neon(fixed.form, (*operands)[0], (*operands)[1]);
    }

    // One lookup for each source. Where an index is out of range, Tbx leaves what is there.
    Id result = 0;
    for (const auto* source = lanes.begin(); source != lanes.end(); ++source) {
        const auto is_from_source = [&](const LaneOf& each) { return each.vector == source->vector; };
        if (std::any_of(lanes.begin(), source, is_from_source))
            continue;
        std::array<uint32_t, 4> bytes{};
        for (size_t i = 0; i < lanes.size(); ++i)
            bytes[i] = is_from_source(lanes[i]) ? kFirstLaneBytes + lanes[i].lane * kBytesPerLane : ~0U;
        result = result == 0
                     ? neon({kIdTbl_v, B16}, source->vector, quad_constant(bytes))
                     : neon(Form(kIdTbx_v, B16).accumulating(), result, source->vector, quad_constant(bytes));
    }
    return result;
}

/// Also serves Lane, whose scalar argument is then the index of every lane.
Id QuadSelector::permute(const Instruction& it)
{
    const bool has_two_tables = it.op == Op::PermuteTwo;
    const Id table = it.args[it.op == Op::Lane ? 0 : 1];
    const Id index = it.op == Op::Lane ? emit(Op::Splat, arg(it, 1)) : arg(it, 0);
    if (out()[index].is_constant()) {
        const Lanes known = constant_cell(out(), index).lanes;
        std::array<LaneOf, 4> lanes;
        for (size_t i = 0; i < lanes.size(); ++i) {
            const bool is_in_second = has_two_tables && (known[i] & kLanes) != 0;
            lanes[i] = {plain(is_in_second ? it.args[2] : table, known[i] / 4 % kQuads), known[i] % 4};
        }
        return pick_lanes(lanes);
    }
    if (has_two_tables) {
        // A lookup past the end of its table gives zero.
        const Id bytes = byte_indices(index, 2 * kLanes);
        const Id low = look_up(bytes, table, kQuads);
        return emit(Op::Or, low,
                    look_up(emit(Op::Xor, bytes, constant(kLanes * kBytesPerLane)), it.args[2], kQuads));
    }
    const bool repeats = std::ranges::all_of(
        std::array{1U, 2U, 3U}, [&](uint32_t quad) { return part(table, quad) == part(table, 0); });
    const uint32_t quads = repeats ? 1 : kQuads;
    return look_up(byte_indices(index, 4 * quads), table, quads);
}

/// Several tables are often read at one index.
Id QuadSelector::byte_indices(Id index, uint32_t entries)
{
    Id& bytes = byte_indices_[{index, entries}];
    if (bytes == 0)
        bytes = neon(Form(kIdMla_v).accumulating(), constant(kFirstLaneBytes),
                     emit(Op::And, index, constant(entries - 1)), constant(kBytesPerLane));
    return bytes;
}

/// `table` is a value of the whole program.
Id QuadSelector::look_up(Id bytes, Id table, uint32_t quads)
{
    if (quads == 1)
        return neon({kIdTbl_v, B16}, plain(table, 0), bytes);
    Instruction lookup = make(Op::Permute, Type::Vector, {bytes});
    for (uint32_t quad = 0; quad < quads; ++quad) {
        // Each part needs a register of its own.
        const Id entries = plain(table, quad);
        const bool is_taken = std::find(lookup.args.begin(), lookup.args.end(), entries) != lookup.args.end();
        lookup.args[1 + quad] = is_taken ? emit(Op::Or, entries, entries) : entries;
    }
    return emit(lookup);
}

} // namespace mygpu::device::vir::neon
