// SPDX-License-Identifier: MIT
// The x86 side of register allocation: its registers, its operands in memory, and its loads and stores.
#pragma once

#include "mygpu/device/vir/native/allocator.h"
#include "mygpu/device/vir/x86/listing.h"
#include "mygpu/device/vir/x86/select.h"

namespace mygpu::device::vir::x86 {

// Any emitter may use these within one instruction.
inline constexpr asmjit::x86::Gpq kScratchGp = asmjit::x86::rax;
inline constexpr uint32_t kScratchVector = 15;
inline constexpr uint32_t kScratchMask = 0;

class X86Allocator final : public native::Allocator {
public:
    X86Allocator(const Selection& selection, const Regions& regions, X86Listing& code, bool is_wide);

    /// A register, memory, or a scalar's immediate. Memory may be an embedded broadcast if that is allowed.
    Operand use_anywhere(Id id, bool may_broadcast = false);
    /// Where one lane of a vector can be read from memory.
    Mem use_lane(Id id, uint32_t lane);
    /// The address of a load or store whose index, if any, is a scalar.
    Mem use_address(const Instruction& access, uint32_t size_B);

    [[nodiscard]] uint32_t vector_size_B() const { return target().vector_size_B; }
    [[nodiscard]] Vec vector(uint32_t index) const
    {
        return is_wide_ ? Vec(asmjit::x86::Zmm(index)) : Vec(asmjit::x86::Ymm(index));
    }

private:
    void load(Type type, uint32_t index, Id id) override;
    void store(Type type, Id id, uint32_t index) override;
    void move(Type type, uint32_t to, uint32_t from) override;

    [[nodiscard]] Operand register_operand(Type type, uint32_t index) const;
    Mem slot_of(Id id, Type type);
    Mem memory_of(Id id, bool may_broadcast);
    void load_constant(uint32_t index, Id id);

    X86Listing& code_;
    bool is_wide_;
};

} // namespace mygpu::device::vir::x86
