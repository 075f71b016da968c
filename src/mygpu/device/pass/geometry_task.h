// SPDX-License-Identifier: MIT
// Runs the geometry of some queued draws into the bins. Its parts are the queue's work items.
#pragma once

#include <functional>

#include "mygpu/device/pass/bin_budget.h"
#include "mygpu/device/pass/bin_store.h"
#include "mygpu/device/pass/draw_queue.h"

namespace mygpu::device::pass {

class GeometryTask final : public Task {
public:
    /// Called in the middle of an item that has overfilled the bins, while no other core is binning. It must
    /// draw all that the items up to that one have binned.
    using DrawEarly = std::function<void(uint64_t item)>;

    GeometryTask(BinBudget& budget, DrawEarly draw_early);

    /// Takes the queue's draws in place of the last ones, and leaves it empty.
    void take_draws(DrawQueue& queue);
    /// Call before each launch.
    void prepare(BinStore& store, const raster::Box& area, uint32_t cores);
    /// The task ends early when the budget is spent. It can go on, with other bins, where it stopped.
    [[nodiscard]] bool has_items_left() const { return next_.load(std::memory_order_relaxed) < items_; }
    void drop_items() { items_ = 0; }

    bool run_part(Core& core, uint32_t seat) override;

private:
    class ItemSink;

    BinBudget& budget_;
    DrawEarly draw_early_;
    DrawQueue queue_;
    BinStore* store_ = nullptr;
    raster::Box area_;
    uint64_t items_ = 0;
    uint64_t items_before_ = 0; ///< so that the numbers in the bins go on rising
    /// Items are taken in order and always finished, so those that are binned are all the ones before this.
    alignas(64) std::atomic<uint64_t> next_{0};
};

} // namespace mygpu::device::pass
