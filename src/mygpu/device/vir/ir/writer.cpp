// SPDX-License-Identifier: MIT
// Value numbering, loop-invariant code motion and scopes.
#include "mygpu/device/vir/ir/writer.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "mygpu/device/vir/optimise/simplify.h"

namespace mygpu::device::vir {
namespace {

constexpr size_t kInitialCapacity = 512;

uint32_t hash_of(const Instruction& instruction)
{
    constexpr uint64_t kOdd = 0x9e3779b97f4a7c15;
    const auto& args = instruction.args;
    uint64_t mixed = static_cast<uint64_t>(instruction.immediate) * kOdd;
    mixed = (mixed ^ (args[0] | uint64_t{args[1]} << 32)) * kOdd;
    mixed ^= mixed >> 32;
    mixed += static_cast<uint64_t>(instruction.op) + (uint64_t{instruction.variant} << 8) +
             (uint64_t{args[2]} << 16) + (uint64_t{args[3]} << 36);
    return static_cast<uint32_t>(mixed * kOdd >> 32);
}

} // namespace

Writer::Writer() : table_(2 * kInitialCapacity)
{
    program_.instructions.reserve(kInitialCapacity);
    scopes_.reserve(kInitialCapacity);
}

Id Writer::emit(Instruction instruction)
{
    const Id simpler = optimises_ ? simplify(*this, instruction) : fold_constants(*this, instruction);
    return simpler != 0 ? simpler : place(instruction);
}

Id Writer::place(Instruction instruction)
{
    const uint32_t limit = depth_of_arguments(instruction);
    instruction.uniform = is_uniform(instruction);
    if (!instruction.is_pure() || !(optimises_ || instruction.is_constant()))
        return append(instruction, depth());

    if (2 * table_load_ >= table_.size())
        grow_table();
    Id& entry = table_entry(instruction);
    if (entry != 0 && in_scope(entry))
        return entry;
    table_load_ += entry == 0 ? 1 : 0;
    entry = instruction.is_constant() ? add(instruction, 0)
                                      : append(instruction, hoisted_depth(instruction, limit));
    return entry;
}

Id Writer::constant(Type type, int64_t bits)
{
    return place(make(Op::Constant, type, {}, 0, bits & all_ones(type)));
}

Id Writer::constant_lanes(const Lanes& lanes)
{
    if (std::all_of(lanes.begin(), lanes.end(), [&](uint32_t lane) { return lane == lanes[0]; }))
        return constant(Type::Vector, lanes[0]);
    // Looking only among the latest keeps the time linear; a duplicate is merely not shared.
    constexpr size_t kSearched = 256;
    auto& known = program_.lanes;
    const auto first = known.end() - static_cast<ptrdiff_t>(std::min(known.size(), kSearched));
    const auto index = std::find(first, known.end(), lanes) - known.begin();
    if (static_cast<size_t>(index) == known.size())
        known.push_back(lanes);
    return place(make(Op::ConstantLanes, Type::Vector, {}, 0, index));
}

void Writer::begin_if(Id condition, Likelihood likelihood)
{
    place(make(Op::If, Type::None, {condition}, likelihood));
    open({.is_rare = likelihood == Likelihood::Rare, .likelihood = likelihood});
}

Id Writer::begin_else()
{
    const Id marker = append_marker(Op::Else);
    const Likelihood likelihood = regions_.back().likelihood;
    regions_.pop_back();
    open({.is_rare = likelihood == Likelihood::Usual});
    return marker;
}

Id Writer::end_if()
{
    regions_.pop_back();
    return append_marker(Op::EndIf);
}

Id Writer::begin_loop()
{
    const Id marker = append_marker(Op::Loop);
    levels_.back().code.pop_back();
    levels_.emplace_back().marker = marker;
    open({.is_loop = true});
    return marker;
}

Id Writer::end_loop()
{
    const Level loop = std::move(levels_.back());
    levels_.pop_back();
    regions_.pop_back();
    std::vector<Id>& code = levels_.back().code;
    code.push_back(loop.marker);
    code.insert(code.end(), loop.phis.begin(), loop.phis.end());
    code.insert(code.end(), loop.code.begin(), loop.code.end());
    return append_marker(Op::EndLoop);
}

Id Writer::jump(Op op, Id condition)
{
    for (Region& region : regions_)
        region.may_have_left = true;
    return append_marker(op, condition);
}

Id Writer::header_phi(Type type, size_t level)
{
    const auto body = std::find_if(regions_.begin(), regions_.end(),
                                   [&](const Region& region) { return region.level == level + 1; });
    const Id phi = add(make(Op::Phi, type), static_cast<uint32_t>(body - regions_.begin()));
    levels_[level + 1].phis.push_back(phi);
    return phi;
}

Id Writer::join_phi(Type type)
{
    return append(make(Op::Phi, type), depth());
}

void Writer::add_move(Id marker, Id phi, Id value)
{
    program_.edges[program_[marker].edge].push_back({phi, value});
}

bool Writer::in_scope(Id id) const
{
    const Scope scope = scopes_[id];
    return scope.depth < regions_.size() && regions_[scope.depth].serial == scope.serial;
}

std::optional<int64_t> Writer::constant_of(Id id) const
{
    if (id == 0 || program_[id].op != Op::Constant)
        return std::nullopt;
    return program_[id].immediate;
}

Program Writer::finish()
{
    program_.order = std::move(levels_.front().code);
    return std::move(program_);
}

Id Writer::add(const Instruction& instruction, uint32_t depth)
{
    scopes_.push_back({depth, regions_[depth].serial});
    return program_.add(instruction);
}

Id Writer::append(const Instruction& instruction, uint32_t depth)
{
    const Id id = add(instruction, depth);
    levels_[regions_[depth].level].code.push_back(id);
    return id;
}

Id Writer::append_marker(Op op, Id condition)
{
    Instruction marker = make(op, Type::None, {condition});
    marker.edge = static_cast<uint32_t>(program_.edges.size());
    program_.edges.emplace_back();
    return place(marker);
}

void Writer::open(Region region)
{
    region.serial = next_serial_++;
    region.level = static_cast<uint32_t>(levels_.size() - 1);
    regions_.push_back(region);
}

uint32_t Writer::depth_of_arguments(const Instruction& instruction) const
{
    uint32_t deepest = 0;
    for (const Id arg : instruction.args) {
        if (!in_scope(arg)) {
            // A fault of the lowering, which no input to the device can excuse.
            std::fputs("mygpu: a value is used after the branch or loop that made it\n", stderr);
            std::abort();
        }
        deepest = std::max(deepest, scopes_[arg].depth);
    }
    return deepest;
}

uint32_t Writer::hoisted_depth(const Instruction& instruction, uint32_t limit) const
{
    uint32_t result = depth();
    for (uint32_t at = depth(); at > limit; --at) {
        const Region& region = regions_[at];
        const bool is_conditional = !region.is_loop || region.may_have_left;
        if (region.is_rare || (is_conditional && instruction.access == Access::Guarded))
            break;
        if (region.is_loop)
            result = at - 1;
    }
    return result;
}

bool Writer::is_uniform(const Instruction& instruction) const
{
    if (instruction.type == Type::Scalar || instruction.type == Type::None)
        return false;
    switch (instruction.op) {
    case Op::Constant:
        return instruction.type == Type::Vector || instruction.immediate == 0 ||
               instruction.immediate == all_ones(Type::Mask);
    case Op::Splat:
    case Op::LoadSplat:
        return true;
    case Op::Permute:
    case Op::PermuteTwo:
        return program_[instruction.args[0]].uniform;
    default:
        return instruction.has(kLaneWise) &&
               std::all_of(instruction.args.begin(), instruction.args.end(),
                           [&](Id arg) { return arg == 0 || program_[arg].uniform; });
    }
}

Id& Writer::table_entry(const Instruction& instruction)
{
    const uint32_t hash = hash_of(instruction);
    for (size_t at = hash;; ++at) {
        Entry& entry = table_[at & (table_.size() - 1)];
        if (entry.id == 0 || (entry.hash == hash && program_[entry.id] == instruction)) {
            entry.hash = hash;
            return entry.id;
        }
    }
}

void Writer::grow_table()
{
    std::vector<Entry> old(4 * table_.size());
    old.swap(table_);
    for (const Entry& entry : old) {
        if (entry.id == 0)
            continue;
        size_t at = entry.hash;
        while (table_[at & (table_.size() - 1)].id != 0)
            ++at;
        table_[at & (table_.size() - 1)] = entry;
    }
}

} // namespace mygpu::device::vir
