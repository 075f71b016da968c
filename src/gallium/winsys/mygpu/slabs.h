// SPDX-License-Identifier: MIT
// Packs small buffers into shared objects.
#pragma once

#include <array>
#include <list>
#include <optional>
#include <vector>

#include "gallium/winsys/mygpu/gem_object.h"

namespace mygpu::winsys {

/// A slab is one object, cut into slots of one size. Sizes are multiples of 64 bytes, with four to each
/// doubling. Not thread-safe.
class Slabs {
    struct Slab {
        GemObject* object;
        uint32_t slot_size_B;
        uint32_t slot_count;
        uint32_t first_unused = 0; ///< this and later slots have never been given out
        bool unused_are_zero;
        std::vector<uint16_t> freed;

        [[nodiscard]] uint32_t slots_in_use() const { return first_unused - freed.size(); }
    };

public:
    static constexpr uint64_t kMaxSlot_B = 64 << 10;

    struct Slot {
        std::list<Slab>::iterator slab;
        uint32_t offset_B;
        bool zero; ///< known to hold zeros

        [[nodiscard]] GemObject& object() const { return *slab->object; }
    };

    /// Nothing if all slabs for this size are full: grow() and try again.
    std::optional<Slot> allocate(uint64_t size_B);
    /// How large an object grow() needs.
    static uint64_t slab_size_B(uint64_t size_B);
    void grow(uint64_t size_B, GemObject* object, bool zero);
    /// Gives up the slab's object if this was its last slot in use; null otherwise. Never throws.
    GemObject* release(const Slot& slot);

private:
    static constexpr size_t kSizeClasses = 36;

    std::array<std::list<Slab>, kSizeClasses> with_room_;
    std::list<Slab> full_;
};

} // namespace mygpu::winsys
