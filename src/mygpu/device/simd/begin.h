// SPDX-License-Identifier: MIT
// Starts the part of a kernel's file that is compiled for one vector path; end.h ends it.
//
// A kernel's file is compiled once for each path, with MYGPU_PATH_AVX512, _AVX2, _NEON or none defined.
// It includes every other header first, and puts its code in the namespace MYGPU_PATH. The instruction set is
// switched here and not on the command line, so that no inline function of another header is ever emitted
// with instructions that the CPU may lack.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>

#include "mygpu/device/vector_path.h"

#if defined(MYGPU_PATH_AVX512)
#include <immintrin.h>
#define MYGPU_PATH avx512
#if defined(__clang__)
#pragma clang attribute push(                                                                                \
    __attribute__((target("prfchw,avx512f,avx512cd,avx512bw,avx512dq,avx512vl,bmi,bmi2,popcnt"))),           \
    apply_to = function)
#else
#pragma GCC target("prfchw,avx512f,avx512cd,avx512bw,avx512dq,avx512vl,bmi,bmi2,popcnt")
// GCC 12 takes the deliberately undefined vectors in its own intrinsics for mistakes.
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include "mygpu/device/simd/native_avx512.h"

#elif defined(MYGPU_PATH_AVX2)
#include <immintrin.h>
#define MYGPU_PATH avx2
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("prfchw,avx2,bmi,bmi2,popcnt"))), apply_to = function)
#else
#pragma GCC target("prfchw,avx2,bmi,bmi2,popcnt")
#endif
#include "mygpu/device/simd/native_avx2.h"

#elif defined(MYGPU_PATH_NEON)
#include <arm_neon.h>
#define MYGPU_PATH neon
#include "mygpu/device/simd/native_neon.h"

#else
#define MYGPU_PATH portable
#include "mygpu/device/simd/native_portable.h"
#endif

#include "mygpu/device/simd/vectors.h"
