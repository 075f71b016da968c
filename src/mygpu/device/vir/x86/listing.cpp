// SPDX-License-Identifier: MIT
// Puts a listing in order, tidies its jumps and encodes it with asmjit.
#include "mygpu/device/vir/x86/listing.h"

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <new>
#include <numeric>
#include <stdexcept>

namespace mygpu::device::vir::x86 {
namespace {

/// Until the frame is laid out, a slot's address has a virtual base register that names its value.
constexpr uint32_t kFirstSlotRegister = Operand::kVirtIdMin;

void check(asmjit::Error error, InstId id = 0)
{
    if (error == asmjit::kErrorOk)
        return;
    if (error == asmjit::kErrorOutOfMemory)
        throw std::bad_alloc();
    std::fprintf(stderr, "mygpu: x86 instruction %u cannot be encoded: %s\n", id,
                 asmjit::DebugUtils::errorAsString(error));
    throw std::logic_error("a routine cannot be encoded");
}

std::optional<CondCode> condition_of(InstId id)
{
    for (uint32_t code = 0; code <= static_cast<uint32_t>(CondCode::kMaxValue); ++code) {
        if (Inst::jccFromCond(static_cast<CondCode>(code)) == id)
            return static_cast<CondCode>(code);
    }
    return std::nullopt;
}

void resolve_slot(Operand& operand, const FrameLayout& frame)
{
    if (!operand.isMem())
        return;
    Mem& memory = operand.as<Mem>();
    if (memory.hasBaseReg() && memory.baseId() >= kFirstSlotRegister) {
        memory.addOffsetLo32(frame.offsets_B[memory.baseId() - kFirstSlotRegister]);
        memory.setBaseId(kFrame.id());
    }
}

template <typename Pool>
void embed(asmjit::x86::Assembler& assembler, Label label, const Pool& pool)
{
    std::vector<typename Pool::key_type> values(pool.size());
    for (const auto& [value, index] : pool)
        values[index] = value;
    check(assembler.bind(label));
    check(assembler.embed(values.data(), values.size() * sizeof values[0]));
}

} // namespace

Listing::Listing(size_t expected_lines)
{
    lines_.reserve(expected_lines);
}

void Listing::open_block()
{
    open_block_ = static_cast<uint32_t>(blocks_.size());
    blocks_.push_back({static_cast<uint32_t>(lines_.size()), 0, distance_});
}

void Listing::close_block()
{
    blocks_[open_block_].end = static_cast<uint32_t>(lines_.size()) - moved_lines_;
}

void Listing::move_after(uint32_t line)
{
    lines_.back().decoration.follower = std::exchange(lines_[line].decoration.follower, last_line());
    ++moved_lines_;
}

void Listing::begin_apart()
{
    close_block();
    ++distance_;
    open_block();
}

void Listing::end_apart()
{
    close_block();
    --distance_;
    open_block();
}

Listing::Gap Listing::leave_gap()
{
    close_block();
    blocks_.push_back({0, 0, distance_});
    open_block();
    return open_block_ - 1;
}

void Listing::begin_filling(Gap gap)
{
    close_block();
    open_block_ = gap;
    blocks_[gap].begin = static_cast<uint32_t>(lines_.size());
}

void Listing::end_filling()
{
    close_block();
    open_block();
}

Mem Listing::slot(Id value, uint32_t size_B, int32_t offset_B)
{
    return asmjit::x86::ptr(asmjit::x86::Gpq(kFirstSlotRegister + value), offset_B, size_B);
}

Mem Listing::constant(uint32_t word)
{
    const uint32_t index = words_.try_emplace(word, static_cast<uint32_t>(words_.size())).first->second;
    return asmjit::x86::ptr(Label(kWordsLabel), static_cast<int32_t>(index * sizeof word), sizeof word);
}

Mem Listing::constant(const Lanes& lanes, uint32_t size_B)
{
    const uint32_t index = vectors_.try_emplace(lanes, static_cast<uint32_t>(vectors_.size())).first->second;
    return asmjit::x86::ptr(Label(kVectorsLabel), static_cast<int32_t>(index * sizeof lanes), size_B);
}

std::vector<Listing::Line*> Listing::lines_in_order(const FrameLayout& frame)
{
    close_block();
    std::stable_sort(blocks_.begin(), blocks_.end(),
                     [](const Block& a, const Block& b) { return a.distance < b.distance; });
    std::vector<Line*> lines;
    lines.reserve(lines_.size());
    for (const Block& block : blocks_) {
        for (uint32_t index = block.begin; index < block.end; ++index) {
            const Decoration& decoration = lines_[index].decoration;
            if (frame.stored_at_birth[decoration.superseded_by] == 0)
                lines.push_back(&lines_[index]);
            for (uint32_t next = decoration.follower; next != 0; next = lines_[next].decoration.follower)
                lines.push_back(&lines_[next]);
        }
    }
    return lines;
}

/// Edges that turned out to need no code leave jumps to jumps, over jumps, and to the next instruction.
void Listing::shorten_jumps(std::vector<Line*>& lines) const
{
    const auto is_label = [](const Line* line) { return line->id == Inst::kIdNone; };
    const auto is_jump = [&](const Line* line) { return !is_label(line) && line->operands[0].isLabel(); };
    const auto label_of = [](const Line* line) { return line->operands[0].id(); };

    // Walking backwards finds the final target of every chain that leads forwards.
    std::vector<uint32_t> target(label_count_);
    std::iota(target.begin(), target.end(), 0);
    const Line* next = nullptr;
    for (auto line = lines.rbegin(); line != lines.rend(); ++line) {
        if (!is_label(*line))
            next = *line;
        else if (next != nullptr && next->id == Inst::kIdJmp && is_jump(next))
            target[label_of(*line)] = target[label_of(next)];
    }

    std::vector<uint8_t> is_used(label_count_);
    is_used[kRunLabel] = is_used[kResumeLabel] = 1;
    for (Line* line : lines) {
        if (is_jump(line)) {
            line->operands[0] = Label(target[label_of(line)]);
            is_used[label_of(line)] = 1;
        } else if (line->id == Inst::kIdLea && line->operands[1].as<Mem>().hasBaseLabel()) {
            is_used[line->operands[1].as<Mem>().baseId()] = 1;
        }
    }

    size_t kept = 0;
    for (Line* line : lines) {
        if (is_label(line) ? is_used[label_of(line)] == 0 : kept > 0 && lines[kept - 1]->id == Inst::kIdJmp)
            continue;
        size_t end = kept;
        while (is_label(line) && end > 0 && is_label(lines[end - 1]))
            --end;
        if (is_label(line) && end > 1 && lines[end - 1]->id == Inst::kIdJmp && is_jump(lines[end - 1])) {
            Line* before = lines[end - 2];
            const bool is_skipped = is_jump(before) && label_of(before) == label_of(line);
            if (is_skipped) {
                before->id = Inst::jccFromCond(asmjit::x86::negateCond(*condition_of(before->id)));
                before->operands[0] = lines[end - 1]->operands[0];
            }
            if (is_skipped || label_of(lines[end - 1]) == label_of(line)) {
                std::copy(&lines[end], &lines[kept], &lines[end - 1]);
                --kept;
            }
        }
        lines[kept++] = line;
    }
    lines.resize(kept);
}

Encoding Listing::encode(const FrameLayout& frame, bool with_text)
{
    std::vector<Line*> lines = lines_in_order(frame);
    shorten_jumps(lines);

    asmjit::CodeHolder holder;
    check(holder.init(asmjit::Environment::host()));
    asmjit::x86::Assembler assembler(&holder);
    for (uint32_t i = 0; i < label_count_; ++i)
        check(assembler.newLabel().isValid() ? asmjit::kErrorOk : asmjit::kErrorOutOfMemory);
    embed(assembler, Label(kVectorsLabel), vectors_);
    embed(assembler, Label(kWordsLabel), words_);
    check(assembler.align(asmjit::AlignMode::kZero, 64));

    asmjit::StringLogger logger;
    logger.addFlags(asmjit::FormatFlags::kMachineCode);
    if (with_text)
        assembler.setLogger(&logger);
    for (Line* line : lines) {
        auto& operands = line->operands;
        if (line->id == Inst::kIdNone) {
            check(assembler.bind(operands[0].as<Label>()));
            continue;
        }
        for (Operand& operand : operands)
            resolve_slot(operand, frame);
        if (line->decoration.mask != 0)
            assembler.k(asmjit::x86::KReg(line->decoration.mask));
        if (line->decoration.zeroes)
            assembler.z();
        if (line->decoration.rounds_down)
            assembler.rd_sae();
        const std::array<asmjit::Operand_, 3> rest = {operands[3], Operand(), Operand()};
        check(assembler._emit(line->id, operands[0], operands[1], operands[2], rest.data()), line->id);
    }
    assembler.resetLogger();

    const asmjit::CodeBuffer& buffer = holder.textSection()->buffer();
    return {{buffer.begin(), buffer.end()},
            holder.labelOffset(run_entry()),
            holder.labelOffset(resume_entry()),
            logger.data()};
}

} // namespace mygpu::device::vir::x86
