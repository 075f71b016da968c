// SPDX-License-Identifier: MIT
// The storage that a batch uses: a hash set that keeps its memory from one batch to the next.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "gallium/drivers/mygpu/storage.h"

namespace mygpu::driver {

/// What the draws of a pass do with some storage. The device runs the geometry stages of many draws, in any
/// order, before the fragments of any. So draws that write storage must be kept apart from those that read
/// it, and a write by fragments from one by the geometry stages.
enum class Role : uint8_t { None, Read, GeometryWrite, FragmentWrite };

class UseSet {
public:
    /// Some bytes of a storage.
    struct Span {
        uint32_t begin_B = UINT32_MAX, end_B = 0;

        [[nodiscard]] bool empty() const { return begin_B >= end_B; }
    };
    static constexpr Span kEverything = {0, UINT32_MAX};

    struct Use {
        StorageRef storage;
        Access access;
        Span lasting;            ///< holds all that a pass may still use once its draws' geometry has run
        Role role = Role::None;  ///< the last that a draw has bound it in
        bool compresses = false; ///< the job may leave tiles of it compressed
    };

    /// The entry is good until the next is added.
    Use& add(const StorageRef& storage, Access access, Span lasting);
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
