// SPDX-License-Identifier: MIT
// The allocator's own instructions: loads, stores and copies of values.
#include <algorithm>
#include <cassert>

#include "mygpu/device/vir/interpreter/kernels.h"
#include "mygpu/device/vir/x86/allocator.h"

namespace mygpu::device::vir::x86 {

using namespace asmjit::x86;

namespace {

uint32_t scratch_register(Type type)
{
    return std::array{kScratchVector, kScratchMask, kScratchGp.id()}[static_cast<size_t>(type)];
}

} // namespace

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

Mem Allocator::slot_of(Id id, Type type)
{
    assert((id == kScratchSlot || has_slot_[id] != 0) && "a value that left its register was saved");
    if (type == Type::Vector)
        return Listing::slot(id, id != kScratchSlot && has_small_slot(id) ? 4 : vector_size_B());
    return Listing::slot(id, type == Type::Mask ? 2 : 8);
}

/// Four bytes long for a vector that must be broadcast from there.
Mem Allocator::memory_of(Id id, bool may_broadcast)
{
    const Instruction& value = program_[id];
    if (!is_deferred(id))
        return slot_of(id, value.type);
    if (value.op == Op::Constant && may_broadcast)
        return code_.constant(static_cast<uint32_t>(value.immediate));
    if (value.is_constant())
        return code_.constant(constant_cell(program_, id).lanes, vector_size_B());

    const Id base = value.args[kBase];
    if (!in_register(base))
        load(Type::Scalar, kScratchGp.id(), base);
    return ptr(in_register(base) ? Gpq(register_of_[base]) : kScratchGp,
               static_cast<int32_t>(value.immediate), value.op == Op::LoadSplat ? 4 : vector_size_B());
}

/// Like everything here, leaves the flags alone.
void Allocator::load(Type type, uint32_t index, Id id)
{
    if (id != kScratchSlot && program_[id].op == Op::Constant)
        return load_constant(index, id);
    const Mem memory = id == kScratchSlot ? slot_of(id, type) : memory_of(id, true);
    if (type == Type::Vector)
        code_.emit(memory.size() == 4 ? Inst::kIdVbroadcastss : Inst::kIdVmovups, vector(index), memory);
    else
        code_.emit(type == Type::Mask ? Inst::kIdKmovw : Inst::kIdMov, register_operand(type, index), memory);
}

void Allocator::load_constant(uint32_t index, Id id)
{
    const Type type = program_[id].type;
    const int64_t bits = program_[id].immediate;
    if (type == Type::Scalar) {
        const bool is_short = bits == static_cast<uint32_t>(bits);
        code_.emit(Inst::kIdMov, is_short ? Gp(Gpd(index)) : Gp(Gpq(index)), Imm(bits));
    } else if (type == Type::Mask) {
        code_.emit(Inst::kIdKmovw, KReg(index), code_.constant(static_cast<uint32_t>(bits)));
    } else if (bits == 0) {
        code_.emit(Inst::kIdVxorps, Xmm(index), Xmm(index), Xmm(index));
    } else {
        code_.emit(Inst::kIdVbroadcastss, vector(index), code_.constant(static_cast<uint32_t>(bits)));
    }
}

void Allocator::store(Type type, Id id, uint32_t index)
{
    const Mem slot = slot_of(id, type);
    if (type != Type::Vector)
        code_.emit(type == Type::Mask ? Inst::kIdKmovw : Inst::kIdMov, slot, register_operand(type, index));
    else if (slot.size() == 4)
        code_.emit(Inst::kIdVmovss, slot, Xmm(index));
    else
        code_.emit(Inst::kIdVmovaps, slot, vector(index));
}

void Allocator::copy(Type type, Transfer transfer)
{
    constexpr std::array kMoves = {Inst::kIdVmovaps, Inst::kIdKmovw, Inst::kIdMov};
    const bool is_to_memory = transfer.to >= kMaxRegisters;
    uint32_t source = transfer.from;
    if (source >= kMaxRegisters) {
        source = is_to_memory ? scratch_register(type) : transfer.to;
        load(type, source, transfer.from - kMaxRegisters);
    }
    if (is_to_memory)
        store(type, transfer.to - kMaxRegisters, source);
    else if (source != transfer.to)
        code_.emit(kMoves[static_cast<size_t>(type)], register_operand(type, transfer.to),
                   register_operand(type, source));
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
        const Location aside = needs_scratch ? kMaxRegisters + kScratchSlot : scratch_register(type);
        Location& source = transfers.back().from;
        copy(type, {aside, source});
        --readers_[source];
        source = aside;
        ++readers_[source];
    }
}

} // namespace mygpu::device::vir::x86
