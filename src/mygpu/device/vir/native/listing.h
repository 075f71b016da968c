// SPDX-License-Identifier: MIT
// Machine instructions that are written down but not yet encoded.
//
// The register allocator makes one pass, and learns only later which values need a store at their definition,
// where their slots are, and what an edge must move. A listing leaves those open until it is encoded.
#pragma once

#include <utility>

#include <asmjit/core.h>

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir::native {

using asmjit::Imm;
using asmjit::InstId;
using asmjit::Label;
using asmjit::Operand;

/// Where a suspended routine keeps the address at which it goes on. Like every slot, it lies below the
/// locals.
inline constexpr int32_t kResumeOffset_B = -8;
/// Stands for two vectors' worth of the frame, which no instruction leaves anything in.
inline constexpr Id kScratchSlot = 0;

struct FrameLayout {
    std::vector<int32_t> offsets_B;       ///< from the locals, for each value that has a slot
    std::vector<uint8_t> stored_at_birth; ///< for each value
    uint32_t size_B = 0;
};

struct Encoding {
    std::vector<uint8_t> bytes; ///< constants and code, which run at any 64-byte aligned address
    size_t run_offset_B = 0;
    size_t resume_offset_B = 0;
    std::string text;
};

/// When a jump is taken. Flipping the lowest bit of the code negates it, on every CPU that we know.
struct Condition {
    uint32_t code = 0;
    Operand tested; ///< a register, for a jump that does not go by the flags

    [[nodiscard]] Condition operator!() const { return {code ^ 1U, tested}; }
};

/// Each code generator derives from this, to add its constants and to encode.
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
    /// The next instruction is dropped if, in the end, `value` is stored at its definition.
    void unless_stored_at_birth(Id value) { next_.superseded_by = value; }

    /// The latest instruction or label.
    [[nodiscard]] uint32_t last_line() const { return static_cast<uint32_t>(lines_.size() - 1); }
    /// Moves the latest instruction to just after an earlier one. Nothing else may be emitted afterwards.
    void move_after(uint32_t line);

    Label new_label() { return Label(label_count_++); }
    /// For a place that is reached through its address, and so stays although no jump names it.
    Label new_landing_label();
    void bind(Label label) { emit_control(Kind::Label, label); }
    void jump(Label label) { emit_control(Kind::Jump, label); }
    void jump_if(const Condition& condition, Label label) { emit_control(Kind::JumpIf, label, condition); }
    /// Says that the latest instruction jumps to an address, so that what follows it needs a label to be
    /// reached.
    void end_flow() { lines_.back().decoration.ends_flow = true; }
    static Label run_entry() { return Label(kRunLabel); }
    static Label resume_entry() { return Label(kResumeLabel); }

    /// Code between these two goes after all the code around it.
    void begin_apart();
    void end_apart();
    /// Leaves room here for code that is written later, between begin_filling and end_filling.
    Gap leave_gap();
    void begin_filling(Gap gap);
    void end_filling();

protected:
    enum : uint32_t { kVectorsLabel, kWordsLabel, kRunLabel, kResumeLabel, kFirstFreeLabel };
    /// Until the frame is laid out, a slot's address has a virtual base register that names its value.
    static constexpr uint32_t kFirstSlotRegister = Operand::kVirtIdMin;

    /// All but an Instruction have their label as the first operand. JumpIf has its condition's code as its
    /// id, and the tested register as the second operand.
    enum class Kind : uint8_t { Instruction, Label, Jump, JumpIf };
    struct Decoration {
        Id superseded_by = 0;
        uint32_t follower = 0; ///< the line that was moved to after this one
        asmjit::InstOptions options{};
        uint8_t mask_register = 0;
        bool ends_flow = false;
        Kind kind = Kind::Instruction;
    };
    struct Line {
        InstId id = 0;
        Decoration decoration;
        std::array<Operand, 4> operands;

        [[nodiscard]] bool is(Kind kind) const { return decoration.kind == kind; }
        [[nodiscard]] Label label() const { return operands[0].as<Label>(); }
    };

    Decoration& next_decoration() { return next_; }
    /// The lines in their final order, without needless jumps.
    std::vector<Line*> finished_lines(const FrameLayout& frame);
    /// Gives the assembler our labels.
    void prepare(asmjit::BaseAssembler& assembler) const;
    static Encoding encoding_of(const asmjit::CodeHolder& holder, const asmjit::StringLogger& logger);
    /// Throws if asmjit has failed.
    static void check(asmjit::Error error, InstId id = 0);

private:
    struct Block {
        uint32_t begin = 0;
        uint32_t end = 0;
        uint32_t distance = 0; ///< how many times over it is apart
    };

    void emit_control(Kind kind, Label label, const Condition& condition = {})
    {
        next_.kind = kind;
        next_.ends_flow = kind == Kind::Jump;
        emit(condition.code, label, condition.tested);
    }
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
    std::vector<uint32_t> landings_{kRunLabel, kResumeLabel};
};

} // namespace mygpu::device::vir::native
