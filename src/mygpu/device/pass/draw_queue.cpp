// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/draw_queue.h"

#include <algorithm>

namespace mygpu::device::pass {

void DrawQueue::push(const raster::Draw& draw)
{
    Entry entry = {&draw, cost_, 1, kLanes};
    if (draw.geometry != nullptr) {
        entry.chunks = draw.geometry->chunks;
        entry.chunk_cost = std::clamp<uint64_t>(draw.geometry->chunk_cost, kLanes, kItemCost);
    }
    if (draw.indivisible) {
        entry.chunk_cost = std::min(std::min(entry.chunks, kItemCost) * entry.chunk_cost, kItemCost);
        entry.chunks = 1;
        entry.whole = true;
    }
    if (entry.chunks > kMaxDrawCost / entry.chunk_cost)
        raise_fault(FaultKind::BadPacket, "a draw is too large");
    entries_.push_back(entry);
    cost_ += entry.chunks * entry.chunk_cost;
    if (draw.geometry != nullptr && !is_worth_sharing())
        work_ += std::min(draw.geometry->chunks, kItemCost) * draw.geometry->chunk_cost;
}

void DrawQueue::clear()
{
    entries_.clear();
    cost_ = work_ = 0;
}

void DrawQueue::for_each_part(uint64_t item,
                              FunctionRef<void(const raster::Draw&, uint64_t, uint64_t)> visit) const
{
    const uint64_t begin = item * kItemCost;
    const uint64_t end = begin + kItemCost;
    auto entry = std::upper_bound(entries_.begin(), entries_.end(), begin,
                                  [](uint64_t cost, const Entry& e) { return cost < e.start; });
    for (--entry; entry != entries_.end() && entry->start < end; ++entry) {
        const auto chunks_before = [&](uint64_t cost) {
            return cost <= entry->start
                       ? 0
                       : std::min(entry->chunks,
                                  (cost - entry->start + entry->chunk_cost - 1) / entry->chunk_cost);
        };
        if (chunks_before(begin) != chunks_before(end))
            visit(*entry->draw, chunks_before(begin),
                  entry->whole ? entry->draw->geometry->chunks : chunks_before(end));
    }
}

} // namespace mygpu::device::pass
