// SPDX-License-Identifier: MIT
// AArch64 instructions that are written down but not yet encoded, and their constants.
//
// An address here may have any offset, and a jump any length. Encoding spells out those that do not fit.
#pragma once

#include <map>

#include <asmjit/arm/a64assembler.h>
#include <asmjit/core.h>

#include "mygpu/device/vir/native/listing.h"
#include "mygpu/device/vir/neon/form.h"

namespace mygpu::device::vir::neon {

using asmjit::Imm;
using asmjit::InstId;
using asmjit::Label;
using asmjit::Operand;
using asmjit::a64::Gp;
using asmjit::a64::GpX;
using asmjit::a64::Mem;
using asmjit::a64::Vec;
using asmjit::arm::CondCode;

// These hold the last three arguments of native::Entry while a routine runs.
inline constexpr GpX kLocals = asmjit::a64::x19;
inline constexpr GpX kFrame = asmjit::a64::x20;
inline constexpr GpX kConstants = asmjit::a64::x21;
/// Only encoding uses this, for an address whose offset does not fit.
inline constexpr GpX kFarAddress = asmjit::a64::x17;

// The codes of conditions that test a register. The lower codes are those of CondCode.
inline constexpr uint32_t kIsZero = 16;
inline constexpr uint32_t kIsNotZero = 17;

class NeonListing : public native::Listing {
public:
    using Listing::Listing;

    /// `size_B` is what the instruction scales its offset by, or zero if it takes no offset.
    static Mem at(const Gp& base, int64_t offset_B, uint32_t size_B);
    static Mem slot(Id value, uint32_t size_B) { return at(GpX(kFirstSlotRegister + value), 0, size_B); }
    Mem constant(const std::array<uint32_t, 4>& lanes);
    /// A lookup in a table of four registers, from `first` on.
    void look_up(const Vec& result, uint32_t first, const Vec& indices)
    {
        emit(Inst::kIdTbl_v, result, Imm(first), indices);
    }

    native::Encoding encode(const native::FrameLayout& frame, bool with_text);

private:
    static void resolve_address(asmjit::a64::Assembler& assembler, Mem& address,
                                const native::FrameLayout& frame);
    static void encode_instruction(asmjit::a64::Assembler& assembler, Line& line,
                                   const native::FrameLayout& frame);
    static void encode_jump_if(asmjit::a64::Assembler& assembler, const native::Condition& condition,
                               Label target);

    std::map<std::array<uint32_t, 4>, uint32_t> constants_; ///< each one's index
};

} // namespace mygpu::device::vir::neon
