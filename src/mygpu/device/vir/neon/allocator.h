// SPDX-License-Identifier: MIT
// The AArch64 side of register allocation: its registers, and its loads and stores.
#pragma once

#include "mygpu/device/vir/native/allocator.h"
#include "mygpu/device/vir/neon/listing.h"

namespace mygpu::device::vir::neon {

// Any emitter may use these within one instruction, after it has its registers.
inline constexpr GpX kScratchGp = asmjit::a64::x16;
inline constexpr asmjit::a64::VecV kScratchVector = asmjit::a64::v31;

class NeonAllocator final : public native::Allocator {
public:
    NeonAllocator(const native::Selection& selection, const Regions& regions, NeonListing& code);

    GpX gp(Id id) { return GpX(use(id)); }
    Vec vec(Id id) { return asmjit::a64::v(use(id)); }
    GpX define_gp(Id id) { return GpX(define(id)); }
    Vec define_vec(Id id) { return asmjit::a64::v(define(id)); }

private:
    void load(Type type, uint32_t index, Id id) override;
    void store(Type type, Id id, uint32_t index) override;
    void move(Type type, uint32_t to, uint32_t from) override;

    NeonListing& code_;
};

/// Emits a Load or a LoadSplat.
void emit_vector_load(NeonListing& code, const Instruction& load, const Gp& base, const Vec& result);

} // namespace mygpu::device::vir::neon
