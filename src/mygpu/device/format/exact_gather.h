// SPDX-License-Identifier: MIT
// Gathers elements from memory that has no slack after it, as a program's own memory may not.
#pragma once

#include <algorithm>

#include "mygpu/device/format/element.h"

namespace mygpu::device::format {

/// The words of the element of `size_B` at each offset. It loads only aligned words that hold a byte of the
/// element, and those lie in the element's own pages. The bits after the element's end are arbitrary.
inline Words gather_exactly(vir::Builder& b, vir::Scalar base, vir::Int offsets_B, uint32_t size_B,
                            vir::Access access)
{
    const vir::Int skew_B = splat(base & int64_t{3});
    const vir::Int first_B = offsets_B + skew_B;
    const auto word_with_byte = [&](uint32_t byte) {
        return b.gather(base, ((first_B + std::min(byte, size_B - 1)) & ~3U) - skew_B, 1, {}, access);
    };
    const vir::Int shift = (first_B & 3U) << 3U;
    Words words;
    for (uint32_t byte = 0; byte < size_B; byte += 4)
        words[byte / 4] = (word_with_byte(byte) >> shift) | (word_with_byte(byte + 4) << 1U << (shift ^ 31U));
    return words;
}

} // namespace mygpu::device::format
