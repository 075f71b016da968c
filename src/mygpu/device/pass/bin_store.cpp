// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/bin_store.h"

#include <algorithm>

namespace mygpu::device::pass {

void BinStore::Seat::empty()
{
    setup.bins().reset();
    feedback.reset();
}

void BinStore::begin(const raster::Target& target)
{
    bins.reset(target);
    for (const std::unique_ptr<Seat>& seat : seats_) {
        if (seat)
            seat->empty();
    }
}

BinStore::Seat& BinStore::seat(uint32_t index)
{
    if (!seats_[index])
        seats_[index] = std::make_unique<Seat>(kernels_);
    return *seats_[index];
}

void BinStore::write_feedback(Cores& cores, uint64_t last_item)
{
    std::vector<geometry::FeedbackLog::Entry> entries;
    for (const std::unique_ptr<Seat>& seat : seats_) {
        if (seat)
            seat->feedback.move_up_to(last_item, entries);
    }
    if (!entries.empty())
        geometry::FeedbackLog::write(cores, entries);
}

size_t BinStore::used_B() const
{
    size_t used_B = 0;
    for (const std::unique_ptr<Seat>& seat : seats_)
        used_B += seat ? seat->used_B() : 0;
    return used_B;
}

std::shared_ptr<BinStore> BinStorePool::take()
{
    // Two stores take turns in a long pass. The others serve runs of small passes, and must not each keep the
    // memory of a large one.
    constexpr size_t kLargeStores = 2;
    constexpr size_t kSmallStore_B = size_t{2} << 20;
    const auto is_free = [](const std::shared_ptr<BinStore>& store) { return store.use_count() == 1; };
    for (size_t i = stores_.size(); i-- > kLargeStores;) {
        if (is_free(stores_[i]) && stores_[i]->used_B() > kSmallStore_B)
            stores_.erase(stores_.begin() + static_cast<ptrdiff_t>(i));
    }
    const auto found = std::ranges::find_if(stores_, is_free);
    return found != stores_.end() ? *found
                                  : stores_.emplace_back(std::make_shared<BinStore>(kernels_, seats_));
}

} // namespace mygpu::device::pass
