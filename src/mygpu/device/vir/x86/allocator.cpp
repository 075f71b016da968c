// SPDX-License-Identifier: MIT
// Operands, loads, stores and moves of values.
#include "mygpu/device/vir/x86/allocator.h"

#include <cassert>

#include "mygpu/device/vir/interpreter/kernels.h"

namespace mygpu::device::vir::x86 {

using namespace asmjit::x86;

namespace {

native::Target describe_target(bool is_wide)
{
    constexpr uint32_t kCalleeSaved = 0xf028; // rbx, rbp and r12 to r15
    const native::RegisterFile vectors{.allocatable =
                                           (is_wide ? 0xffffffffU : 0xffffU) & ~(1U << kScratchVector),
                                       .scratch = kScratchVector};
    const native::RegisterFile masks{.allocatable = 0xffU & ~(1U << kScratchMask), .scratch = kScratchMask};
    const native::RegisterFile scalars{
        .allocatable = 0xffffU & ~(1U << rsp.id() | 1U << kFrame.id() | 1U << kScratchGp.id()),
        .scratch = kScratchGp.id(),
        .callee_saved = kCalleeSaved,
        .survive_calls = kCalleeSaved};
    return {.files = {vectors, masks, scalars},
            .argument_registers = {rdi.id(), rsi.id(), rdx.id(), rcx.id()},
            .locals_register = kFrame.id(),
            .vector_size_B = is_wide ? 64U : 32U,
            .broadcasts_operands = is_wide};
}

} // namespace

X86Allocator::X86Allocator(const Selection& selection, const Regions& regions, X86Listing& code, bool is_wide)
    : Allocator(selection, regions, code, describe_target(is_wide)), code_(code), is_wide_(is_wide)
{
}

Operand X86Allocator::use_anywhere(Id id, bool may_broadcast)
{
    const Instruction& value = program()[id];
    if (value.type == Type::Scalar && fits_immediate(value))
        return Imm(value.immediate);
    may_broadcast = may_broadcast && is_wide_;
    const bool is_one_word = is_deferred(id) ? value.op == Op::LoadSplat : has_small_slot(id);
    const bool is_in_memory = value.type == Type::Vector ? may_broadcast || !is_one_word : !is_deferred(id);
    if (in_register(id) || !is_in_memory)
        return register_operand(value.type, use(id));

    use_base_of(id);
    Mem memory = memory_of(id, may_broadcast);
    if (value.type == Type::Vector && memory.size() == 4)
        memory.setBroadcast(Mem::Broadcast::k1To16);
    return memory;
}

Mem X86Allocator::use_lane(Id id, uint32_t lane)
{
    use_base_of(id);
    if (in_register(id))
        keep_in_memory_too(id);
    Mem memory = memory_of(id, true);
    if (memory.size() != 4)
        memory.addOffsetLo32(static_cast<int32_t>(4 * lane));
    memory.setSize(4);
    return memory;
}

Mem X86Allocator::use_address(const Instruction& access, uint32_t size_B)
{
    const Gpq base(use(access.args[kBase]));
    const auto offset_B = static_cast<int32_t>(access.immediate);
    if (access.args[kIndex] == 0)
        return ptr(base, offset_B, size_B);
    return ptr(base, Gpq(use(access.args[kIndex])), access.scale, offset_B, size_B);
}

Operand X86Allocator::register_operand(Type type, uint32_t index) const
{
    if (type == Type::Vector)
        return vector(index);
    return type == Type::Mask ? Operand(KReg(index)) : Operand(Gpq(index));
}

Mem X86Allocator::slot_of(Id id, Type type)
{
    assert(has_slot(id) && "a value that left its register was saved");
    if (type == Type::Vector)
        return X86Listing::slot(id, id != kScratchSlot && has_small_slot(id) ? 4 : vector_size_B());
    return X86Listing::slot(id, type == Type::Mask ? 2 : 8);
}

/// Four bytes long for a vector that must be broadcast from there.
Mem X86Allocator::memory_of(Id id, bool may_broadcast)
{
    const Instruction& value = program()[id];
    if (!is_deferred(id))
        return slot_of(id, value.type);
    if (value.op == Op::Constant && may_broadcast)
        return code_.constant(static_cast<uint32_t>(value.immediate));
    if (value.is_constant())
        return code_.constant(constant_cell(program(), id).lanes, vector_size_B());

    return ptr(Gpq(reach_base_of(id)), static_cast<int32_t>(value.immediate),
               value.op == Op::LoadSplat ? 4 : vector_size_B());
}

void X86Allocator::load(Type type, uint32_t index, Id id)
{
    if (id != kScratchSlot && program()[id].op == Op::Constant)
        return load_constant(index, id);
    const Mem memory = id == kScratchSlot ? slot_of(id, type) : memory_of(id, true);
    if (type == Type::Vector)
        code_.emit(memory.size() == 4 ? Inst::kIdVbroadcastss : Inst::kIdVmovups, vector(index), memory);
    else
        code_.emit(type == Type::Mask ? Inst::kIdKmovw : Inst::kIdMov, register_operand(type, index), memory);
}

void X86Allocator::load_constant(uint32_t index, Id id)
{
    const Type type = program()[id].type;
    const int64_t bits = program()[id].immediate;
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

void X86Allocator::store(Type type, Id id, uint32_t index)
{
    const Mem slot = slot_of(id, type);
    if (type != Type::Vector)
        code_.emit(type == Type::Mask ? Inst::kIdKmovw : Inst::kIdMov, slot, register_operand(type, index));
    else if (slot.size() == 4)
        code_.emit(Inst::kIdVmovss, slot, Xmm(index));
    else
        code_.emit(Inst::kIdVmovaps, slot, vector(index));
}

void X86Allocator::move(Type type, uint32_t to, uint32_t from)
{
    constexpr std::array kMoves = {Inst::kIdVmovaps, Inst::kIdKmovw, Inst::kIdMov};
    code_.emit(kMoves[static_cast<size_t>(type)], register_operand(type, to), register_operand(type, from));
}

} // namespace mygpu::device::vir::x86
