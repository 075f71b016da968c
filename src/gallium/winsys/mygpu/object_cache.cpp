// SPDX-License-Identifier: MIT
// The cache of freed objects.
#include "gallium/winsys/mygpu/object_cache.h"

#include <algorithm>

namespace mygpu::winsys {

ObjectCache::ObjectCache(AddressSpace& address_space) : address_space_(address_space)
{
    entries_.reserve(kMaxObjects);
}

GemObject* ObjectCache::take(uint64_t size_B)
{
    // The newest is the likeliest to be in the CPU's caches still.
    const auto found = std::find_if(entries_.rbegin(), entries_.rend(), [size_B](const Entry& entry) {
        return entry.object->size_B() >= size_B && entry.object->size_B() <= size_B + size_B / 4;
    });
    if (found == entries_.rend())
        return nullptr;
    GemObject* object = found->object;
    entries_.erase(std::next(found).base());
    size_B_ -= object->size_B();
    return object;
}

void ObjectCache::put(GemObject* object, int64_t now_ns)
{
    if (object->size_B() > kMaxSize_B) {
        address_space_.remove(object);
        return;
    }
    while (entries_.size() == kMaxObjects || size_B_ + object->size_B() > kMaxSize_B)
        drop_oldest();
    entries_.push_back({object, now_ns});
    size_B_ += object->size_B();
}

void ObjectCache::expire(int64_t now_ns)
{
    while (!entries_.empty() && now_ns - entries_.front().freed_ns > kMaxAge_ns)
        drop_oldest();
}

void ObjectCache::shrink_by(uint64_t size_B)
{
    const uint64_t target_B = size_B_ - std::min(size_B, size_B_);
    while (size_B_ > target_B)
        drop_oldest();
}

void ObjectCache::drop_oldest()
{
    size_B_ -= entries_.front().object->size_B();
    address_space_.remove(entries_.front().object);
    entries_.erase(entries_.begin());
}

} // namespace mygpu::winsys
