// SPDX-License-Identifier: MIT
// Liveness, one value at a time: from each read, back along the edges to the writes that reach it.
#include "compiler/mygpu/ir/live_ranges.h"

#include <algorithm>

namespace mygpu::compiler {
namespace {

bool begins_earlier(const LiveSpan& a, const LiveSpan& b)
{
    return a.begin < b.begin;
}

void fuse_touching_spans(LiveRange& range)
{
    size_t kept = 0;
    for (const LiveSpan span : range) {
        if (kept > 0 && span.begin <= range[kept - 1].end)
            range[kept - 1].end = std::max(range[kept - 1].end, span.end);
        else
            range[kept++] = span;
    }
    range.resize(kept);
}

class Liveness {
public:
    explicit Liveness(const Shader& shader)
        : blocks_(shader.blocks), ranges_(shader.value_count), live_in_(shader.value_count),
          live_out_(shader.blocks.size(), shader.value_count)
    {
    }

    std::vector<LiveRange> find()
    {
        for (uint32_t block = 0; block < blocks_.size(); block++)
            scan_block(block);
        starts_.push_back(position_);
        for (Value value = 0; value < ranges_.size(); value++) {
            if (!live_in_[value].empty())
                spread(value);
        }
        return std::move(ranges_);
    }

private:
    /// Records the spans that the block shows on its own, and which values must come into it.
    void scan_block(uint32_t index)
    {
        const uint32_t start = position_;
        starts_.push_back(start);
        auto write = [&](const Operand& operand) {
            ranges_[operand.value].push_back({position_, position_ + 1});
        };
        auto read_until = [&](const Operand& operand, uint32_t end) {
            LiveRange& range = ranges_[operand.value];
            if (range.empty() || range.back().begin < start) {
                range.push_back({start, end});
                live_in_[operand.value].push_back(index);
            }
            range.back().end = end;
        };

        const Block& block = blocks_[index];
        for (const Phi& phi : block.phis)
            write(phi.result);
        position_++;
        for (const Instruction& instruction : block.code) {
            position_++;
            for_each_read(instruction, [&](const Operand& operand) { read_until(operand, position_); });
            for_each_write(instruction, write);
            position_++;
        }
        for (const uint32_t successor : block.successors) {
            const size_t edge = blocks_[successor].predecessor_index(index);
            for (const Phi& phi : blocks_[successor].phis) {
                if (is_value(phi.sources[edge]))
                    read_until(phi.sources[edge], position_);
            }
        }
    }

    void spread(Value value)
    {
        LiveRange& range = ranges_[value];
        std::vector<uint32_t>& pending = live_in_[value];
        whole_blocks_.clear();
        while (!pending.empty()) {
            const uint32_t block = pending.back();
            pending.pop_back();
            for (const uint32_t predecessor : blocks_[block].predecessors) {
                if (live_out_[predecessor] == value)
                    continue;
                live_out_[predecessor] = value;
                const LiveSpan whole{starts_[predecessor], starts_[predecessor + 1]};
                const auto next =
                    std::lower_bound(range.begin(), range.end(), LiveSpan{whole.end}, begins_earlier);
                if (next != range.begin() && next[-1].begin >= whole.begin) {
                    next[-1].end = whole.end;
                } else {
                    whole_blocks_.push_back(whole);
                    pending.push_back(predecessor);
                }
            }
        }
        std::sort(whole_blocks_.begin(), whole_blocks_.end(), begins_earlier);
        range = join(range, whole_blocks_);
    }

    const std::vector<Block>& blocks_;
    std::vector<LiveRange> ranges_;
    std::vector<std::vector<uint32_t>>
        live_in_;                 ///< for each value, blocks whose predecessors are yet to visit
    std::vector<Value> live_out_; ///< for each block, the last value found live at its end
    std::vector<uint32_t> starts_;
    LiveRange whole_blocks_;
    uint32_t position_ = 0;
};

} // namespace

std::vector<LiveRange> find_live_ranges(const Shader& shader)
{
    return Liveness(shader).find();
}

bool overlap(const LiveRange& a, const LiveRange& b)
{
    auto x = a.begin();
    auto y = b.begin();
    while (x != a.end() && y != b.end()) {
        if (x->end <= y->begin)
            ++x;
        else if (y->end <= x->begin)
            ++y;
        else
            return true;
    }
    return false;
}

LiveRange join(const LiveRange& a, const LiveRange& b)
{
    LiveRange both(a.size() + b.size());
    std::merge(a.begin(), a.end(), b.begin(), b.end(), both.begin(), begins_earlier);
    fuse_touching_spans(both);
    return both;
}

std::vector<Interval> find_intervals(const Shader& shader)
{
    const std::vector<LiveRange> ranges = find_live_ranges(shader);
    std::vector<Interval> intervals;
    for (Value value = 0; value < ranges.size(); value++) {
        if (!ranges[value].empty())
            intervals.push_back({value, {ranges[value].front().begin, ranges[value].back().end}});
    }
    std::stable_sort(intervals.begin(), intervals.end(),
                     [](const Interval& a, const Interval& b) { return begins_earlier(a.span, b.span); });
    return intervals;
}

} // namespace mygpu::compiler
