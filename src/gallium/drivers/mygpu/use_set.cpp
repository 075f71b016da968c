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

UseSet::Use& UseSet::add(const StorageRef& storage, Access access, Span lasting)
{
    if (uses_.size() * 2 >= buckets_.size())
        grow();
    uint32_t& bucket = buckets_[bucket_of(storage.get())];
    if (bucket == 0) {
        uses_.push_back({storage, access, lasting});
        bucket = static_cast<uint32_t>(uses_.size());
    }
    Use& use = uses_[bucket - 1];
    use.lasting = {std::min(use.lasting.begin_B, lasting.begin_B),
                   std::max(use.lasting.end_B, lasting.end_B)};
    use.access = std::max(use.access, access);
    return use;
}

const UseSet::Use* UseSet::find(const Storage& storage) const
{
    const uint32_t bucket = uses_.empty() ? 0 : buckets_[bucket_of(&storage)];
    return bucket != 0 ? &uses_[bucket - 1] : nullptr;
}

bool UseSet::conflicts_with(const Storage& storage, Access access) const
{
    const Use* use = find(storage);
    return use != nullptr && (access == Access::Write || use->access == Access::Write);
}

void UseSet::clear() noexcept
{
    // Newest first, so that each entry's probe sequence is still whole.
    for (; !uses_.empty(); uses_.pop_back())
        buckets_[bucket_of(uses_.back().storage.get())] = 0;
}

} // namespace mygpu::driver
