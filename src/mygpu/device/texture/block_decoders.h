// SPDX-License-Identifier: MIT
// Decodes one block of BPTC, ETC2, FXT1 or ASTC. All but ETC2's colours go through Mesa's decoders.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "mygpu/spec/formats.h"

namespace mygpu::device::texture {

/// Enough for the largest block, of 12x12 texels.
inline constexpr size_t kMaxDecodedWords = 144;

/// Writes the texels in rows, in the decoded format, each padded to whole words.
void decode_block(spec::DataLayout layout, spec::NumberType number, const std::array<uint64_t, 2>& block,
                  uint32_t* texels);

} // namespace mygpu::device::texture
