// SPDX-License-Identifier: MIT
// The ways in which mygpu can use the host's vector units. All give the same bits.
#pragma once

#include <array>
#include <cstdint>
#include <cstdio>

namespace mygpu::host {

enum class VectorPath : uint8_t {
    Portable, ///< plain C++ and the interpreter
    Avx2,     ///< with FMA, F16C, BMI1 and BMI2
    Avx512,   ///< F, CD, BW, DQ and VL
    Neon,     ///< what every AArch64 CPU has
};

inline constexpr std::array kVectorPaths = {VectorPath::Portable, VectorPath::Avx2, VectorPath::Avx512,
                                            VectorPath::Neon};

const char* name_of(VectorPath path);

/// The widest that this CPU can run.
VectorPath best_vector_path();

bool can_run(VectorPath path);

/// The best path, or a narrower one that MYGPU_SIMD asks for. A bad value is ignored, with a message to
/// `messages` unless that is null.
VectorPath choose_vector_path(std::FILE* messages);

} // namespace mygpu::host
