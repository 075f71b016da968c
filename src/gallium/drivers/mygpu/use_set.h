// SPDX-License-Identifier: MIT
// The storage that a batch uses: a hash set that keeps its memory from one batch to the next.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "gallium/drivers/mygpu/storage.h"

namespace mygpu::driver {

class UseSet {
public:
    /// Some bytes of a storage.
    struct Span {
        uint32_t begin_B = UINT32_MAX, end_B = 0;
    };
    static constexpr Span kEverything = {0, UINT32_MAX};

    struct Use {
        StorageRef storage;
        Access access;
        Span lasting; ///< holds all that a pass may still use once its draws' geometry has run
    };

    void add(const StorageRef& storage, Access access, Span lasting);
    /// Null if there is none.
    [[nodiscard]] const Use* find(const Storage& storage) const;
    /// Whether the order of these uses and another one matters.
    [[nodiscard]] bool conflicts_with(const Storage& storage, Access access) const;
    [[nodiscard]] std::span<const Use> all() const { return uses_; }
    void clear() noexcept;

private:
    [[nodiscard]] size_t bucket_of(const Storage* storage) const;
    void grow();

    std::vector<Use> uses_;
    std::vector<uint32_t> buckets_; ///< one more than an index into uses_, or zero; at most half are taken
};

} // namespace mygpu::driver
