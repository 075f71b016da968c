// SPDX-License-Identifier: MIT
// Gathers that touch no page in vain. There may be nothing after a program's own memory, and on some kernels
// an uncommitted page takes memory once it is read.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "mygpu/device/format/element.h"
#include "mygpu/device/residency.h"

namespace mygpu::device::format {

/// Residency::is_committed, for the Residency at an address.
inline vir::Mask is_committed(vir::Builder& b, vir::Scalar residency, vir::Int offsets_B)
{
    // Memory that is not sparse looks all its pages up in one place.
    static constexpr std::array<uint8_t, 4> kCommitted{1};
    const vir::Scalar pages =
        b.load_scalar(residency + int64_t{offsetof(Residency, pages)}, 8, vir::Access::Constant);
    const vir::Scalar is_sparse = pages != 0;
    const vir::Scalar table =
        select(is_sparse, pages, b.constant_scalar(reinterpret_cast<intptr_t>(kCommitted.data())));
    const vir::Int skew_B =
        b.load_splat(residency + int64_t{offsetof(Residency, skew_B)}, vir::Access::Constant);
    const vir::Int within_page_B = (offsets_B & uint32_t{kSparsePage_B - 1}) + skew_B;
    const vir::Int page = (offsets_B >> kSparsePageLog2) + (within_page_B >> kSparsePageLog2);
    return (b.gather(table, page * splat(is_sparse), 1, {}, vir::Access::Guarded) & 1U) != 0U;
}

/// The words of the element of `size_B` at each offset. It loads only aligned words that hold a byte of the
/// element, and those lie in the element's own pages. The bits after the element's end are arbitrary.
/// `residency`, if it is given, is the address of that of `base`.
inline Words gather_exactly(vir::Builder& b, vir::Scalar base, vir::Int offsets_B, uint32_t size_B,
                            vir::Access access, vir::Scalar residency = {})
{
    const vir::Int skew_B = splat(base & int64_t{3});
    const auto word_with_byte = [&](uint32_t byte) {
        const vir::Int place_B = offsets_B + std::min(byte, size_B - 1);
        const vir::Mask lanes = residency.valid() ? is_committed(b, residency, place_B) : vir::Mask{};
        return b.gather(base, ((place_B + skew_B) & ~3U) - skew_B, 1, lanes, access);
    };
    const vir::Int shift = ((offsets_B + skew_B) & 3U) << 3U;
    Words words;
    for (uint32_t byte = 0; byte < size_B; byte += 4)
        words[byte / 4] = (word_with_byte(byte) >> shift) | (word_with_byte(byte + 4) << 1U << (shift ^ 31U));
    return words;
}

} // namespace mygpu::device::format
