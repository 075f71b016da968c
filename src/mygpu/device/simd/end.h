// SPDX-License-Identifier: MIT
// Ends what begin.h started.
#pragma once

#if defined(__clang__) && (defined(MYGPU_PATH_AVX512) || defined(MYGPU_PATH_AVX2))
#pragma clang attribute pop
#endif
