// SPDX-License-Identifier: MIT
// The draws whose geometry has yet to run, cut into work items of about equal cost.
//
// Lay all chunks end to end, each as long as its cost. Item n is then those that start in the nth stretch of
// kItemCost: part of a large draw, or many small ones. Any core can find an item from its number alone.
#pragma once

#include <cstdint>
#include <vector>

#include "mygpu/device/function_ref.h"
#include "mygpu/device/raster/draw.h"

namespace mygpu::device::pass {

class DrawQueue {
public:
    void push(const raster::Draw& draw);
    void clear();

    [[nodiscard]] uint64_t items() const { return (cost_ + kItemCost - 1) / kItemCost; }
    /// Whether running it would take longer than waking a thread.
    [[nodiscard]] bool is_worth_sharing() const { return work_ >= 4 * kItemCost; }
    /// Whether to start on it while more draws are being read.
    [[nodiscard]] bool is_worth_starting() const { return items() >= 8; }
    /// No more should be pushed, lest the costs overflow.
    [[nodiscard]] bool full() const { return cost_ > kMaxDrawCost; }
    /// Calls `visit` with each draw of an item, its first chunk there and the end of them.
    void for_each_part(uint64_t item, FunctionRef<void(const raster::Draw&, uint64_t, uint64_t)> visit) const;

private:
    static constexpr uint64_t kItemCost = 1024;
    static constexpr uint64_t kMaxDrawCost = uint64_t{1} << 62;

    struct Entry {
        const raster::Draw* draw = nullptr;
        uint64_t start = 0;
        uint64_t chunks = 0;
        uint64_t chunk_cost = 0;
        bool whole = false; ///< all the draw's chunks count as one
    };

    std::vector<Entry> entries_;
    uint64_t cost_ = 0;
    uint64_t work_ = 0; ///< like the cost, but a chunk may count for more than an item
};

} // namespace mygpu::device::pass
