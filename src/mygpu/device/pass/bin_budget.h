// SPDX-License-Identifier: MIT
// Bounds the memory in the bins.
//
// Once the budget is spent, cores take no more work items, and the tiles are drawn when all have finished
// theirs. But tessellation and geometry shaders can make gigabytes of a single item. A core whose item grows
// too large therefore waits until the item is the earliest that is unfinished, and no other core is binning.
// It can then draw everything up to there, and go on with empty bins.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <vector>

namespace mygpu::device::pass {

class BinBudget {
public:
    /// What one item may put into the bins at a time.
    static constexpr size_t kItem_B = size_t{32} << 20;

    /// A core holds one for as long as it has an item, or may take one.
    class Binning {
    public:
        explicit Binning(BinBudget& budget);
        ~Binning();
        Binning(const Binning&) = delete;
        Binning& operator=(const Binning&) = delete;

    private:
        BinBudget& budget_;
    };

    explicit BinBudget(uint32_t cores);

    [[nodiscard]] size_t size_B() const { return budget_B_; }
    [[nodiscard]] bool spent() const { return used_B_ >= budget_B_; }
    void spend(size_t size_B) { used_B_ += size_B; }
    void spend_all() { spend(budget_B_); }
    void renew() { used_B_ = 0; }

    /// Spends the budget. Returns when the caller has the bins to itself, which lasts to the end of its item.
    void wait_for_turn(uint64_t item);

private:
    size_t budget_B_;
    std::atomic<size_t> used_B_{0};
    std::atomic<bool> any_waiting_{false};
    alignas(64) std::atomic<size_t> binning_{0};

    alignas(64) std::mutex mutex_; ///< for the rest
    std::condition_variable changed_;
    std::vector<uint64_t> waiting_items_;
};

} // namespace mygpu::device::pass
