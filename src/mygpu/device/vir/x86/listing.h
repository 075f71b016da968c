// SPDX-License-Identifier: MIT
// x86 instructions that are written down but not yet encoded, and their constants.
#pragma once

#include <map>
#include <unordered_map>

#include <asmjit/x86/x86assembler.h>

#include "mygpu/device/vir/native/listing.h"

namespace mygpu::device::vir::x86 {

using asmjit::Imm;
using asmjit::InstId;
using asmjit::Label;
using asmjit::Operand;
using asmjit::x86::CondCode;
using asmjit::x86::Gp;
using asmjit::x86::Mem;
using asmjit::x86::Vec;
using native::kScratchSlot;
namespace Inst = asmjit::x86::Inst;

/// Points at the routine's locals. Spills lie below them.
inline constexpr asmjit::x86::Gpq kFrame = asmjit::x86::rbx;

inline native::Condition when(CondCode flags)
{
    return {.code = static_cast<uint32_t>(flags)};
}

class X86Listing : public native::Listing {
public:
    using Listing::Listing;

    /// The next instruction writes only the lanes of mask register `k`, if that is not zero.
    X86Listing& masked(uint32_t k, bool zeroes = false)
    {
        next_decoration().mask_register = static_cast<uint8_t>(k);
        if (zeroes && k != 0)
            next_decoration().options |= asmjit::InstOptions::kX86_ZMask;
        return *this;
    }
    /// The next instruction rounds towards minus infinity.
    void round_down()
    {
        next_decoration().options |= asmjit::InstOptions::kX86_ER | asmjit::InstOptions::kX86_RD_SAE;
    }

    static Mem slot(Id value, uint32_t size_B, int32_t offset_B = 0);
    Mem constant(uint32_t word);
    Mem constant(const Lanes& lanes, uint32_t size_B);

    native::Encoding encode(const native::FrameLayout& frame, bool with_text);

private:
    static void encode_instruction(asmjit::x86::Assembler& assembler, Line& line,
                                   const native::FrameLayout& frame);

    std::unordered_map<uint32_t, uint32_t> words_; ///< each constant's index
    std::map<Lanes, uint32_t> vectors_;
};

} // namespace mygpu::device::vir::x86
