// SPDX-License-Identifier: MIT
// The ways in which the device can use the host's vector units. All give the same bits.
#pragma once

#include <cstdint>

namespace mygpu::device {

/// Lanes in a warp: four 2x2 quads. Lane 4q + 2y + x is pixel (x, y) of quad q.
inline constexpr uint32_t kLanes = 16;

enum class VectorPath : uint8_t {
    Portable, ///< plain C++ and the interpreter
    Avx2,     ///< with FMA, F16C, BMI1 and BMI2
    Avx512,   ///< F, CD, BW, DQ and VL
};

} // namespace mygpu::device
