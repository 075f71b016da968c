// SPDX-License-Identifier: MIT
// The largest shader that the device runs. The compiler refuses a larger one, so that it fails to link and
// does not fault.
#pragma once

#include <cstdint>

namespace mygpu::isa {

inline constexpr uint32_t kMaxCode_B = 4 << 20;
inline constexpr uint32_t kMaxConstants_B = 16 << 20;
inline constexpr uint32_t kMaxScratch_B = 256 << 10; ///< for each lane
inline constexpr uint32_t kMaxNesting = 512;         ///< ifs and loops; each else-if is one more

} // namespace mygpu::isa
