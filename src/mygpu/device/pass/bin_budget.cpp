// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/bin_budget.h"

#include <algorithm>

namespace mygpu::device::pass {
namespace {

/// Bins that stay in the last-level cache repay the extra rounds.
constexpr size_t kBase_B = size_t{8} << 20;
constexpr size_t kPerCore_B = size_t{2} << 20;

} // namespace

BinBudget::BinBudget(uint32_t cores) : budget_B_(kBase_B + cores * kPerCore_B)
{
    waiting_items_.reserve(cores);
}

BinBudget::Binning::Binning(BinBudget& budget) : budget_(budget)
{
    ++budget_.binning_;
}

BinBudget::Binning::~Binning()
{
    --budget_.binning_;
    if (budget_.any_waiting_) [[unlikely]] {
        const std::lock_guard lock(budget_.mutex_);
        budget_.changed_.notify_all();
    }
}

void BinBudget::wait_for_turn(uint64_t item)
{
    std::unique_lock lock(mutex_);
    spend_all();
    any_waiting_ = true;
    waiting_items_.push_back(item);
    changed_.notify_all();
    changed_.wait(lock, [&] {
        return waiting_items_.size() == binning_ &&
               item == *std::min_element(waiting_items_.begin(), waiting_items_.end());
    });
    std::erase(waiting_items_, item);
    any_waiting_ = !waiting_items_.empty();
}

} // namespace mygpu::device::pass
