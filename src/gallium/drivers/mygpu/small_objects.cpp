// SPDX-License-Identifier: MIT
// The reserve is a static array, whose pages cost nothing until they are needed.
#include "gallium/drivers/mygpu/small_objects.h"

#include <array>
#include <atomic>
#include <cstdint>

namespace mygpu::driver {
namespace {

constexpr size_t kSlots = 256;
constexpr std::align_val_t kAlignment{64};

alignas(64) std::array<std::array<std::byte, kMaxSmallObject_B>, kSlots> reserve;
std::array<std::atomic<bool>, kSlots> taken;

} // namespace

void* allocate_small(size_t size_B)
{
    try {
        return operator new(size_B, kAlignment);
    } catch (const std::bad_alloc&) {
        for (size_t slot = 0; slot < kSlots; ++slot) {
            if (!taken[slot].exchange(true))
                return reserve[slot].data();
        }
        throw;
    }
}

void free_small(void* object) noexcept
{
    const uintptr_t offset_B =
        reinterpret_cast<uintptr_t>(object) - reinterpret_cast<uintptr_t>(reserve.data());
    if (offset_B < sizeof reserve)
        taken[offset_B / kMaxSmallObject_B] = false;
    else
        operator delete(object, kAlignment);
}

} // namespace mygpu::driver
