// SPDX-License-Identifier: MIT
// Which pages of a sparse mapping are committed.
//
// A sparse mapping is one run of host addresses like any other, so it is addressed in the same way. Its
// uncommitted pages are pages that were never written, so they read as zeros. Each writer must keep out of
// them. A reader need not, but one that may sweep over many does: on some kernels a page takes memory once it
// is read.
#pragma once

#include <algorithm>
#include <cstdint>

namespace mygpu::device {

inline constexpr uint32_t kSparsePageLog2 = 16;
inline constexpr uint64_t kSparsePage_B = uint64_t{1} << kSparsePageLog2;

/// Of the bytes from some address on. Offsets count from there, and must stay within its mapping.
struct Residency {
    /// A byte for each page, whose lowest bit is set if it is committed. Null if the mapping is not sparse.
    /// A word can be read at any entry.
    const uint8_t* pages = nullptr;
    /// How far into the first page the address lies.
    uint32_t skew_B = 0;

    explicit operator bool() const { return pages != nullptr; }

    [[nodiscard]] Residency after(uint64_t offset_B) const
    {
        if (pages == nullptr)
            return {};
        return {pages + (skew_B + offset_B) / kSparsePage_B,
                static_cast<uint32_t>((skew_B + offset_B) % kSparsePage_B)};
    }

    [[nodiscard]] bool is_committed(uint64_t offset_B) const
    {
        return pages == nullptr || (pages[(skew_B + offset_B) >> kSparsePageLog2] & 1) != 0;
    }

    /// Cuts a range where its residency changes, and calls `visit(offset_B, size_B, committed)` for each
    /// part.
    template <typename Visit>
    void for_each_run(uint64_t offset_B, uint64_t size_B, const Visit& visit) const
    {
        for (const uint64_t end_B = offset_B + size_B; offset_B < end_B;) {
            const bool committed = is_committed(offset_B);
            uint64_t next_B = pages ? offset_B + kSparsePage_B - (skew_B + offset_B) % kSparsePage_B : end_B;
            while (next_B < end_B && is_committed(next_B) == committed)
                next_B += kSparsePage_B;
            next_B = std::min(next_B, end_B);
            visit(offset_B, next_B - offset_B, committed);
            offset_B = next_B;
        }
    }
};

} // namespace mygpu::device
