// SPDX-License-Identifier: MIT
// The allocator's own work: saving values, and copying them among registers and slots.
#include <algorithm>
#include <cassert>

#include "mygpu/device/vir/native/allocator.h"

namespace mygpu::device::vir::native {

/// Sees to it that a value which is in a register is in memory too.
void Allocator::save(Id id, uint32_t position)
{
    assert(in_register(id));
    if (is_deferred(id) || stored_at_birth_[id] != 0)
        return;
    has_slot_[id] = 1;
    if (regions_.position[id] >= regions_.list[regions_.around(position).rare].begin) {
        stored_at_birth_[id] = 1;
    } else {
        code_.unless_stored_at_birth(id);
        store(program_[id].type, id, register_of_[id]);
    }
}

uint32_t Allocator::reach_base_of(Id id)
{
    const Id base = program_[id].args[kBase];
    if (in_register(base))
        return register_of_[base];
    const uint32_t scratch = target_.files[file_of(base)].scratch;
    load(Type::Scalar, scratch, base);
    return scratch;
}

void Allocator::copy(Type type, Transfer transfer)
{
    const bool is_to_memory = transfer.to >= kMaxRegisters;
    uint32_t source = transfer.from;
    if (source >= kMaxRegisters) {
        source = is_to_memory ? target_.files[static_cast<size_t>(type)].scratch : transfer.to;
        load(type, source, transfer.from - kMaxRegisters);
    }
    if (is_to_memory)
        store(type, transfer.to - kMaxRegisters, source);
    else if (source != transfer.to)
        move(type, transfer.to, source);
}

/// Every source is read before it is overwritten. Empties `transfers`.
void Allocator::copy_at_once(Type type, std::vector<Transfer>& transfers)
{
    std::erase_if(transfers, [](const Transfer& transfer) { return transfer.to == transfer.from; });
    for (const Transfer& transfer : transfers) {
        assert(std::ranges::count(transfers, transfer.to, &Transfer::to) == 1 && "each place gets one value");
        ++readers_[transfer.from];
    }

    while (!transfers.empty()) {
        const size_t done = std::erase_if(transfers, [&](const Transfer& transfer) {
            if (readers_[transfer.to] != 0)
                return false;
            copy(type, transfer);
            --readers_[transfer.from];
            return true;
        });
        if (done != 0)
            continue;
        // Only cycles are left. Open one, by way of the scratch register unless a copy will need that.
        const bool needs_scratch =
            std::any_of(transfers.begin(), transfers.end(), [](const Transfer& transfer) {
                return transfer.to >= kMaxRegisters && transfer.from >= kMaxRegisters;
            });
        const Location aside =
            needs_scratch ? kMaxRegisters + kScratchSlot : target_.files[static_cast<size_t>(type)].scratch;
        Location& source = transfers.back().from;
        copy(type, {aside, source});
        --readers_[source];
        source = aside;
        ++readers_[source];
    }
}

} // namespace mygpu::device::vir::native
