// SPDX-License-Identifier: MIT
// The storage that a batch uses: a hash set that keeps its memory from one batch to the next.
#include "gallium/drivers/mygpu/use_set.h"

#include <algorithm>

namespace mygpu::driver {

/// The bucket that holds the storage, or the empty one where it belongs.
size_t UseSet::bucket_of(const Storage* storage) const
{
    constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
    const size_t mask = buckets_.size() - 1;
    size_t bucket = (reinterpret_cast<uintptr_t>(storage) * kGoldenRatio >> 32) & mask;
    while (buckets_[bucket] != 0 && uses_[buckets_[bucket] - 1].storage.get() != storage)
        bucket = (bucket + 1) & mask;
    return bucket;
}

void UseSet::grow()
{
    buckets_ = std::vector<uint32_t>(std::max<size_t>(64, buckets_.size() * 2));
    for (uint32_t i = 0; i < uses_.size(); i++)
        buckets_[bucket_of(uses_[i].storage.get())] = i + 1;
}

Access UseSet::add(const StorageRef& storage, Access access)
{
    if (uses_.size() * 2 >= buckets_.size())
        grow();
    uint32_t& bucket = buckets_[bucket_of(storage.get())];
    if (bucket == 0) {
        uses_.push_back({storage, access});
        bucket = static_cast<uint32_t>(uses_.size());
    }
    Access& strongest = uses_[bucket - 1].access;
    strongest = std::max(strongest, access);
    return strongest;
}

bool UseSet::conflicts_with(const Storage& storage, Access access) const
{
    if (uses_.empty())
        return false;
    const uint32_t bucket = buckets_[bucket_of(&storage)];
    return bucket != 0 && (access == Access::Write || uses_[bucket - 1].access == Access::Write);
}

void UseSet::clear() noexcept
{
    // Newest first, so that each entry's probe sequence is still whole.
    for (; !uses_.empty(); uses_.pop_back())
        buckets_[bucket_of(uses_.back().storage.get())] = 0;
}

} // namespace mygpu::driver
