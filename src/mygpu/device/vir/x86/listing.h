// SPDX-License-Identifier: MIT
// Machine instructions that are written down but not yet encoded.
//
// The register allocator makes one pass, and learns only later which values need a store at their definition,
// where their slots are, and what an edge must move. A listing leaves those open until it is encoded.
#pragma once

#include <map>
#include <unordered_map>
#include <utility>

#include <asmjit/core.h>
#include <asmjit/x86/x86assembler.h>

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir::x86 {

using asmjit::Imm;
using asmjit::InstId;
using asmjit::Label;
using asmjit::Operand;
using asmjit::x86::CondCode;
using asmjit::x86::Gp;
using asmjit::x86::Mem;
using asmjit::x86::Vec;
namespace Inst = asmjit::x86::Inst;

/// Points at the routine's locals. Spills lie below them.
inline constexpr asmjit::x86::Gpq kFrame = asmjit::x86::rbx;
/// Where a suspended routine keeps the address at which it goes on.
inline constexpr int32_t kResumeOffset_B = -8;
/// Stands for two vectors' worth of the frame, which no instruction leaves anything in.
inline constexpr Id kScratchSlot = 0;

struct FrameLayout {
    std::vector<int32_t> offsets_B;       ///< from kFrame, for each value that has a slot
    std::vector<uint8_t> stored_at_birth; ///< for each value
    uint32_t size_B = 0;
};

struct Encoding {
    std::vector<uint8_t> bytes; ///< constants and code, which run at any 64-byte aligned address
    size_t run_offset_B = 0;
    size_t resume_offset_B = 0;
    std::string text;
};

class Listing {
public:
    using Gap = uint32_t;

    explicit Listing(size_t expected_lines);

    template <typename... Operands>
    void emit(InstId id, const Operands&... operands)
    {
        Line& line = lines_.emplace_back();
        line.id = id;
        line.decoration = std::exchange(next_, {});
        [[maybe_unused]] Operand* to = line.operands.data();
        ((*to++ = operands), ...);
    }
    /// The next instruction writes only the lanes of mask register `k`, if that is not zero.
    Listing& masked(uint32_t k, bool zeroes = false)
    {
        next_.mask = static_cast<uint8_t>(k);
        next_.zeroes = zeroes && k != 0;
        return *this;
    }
    /// The next instruction rounds towards minus infinity.
    void round_down() { next_.rounds_down = true; }
    /// The next instruction is dropped if, in the end, `value` is stored at its definition.
    void unless_stored_at_birth(Id value) { next_.superseded_by = value; }

    /// The latest instruction or label.
    [[nodiscard]] uint32_t last_line() const { return static_cast<uint32_t>(lines_.size() - 1); }
    /// Moves the latest instruction to just after an earlier one. Nothing else may be emitted afterwards.
    void move_after(uint32_t line);

    Label new_label() { return Label(label_count_++); }
    void bind(Label label) { emit(Inst::kIdNone, label); }
    void jump(Label label) { emit(Inst::kIdJmp, label); }
    void jump_if(CondCode condition, Label label) { emit(Inst::jccFromCond(condition), label); }
    static Label run_entry() { return Label(kRunLabel); }
    static Label resume_entry() { return Label(kResumeLabel); }

    /// Code between these two goes after all the code around it.
    void begin_apart();
    void end_apart();
    /// Leaves room here for code that is written later, between begin_filling and end_filling.
    Gap leave_gap();
    void begin_filling(Gap gap);
    void end_filling();

    static Mem slot(Id value, uint32_t size_B, int32_t offset_B = 0);
    Mem constant(uint32_t word);
    Mem constant(const Lanes& lanes, uint32_t size_B);

    Encoding encode(const FrameLayout& frame, bool with_text);

private:
    enum : uint32_t { kVectorsLabel, kWordsLabel, kRunLabel, kResumeLabel, kFirstFreeLabel };

    struct Decoration {
        Id superseded_by = 0;
        uint32_t follower = 0; ///< the line that was moved to after this one
        bool rounds_down = false;
        uint8_t mask = 0;
        bool zeroes = false;
    };
    struct Line {
        InstId id = 0;
        Decoration decoration;
        std::array<Operand, 4> operands;
    };
    struct Block {
        uint32_t begin = 0;
        uint32_t end = 0;
        uint32_t distance = 0; ///< how many times over it is apart
    };

    void open_block();
    void close_block();
    std::vector<Line*> lines_in_order(const FrameLayout& frame);
    void shorten_jumps(std::vector<Line*>& lines) const;

    std::vector<Line> lines_;
    Decoration next_;
    std::vector<Block> blocks_{1};
    uint32_t open_block_ = 0;
    uint32_t distance_ = 0;
    uint32_t moved_lines_ = 0;
    uint32_t label_count_ = kFirstFreeLabel;
    std::unordered_map<uint32_t, uint32_t> words_; ///< each constant's index
    std::map<Lanes, uint32_t> vectors_;
};

} // namespace mygpu::device::vir::x86
