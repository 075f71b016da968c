// SPDX-License-Identifier: MIT
// Register allocation within straight code, and the layout of the frame.
#include "mygpu/device/vir/native/allocator.h"

#include <bit>
#include <cassert>

namespace mygpu::device::vir::native {

Allocator::Allocator(const Selection& selection, const Regions& regions, Listing& code, const Target& target)
    : selection_(selection), program_(selection.program), regions_(regions), code_(code),
      uses_(selection, regions), target_(target), register_of_(program_.instructions.size(), kNowhere),
      preferred_(register_of_), has_slot_(register_of_.size()), stored_at_birth_(register_of_.size()),
      readers_(kMaxRegisters + register_of_.size())
{
}

void Allocator::end_instruction()
{
    if (defined_ != 0) {
        note_birth(defined_);
        if (dies(defined_))
            release(defined_);
    }
    release_dying();
    defined_ = 0;
    locked_ = {};
    assert(is_consistent());
}

uint32_t Allocator::use(Id id)
{
    if (!in_register(id)) {
        use_base_of(id);
        const uint32_t index = take_register(file_of(id), id);
        load(program_[id].type, index, id);
        hold(id, index);
    }
    locked_[file_of(id)] |= 1U << register_of_[id];
    return register_of_[id];
}

void Allocator::use_base_of(Id id)
{
    if (is_deferred(id) && program_[id].has(kReads))
        use(program_[id].args[kBase]);
}

/// The row that takes the fewest moves, and drives out the fewest other values.
uint32_t Allocator::choose_row(std::span<const Id> ids) const
{
    const size_t file = file_of(ids[0]);
    uint32_t best = kNowhere;
    uint32_t least = UINT32_MAX;
    for (uint32_t first = 0; first + ids.size() <= kMaxRegisters; ++first) {
        if ((((1U << ids.size()) - 1) << first & ~target_.files[file].allocatable) != 0)
            continue;
        uint32_t cost = 0;
        for (size_t i = 0; i < ids.size(); ++i) {
            const Id holder = holders_[file][first + i];
            cost += holder == ids[i] ? 0 : holder == 0 ? 1 : is_deferred(holder) ? 2 : 3;
        }
        // Of equal rows the highest is best, since single values take the lowest free register.
        if (cost <= least) {
            least = cost;
            best = first;
        }
    }
    return best;
}

uint32_t Allocator::use_in_a_row(std::span<const Id> ids)
{
    const Type type = program_[ids[0]].type;
    const size_t file = file_of(ids[0]);
    const uint32_t first = choose_row(ids);
    const uint32_t row = ((1U << ids.size()) - 1) << first;
    const auto rehouse = [&](Id id, uint32_t index) {
        copy(type, {index, location_of(id)});
        if (in_register(id))
            release(id);
        hold(id, index);
    };
    for (uint32_t i = 0; i < ids.size(); ++i) {
        const Id holder = holders_[file][first + i];
        if (holder == ids[i])
            continue;
        const uint32_t free = target_.files[file].allocatable & ~occupied_[file] & ~row;
        if (holder != 0 && free != 0 && !is_deferred(holder))
            rehouse(holder, static_cast<uint32_t>(std::countr_zero(free)));
        else
            evict_all(file, 1U << (first + i));
        if (!in_register(ids[i]))
            use_base_of(ids[i]);
        rehouse(ids[i], first + i);
    }
    locked_[file] |= row;
    return first;
}

uint32_t Allocator::temporary(Type type)
{
    return take_register(static_cast<size_t>(type), 0);
}

uint32_t Allocator::define(Id id)
{
    release_dying();
    return define_apart(id);
}

uint32_t Allocator::define_apart(Id id)
{
    define_in(id, take_register(file_of(id), id));
    return register_of_[id];
}

uint32_t Allocator::define_from(Id id, Id source)
{
    if (is_expendable(source)) {
        const uint32_t index = register_of_[source];
        release(source);
        define_in(id, index);
        return index;
    }
    if (in_register(source))
        use(source);
    const uint32_t index = define_apart(id);
    copy(program_[id].type, {index, location_of(source)});
    return index;
}

void Allocator::define_in(Id id, uint32_t index)
{
    if (program_[id].op == Op::Locals) {
        // Its register is outside the allocator's care, and never changes.
        locals_ = id;
        register_of_[id] = static_cast<uint8_t>(index);
        return;
    }
    hold(id, index);
    locked_[file_of(id)] |= 1U << index;
    defined_ = id;
}

void Allocator::prepare_call(const Instruction& call)
{
    std::vector<Transfer> transfers;
    for (size_t i = 0; i < target_.argument_registers.size(); ++i) {
        if (call.args[i] != 0)
            transfers.push_back({target_.argument_registers[i], location_of(call.args[i])});
    }
    for (size_t file = 0; file < kRegisterFiles; ++file)
        evict_all(file, ~target_.files[file].survive_calls);
    copy_at_once(Type::Scalar, transfers);
}

void Allocator::prepare_yield()
{
    for (size_t file = 0; file < kRegisterFiles; ++file)
        evict_all(file, ~0U);
}

FrameLayout Allocator::finish()
{
    assert(loop_tops_.empty());
    for (const Birth& birth : births_) {
        if (stored_at_birth_[birth.value] != 0) {
            assert(has_slot_[birth.value] != 0);
            store(program_[birth.value].type, birth.value, birth.index);
            code_.move_after(birth.line);
        }
    }
    std::array<std::vector<Id>, 2> by_size;
    for (Id id = 1; id < has_slot_.size(); ++id) {
        if (has_slot_[id] != 0)
            by_size[has_small_slot(id) ? 0 : 1].push_back(id);
    }
    std::vector<uint32_t> slots(has_slot_.size());
    FrameLayout frame{std::vector<int32_t>(slots.size()), std::move(stored_at_birth_), -kResumeOffset_B};
    // Small slots come first, where short displacements reach them.
    for (size_t kind = 0; kind < by_size.size(); ++kind) {
        const uint32_t slot_B = kind == 0 ? 8 : target_.vector_size_B;
        const uint32_t count = assign_slots(by_size[kind], uses_.lifetimes(), slots);
        for (const Id id : by_size[kind])
            frame.offsets_B[id] = -static_cast<int32_t>(frame.size_B + (slots[id] + 1) * slot_B);
        frame.size_B = (frame.size_B + count * slot_B + 63) & ~63U;
    }
    frame.size_B += 2 * sizeof(Lanes);
    frame.offsets_B[kScratchSlot] = -static_cast<int32_t>(frame.size_B);
    return frame;
}

/// Scalars and masks; and where an operand can be broadcast, vectors whose lanes are all the same.
bool Allocator::has_small_slot(Id id) const
{
    return program_[id].type != Type::Vector || (target_.broadcasts_operands && program_[id].uniform);
}

/// The register that the value has at a join, or that a phi which it leads to has.
uint32_t Allocator::preferred_register(Id id) const
{
    constexpr int kMaxPhis = 4;
    for (int step = 0; step < kMaxPhis && id != 0; ++step, id = uses_.phi_fed_by(id)) {
        if (preferred_[id] != kNowhere)
            return preferred_[id];
    }
    return kNowhere;
}

/// Whether the three records of who holds which register agree.
bool Allocator::is_consistent() const
{
    for (size_t file = 0; file < kRegisterFiles; ++file) {
        for (uint32_t index = 0; index < kMaxRegisters; ++index) {
            const Id id = holders_[file][index];
            if ((id != 0) != ((occupied_[file] >> index & 1) != 0))
                return false;
            if (id != 0 && (file_of(id) != file || register_of_[id] != index))
                return false;
        }
    }
    return true;
}

void Allocator::hold(Id id, uint32_t index)
{
    const size_t file = file_of(id);
    assert((target_.files[file].allocatable >> index & 1) != 0 && "scratch registers hold no value");
    assert(holders_[file][index] == 0 && "a register holds one value");
    assert(!in_register(id) && "a value is in one register");
    holders_[file][index] = id;
    register_of_[id] = static_cast<uint8_t>(index);
    occupied_[file] |= 1U << index;
    ever_used_[file] |= 1U << index;
}

void Allocator::release(Id id)
{
    const size_t file = file_of(id);
    assert(in_register(id) && holders_[file][register_of_[id]] == id);
    const uint32_t index = std::exchange(register_of_[id], kNowhere);
    holders_[file][index] = 0;
    occupied_[file] &= ~(1U << index);
    locked_[file] &= ~(1U << index);
}

void Allocator::release_dying()
{
    uses_.for_each_operand(program_[program_.order[here_]], [&](Id id) {
        if (is_expendable(id))
            release(id);
    });
}

uint32_t Allocator::take_register(size_t file, Id for_value)
{
    uint32_t free = target_.files[file].allocatable & ~occupied_[file] & ~locked_[file];
    if (free == 0) {
        const Id victim = choose_victim(file);
        assert(victim != 0 && "no instruction needs all registers at once");
        free = 1U << register_of_[victim];
        evict_all(file, free);
    }
    const auto narrow_to = [&](uint32_t better) { free = (free & better) != 0 ? free & better : free; };
    if (const uint32_t preferred = preferred_register(for_value); preferred != kNowhere)
        narrow_to(1U << preferred);
    if (!loop_tops_.empty())
        narrow_to(~loop_tops_.back().taken[file]);
    // A register that the prologue must save is the last resort.
    narrow_to(~target_.files[file].callee_saved | ever_used_[file]);

    const auto index = static_cast<uint32_t>(std::countr_zero(free));
    locked_[file] |= 1U << index;
    ever_used_[file] |= 1U << index;
    return index;
}

Id Allocator::choose_victim(size_t file)
{
    Id victim = 0;
    uint32_t best = 0;
    for (uint32_t rest = occupied_[file] & ~locked_[file]; rest != 0; rest &= rest - 1) {
        const auto index = static_cast<size_t>(std::countr_zero(rest));
        const Id id = holders_[file][index];
        uint32_t next = uses_.next_use(id, here_);
        if (!loop_tops_.empty() && loop_tops_.back().registers[file][index] == id &&
            program_[id].op != Op::Phi)
            next = std::min(next, loop_tops_.back().end);
        // A value that is in memory already costs no store.
        const uint32_t score = (next - here_) * (is_deferred(id) || stored_at_birth_[id] != 0 ? 4 : 1);
        if (score >= best) {
            best = score;
            victim = id;
        }
    }
    return victim;
}

void Allocator::evict_all(size_t file, uint32_t registers)
{
    const bool is_call = program_[program_.order[here_]].op == Op::Call;
    for (uint32_t rest = occupied_[file] & registers; rest != 0; rest &= rest - 1) {
        const Id id = holders_[file][static_cast<size_t>(std::countr_zero(rest))];
        if (!is_call || !dies(id))
            save(id, here_);
        release(id);
    }
}

} // namespace mygpu::device::vir::native
