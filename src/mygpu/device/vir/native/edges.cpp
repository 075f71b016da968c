// SPDX-License-Identifier: MIT
// Register allocation across branches and loops: what each join holds, and how each edge gets there.
#include <algorithm>
#include <bit>

#include "mygpu/device/vir/native/allocator.h"

namespace mygpu::device::vir::native {
namespace {

using File = std::array<Id, kMaxRegisters>;

uint32_t index_in(const File& file, Id id)
{
    return static_cast<uint32_t>(std::find(file.begin(), file.end(), id) - file.begin());
}

bool contains(const File& file, Id id)
{
    return index_in(file, id) != kMaxRegisters;
}

uint32_t taken_in(const File& file)
{
    uint32_t taken = 0;
    for (uint32_t index = 0; index < kMaxRegisters; ++index)
        taken |= file[index] != 0 ? 1U << index : 0;
    return taken;
}

} // namespace

const std::vector<Move>& Allocator::moves_at(uint32_t position) const
{
    return program_.edges[program_[program_.order[position]].edge];
}

/// Whether a value from before the marker at `join` is needed after it.
bool Allocator::is_needed_at(Id id, uint32_t join) const
{
    const bool is_loop_top = program_[program_.order[join]].op == Op::Loop;
    return is_loop_top ? regions_.position[id] <= join && uses_.end_of(id) > join
                       : uses_.lives_after(id, join);
}

void Allocator::set_registers(const Assignment& registers)
{
    for (size_t file = 0; file < kRegisterFiles; ++file) {
        while (occupied_[file] != 0)
            release(holders_[file][static_cast<size_t>(std::countr_zero(occupied_[file]))]);
        for (uint32_t index = 0; index < kMaxRegisters; ++index) {
            if (registers[file][index] != 0)
                hold(registers[file][index], index);
        }
    }
}

void Allocator::restore(const Departure& departure)
{
    Assignment registers = departure.registers;
    for (File& file : registers)
        std::replace_if(
            file.begin(), file.end(), [&](Id id) { return id != 0 && dies(id); }, 0);
    set_registers(registers);
}

void Allocator::suggest_registers()
{
    for (const Move& move : moves_at(here_)) {
        if (preferred_register(move.phi) == kNowhere && move.value != locals_)
            preferred_[move.phi] = register_of_[move.value];
    }
}

/// Gives the value the wanted register if that is free, or else another, if there is one.
void Allocator::place_in(Assignment& target, Id id, uint32_t wanted) const
{
    const size_t file = file_of(id);
    uint32_t free = target_.files[file].allocatable & ~taken_in(target[file]);
    if (wanted < kMaxRegisters && (free >> wanted & 1) != 0)
        free = 1U << wanted;
    if (free != 0)
        target[file][static_cast<size_t>(std::countr_zero(free))] = id;
}

void Allocator::plan_loop_file(size_t file, const LoopDemand& demand, Assignment& target)
{
    // For operands that must be loaded, and for temporaries.
    constexpr int kHeadroom = 1;
    const int registers = std::popcount(target_.files[file].allocatable);
    int room = registers - kHeadroom - static_cast<int>(demand.pressure[file]);

    // If the loop's own values do not fit, the phis that it needs last live in memory.
    std::vector<Move> phis;
    std::copy_if(moves_at(here_).begin(), moves_at(here_).end(), std::back_inserter(phis),
                 [&](const Move& move) { return file_of(move.phi) == file; });
    std::stable_sort(phis.begin(), phis.end(), [&](const Move& a, const Move& b) {
        return uses_.next_use(a.phi, here_) < uses_.next_use(b.phi, here_);
    });
    phis.resize(
        static_cast<size_t>(std::max(0, static_cast<int>(phis.size()) + std::min(room + kHeadroom, 0))));

    // Spare registers go to the values that it uses, then to those that only pass through it.
    std::vector<Id> residents;
    const auto admit = [&](Id id) {
        if (room > 0 && !demand.loses_registers &&
            std::find(residents.begin(), residents.end(), id) == residents.end()) {
            residents.push_back(id);
            --room;
        }
    };
    for (const Id id : demand.invariants) {
        if (file_of(id) == file)
            admit(id);
    }
    for (const Id id : holders_[file]) {
        if (id != 0 && !is_deferred(id) && is_needed_at(id, here_))
            admit(id);
    }

    const auto absent =
        std::stable_partition(residents.begin(), residents.end(), [&](Id id) { return in_register(id); });
    std::for_each(residents.begin(), absent, [&](Id id) { place_in(target, id, register_of_[id]); });
    std::stable_partition(phis.begin(), phis.end(),
                          [&](const Move& move) { return is_expendable(move.value); });
    for (const Move& move : phis)
        place_in(target, move.phi, register_of_[move.value]);
    std::for_each(absent, residents.end(), [&](Id id) { place_in(target, id, preferred_[id]); });
}

Assignment Allocator::plan_loop()
{
    const Region& loop = regions_.around(here_ + 1);
    const LoopDemand demand = uses_.demand_of(loop);
    LoopTop top{.end = loop.end};
    for (size_t file = 0; file < kRegisterFiles; ++file) {
        plan_loop_file(file, demand, top.registers);
        top.taken[file] = taken_in(top.registers[file]);
        for (uint32_t index = 0; index < kMaxRegisters; ++index) {
            if (top.registers[file][index] != 0)
                preferred_[top.registers[file][index]] = static_cast<uint8_t>(index);
        }
    }
    loop_tops_.push_back(top);
    return top.registers;
}

Assignment Allocator::plan_join(std::span<const Departure> ways)
{
    const uint32_t rare = regions_.list[regions_.around(here_).parent].rare;
    const auto is_common = [&](const Departure& way) { return regions_.around(way.position).rare == rare; };
    const auto common = std::find_if(ways.begin(), ways.end(), is_common);
    const Departure& leader = common != ways.end() ? *common : ways.front();

    // A value keeps its register if every common way brings it in one.
    Assignment target = leader.registers;
    for (size_t file = 0; file < kRegisterFiles; ++file) {
        for (Id& id : target[file]) {
            const auto brings = [&](const Departure& way) {
                return !is_common(way) || contains(way.registers[file], id);
            };
            if (id != 0 && !(is_needed_at(id, here_) && std::all_of(ways.begin(), ways.end(), brings)))
                id = 0;
        }
    }

    // A phi takes over the register of its value. The others get what is left, or live in memory.
    std::vector<Id> homeless;
    for (const Move& move : moves_at(leader.position)) {
        const size_t file = file_of(move.phi);
        const uint32_t index = index_in(leader.registers[file], move.value);
        if (index != kMaxRegisters && target[file][index] == 0)
            target[file][index] = move.phi;
        else
            homeless.push_back(move.phi);
    }
    std::stable_sort(homeless.begin(), homeless.end(),
                     [&](Id a, Id b) { return uses_.next_use(a, here_) < uses_.next_use(b, here_); });
    for (const Id phi : homeless)
        place_in(target, phi, preferred_register(phi));
    return target;
}

void Allocator::conform(const Departure& from, const Assignment& target, uint32_t join)
{
    const Assignment current = holders_;
    set_registers(from.registers);
    const std::vector<Move>& moves = moves_at(from.position);
    std::vector<Transfer> transfers;
    // Scalars go last, as a deferred vector is loaded through one.
    for (size_t file = 0; file < kRegisterFiles; ++file) {
        for (uint32_t index = 0; index < kMaxRegisters; ++index) {
            const Id held = holders_[file][index];
            const Id wanted = target[file][index];
            if (held != 0 && held != wanted && is_needed_at(held, join) && !contains(target[file], held))
                save(held, from.position);
            if (wanted != 0 && regions_.position[wanted] <= join)
                transfers.push_back({index, location_of(wanted)});
        }
        for (const Move& move : moves) {
            if (file_of(move.phi) != file)
                continue;
            const uint32_t index = index_in(target[file], move.phi);
            if (index == kMaxRegisters)
                has_slot_[move.phi] = stored_at_birth_[move.phi] = 1;
            if (index != kMaxRegisters || move.value != move.phi)
                transfers.push_back(
                    {index != kMaxRegisters ? index : kMaxRegisters + move.phi, location_of(move.value)});
        }
        copy_at_once(static_cast<Type>(file), transfers);
    }
    set_registers(current);
}

void Allocator::arrive(const Assignment& target)
{
    set_registers(target);
    for (const File& file : target) {
        for (const Id id : file) {
            if (id != 0 && regions_.position[id] > here_)
                note_birth(id);
        }
    }
}

} // namespace mygpu::device::vir::native
