// SPDX-License-Identifier: MIT
// Allocates GPU addresses, lowest first.
#include "gallium/winsys/mygpu/address_space.h"

namespace mygpu::winsys {
namespace {

/// Left unmapped after each object, so that an overrun faults.
constexpr uint64_t kGuard_B = kPage_B;
constexpr uint64_t kAlignment_B = kSparsePage_B;

uint64_t footprint_B(const GemObject& object)
{
    return (object.size_B() + kGuard_B + kAlignment_B - 1) / kAlignment_B * kAlignment_B;
}

} // namespace

AddressSpace::AddressSpace(uint64_t start, uint64_t end, bool reuse) : reuse_(reuse)
{
    util_vma_heap_init(&heap_, start, end - start);
    heap_.alloc_high = false;
}

AddressSpace::~AddressSpace()
{
    util_vma_heap_finish(&heap_);
}

GemObject* AddressSpace::add(std::unique_ptr<GemObject> object)
{
    const uint64_t address = object ? util_vma_heap_alloc(&heap_, footprint_B(*object), kAlignment_B) : 0;
    if (address == 0)
        return nullptr;
    if (!object->bind(address)) {
        util_vma_heap_free(&heap_, address, footprint_B(*object));
        return nullptr;
    }
    return objects_.emplace(address, std::move(object)).first->second.get();
}

void AddressSpace::remove(const GemObject* object)
{
    if (reuse_)
        util_vma_heap_free(&heap_, object->address(), footprint_B(*object));
    objects_.erase(object->address());
}

} // namespace mygpu::winsys
