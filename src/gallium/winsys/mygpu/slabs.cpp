// SPDX-License-Identifier: MIT
// Size classes and free lists.
#include "gallium/winsys/mygpu/slabs.h"

#include <algorithm>
#include <bit>

namespace mygpu::winsys {
namespace {

struct SizeClass {
    uint32_t index;
    uint32_t slot_size_B;
};

/// 64, 128 ... 512, then 640, 768, 896, 1024, 1280 and so on.
constexpr SizeClass classify(uint64_t size_B)
{
    const auto last_unit = static_cast<uint32_t>((size_B - 1) / 64);
    const uint32_t shift = std::max<uint32_t>(std::bit_width(last_unit), 3) - 3;
    const uint32_t steps = last_unit >> shift;
    return {4 * shift + steps, 64 * (steps + 1) << shift};
}

} // namespace

std::optional<Slabs::Slot> Slabs::allocate(uint64_t size_B)
{
    static_assert(classify(kMaxSlot_B).index == kSizeClasses - 1);
    std::list<Slab>& slabs = with_room_[classify(size_B).index];
    if (slabs.empty())
        return std::nullopt;
    const auto slab = slabs.begin();
    Slot slot{slab, 0, false};
    if (slab->freed.empty()) {
        slot.offset_B = slab->first_unused++ * slab->slot_size_B;
        slot.zero = slab->unused_are_zero;
    } else {
        slot.offset_B = slab->freed.back() * slab->slot_size_B;
        slab->freed.pop_back();
    }
    if (slab->slots_in_use() == slab->slot_count)
        full_.splice(full_.begin(), slabs, slab);
    return slot;
}

uint64_t Slabs::slab_size_B(uint64_t size_B)
{
    return std::max<uint64_t>(64 << 10, 16 * std::bit_ceil(size_B));
}

void Slabs::grow(uint64_t size_B, GemObject* object, bool zero)
{
    const SizeClass size_class = classify(size_B);
    const auto slot_count = static_cast<uint32_t>(object->size_B() / size_class.slot_size_B);
    Slab slab{object, size_class.slot_size_B, slot_count, 0, zero, {}};
    slab.freed.reserve(slot_count);
    with_room_[size_class.index].push_front(std::move(slab));
}

GemObject* Slabs::release(const Slot& slot)
{
    Slab& slab = *slot.slab;
    std::list<Slab>& slabs = with_room_[classify(slab.slot_size_B).index];
    if (slab.slots_in_use() == slab.slot_count)
        slabs.splice(slabs.begin(), full_, slot.slab);
    slab.freed.push_back(slot.offset_B / slab.slot_size_B);
    if (slab.slots_in_use() != 0)
        return nullptr;
    GemObject* object = slab.object;
    slabs.erase(slot.slab);
    return object;
}

} // namespace mygpu::winsys
