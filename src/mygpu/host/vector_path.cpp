// SPDX-License-Identifier: MIT
#include "mygpu/host/vector_path.h"

#include <strings.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#if defined(__x86_64__)
#include <cpuid.h>
#endif

namespace mygpu::host {

const char* name_of(VectorPath path)
{
    constexpr std::array kNames = {"portable", "AVX2", "AVX-512", "NEON"};
    return kNames[static_cast<size_t>(path)];
}

VectorPath best_vector_path()
{
#if defined(__x86_64__)
    unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
    const bool f16c = __get_cpuid(1, &eax, &ebx, &ecx, &edx) != 0 && (ecx & bit_F16C) != 0;
    __builtin_cpu_init();
    if (!f16c || !__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
        !__builtin_cpu_supports("bmi") || !__builtin_cpu_supports("bmi2"))
        return VectorPath::Portable;
    if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512cd") ||
        !__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512dq") ||
        !__builtin_cpu_supports("avx512vl"))
        return VectorPath::Avx2;
    return VectorPath::Avx512;
#elif defined(__aarch64__)
    return VectorPath::Neon;
#else
    return VectorPath::Portable;
#endif
}

bool can_run(VectorPath path)
{
    const VectorPath best = best_vector_path();
    return path == best || path == VectorPath::Portable ||
           (path == VectorPath::Avx2 && best == VectorPath::Avx512);
}

VectorPath choose_vector_path(std::FILE* messages)
{
    const VectorPath best = best_vector_path();
    const char* text = std::getenv("MYGPU_SIMD");
    if (text == nullptr || *text == '\0')
        return best;
    constexpr std::array kWords = {"portable", "avx2", "avx512", "neon"};
    const auto* word =
        std::find_if(kWords.begin(), kWords.end(), [&](const char* w) { return strcasecmp(w, text) == 0; });
    const auto wanted = static_cast<VectorPath>(word - kWords.begin());
    if (can_run(wanted))
        return wanted;
    if (messages != nullptr && word == kWords.end())
        std::fprintf(messages,
                     "mygpu: MYGPU_SIMD=%s is not one of avx512, avx2, neon and portable; using %s\n", text,
                     name_of(best));
    else if (messages != nullptr)
        std::fprintf(messages, "mygpu: MYGPU_SIMD=%s, but this CPU lacks %s; using %s\n", text,
                     name_of(wanted), name_of(best));
    return best;
}

} // namespace mygpu::host
