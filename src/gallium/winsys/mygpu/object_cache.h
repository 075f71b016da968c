// SPDX-License-Identifier: MIT
// Keeps freed objects for a while, bound and mapped, to save system calls and page faults.
#pragma once

#include <vector>

#include "gallium/winsys/mygpu/address_space.h"

namespace mygpu::winsys {

/// Not thread-safe.
class ObjectCache {
public:
    static constexpr uint64_t kMaxSize_B = 64 << 20;
    static constexpr size_t kMaxObjects = 256;
    static constexpr int64_t kMaxAge_ns = 1'000'000'000;

    explicit ObjectCache(AddressSpace& address_space);

    /// An object of this size or a little more, with its old contents. Null if there is none.
    GemObject* take(uint64_t size_B);
    /// Keeps the object, or destroys it. Never throws.
    void put(GemObject* object, int64_t now_ns);
    /// Destroys the objects that have gone unused for too long.
    void expire(int64_t now_ns);
    /// Destroys the oldest objects until this much has been freed, or there are none.
    void shrink_by(uint64_t size_B);

    [[nodiscard]] uint64_t size_B() const { return size_B_; }

private:
    struct Entry {
        GemObject* object;
        int64_t freed_ns;
    };
    void drop_oldest();

    AddressSpace& address_space_;
    std::vector<Entry> entries_; ///< oldest first
    uint64_t size_B_ = 0;
};

} // namespace mygpu::winsys
