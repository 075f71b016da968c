// SPDX-License-Identifier: MIT
// Puts a listing in order, and tidies its jumps.
#include "mygpu/device/vir/native/listing.h"

#include <algorithm>
#include <cstdio>
#include <new>
#include <numeric>
#include <stdexcept>

namespace mygpu::device::vir::native {

void Listing::check(asmjit::Error error, InstId id)
{
    if (error == asmjit::kErrorOk)
        return;
    if (error == asmjit::kErrorOutOfMemory)
        throw std::bad_alloc();
    std::fprintf(stderr, "mygpu: machine instruction %u cannot be encoded: %s\n", id,
                 asmjit::DebugUtils::errorAsString(error));
    throw std::logic_error("a routine cannot be encoded");
}

Listing::Listing(size_t expected_lines)
{
    lines_.reserve(expected_lines);
}

Label Listing::new_landing_label()
{
    landings_.push_back(label_count_);
    return new_label();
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
    const auto is_label = [](const Line* line) { return line->is(Kind::Label); };
    const auto is_jump = [](const Line* line) { return line->is(Kind::Jump) || line->is(Kind::JumpIf); };
    const auto label_of = [](const Line* line) { return line->operands[0].id(); };

    // Walking backwards finds the final target of every chain that leads forwards.
    std::vector<uint32_t> target(label_count_);
    std::iota(target.begin(), target.end(), 0);
    const Line* next = nullptr;
    for (auto line = lines.rbegin(); line != lines.rend(); ++line) {
        if (!is_label(*line))
            next = *line;
        else if (next != nullptr && next->is(Kind::Jump))
            target[label_of(*line)] = target[label_of(next)];
    }

    std::vector<uint8_t> is_used(label_count_);
    for (const uint32_t label : landings_)
        is_used[label] = 1;
    for (Line* line : lines) {
        if (is_jump(line)) {
            line->operands[0] = Label(target[label_of(line)]);
            is_used[label_of(line)] = 1;
        }
    }

    size_t kept = 0;
    for (Line* line : lines) {
        if (is_label(line) ? is_used[label_of(line)] == 0 : kept > 0 && lines[kept - 1]->decoration.ends_flow)
            continue;
        size_t end = kept;
        while (is_label(line) && end > 0 && is_label(lines[end - 1]))
            --end;
        if (is_label(line) && end > 1 && lines[end - 1]->is(Kind::Jump)) {
            Line* before = lines[end - 2];
            const bool is_skipped = before->is(Kind::JumpIf) && label_of(before) == label_of(line);
            if (is_skipped) {
                before->id = (!Condition{.code = before->id}).code;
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

std::vector<Listing::Line*> Listing::finished_lines(const FrameLayout& frame)
{
    std::vector<Line*> lines = lines_in_order(frame);
    shorten_jumps(lines);
    return lines;
}

void Listing::prepare(asmjit::BaseAssembler& assembler) const
{
    for (uint32_t i = 0; i < label_count_; ++i)
        check(assembler.newLabel().isValid() ? asmjit::kErrorOk : asmjit::kErrorOutOfMemory);
}

Encoding Listing::encoding_of(const asmjit::CodeHolder& holder, const asmjit::StringLogger& logger)
{
    const asmjit::CodeBuffer& buffer = holder.textSection()->buffer();
    return {{buffer.begin(), buffer.end()},
            holder.labelOffset(run_entry()),
            holder.labelOffset(resume_entry()),
            logger.data()};
}

} // namespace mygpu::device::vir::native
