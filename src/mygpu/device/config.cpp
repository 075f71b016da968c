// SPDX-License-Identifier: MIT
// Chooses the vector path and the number of threads, from the host and the environment.
#include <sched.h>
#include <strings.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "mygpu/device/cpu_quota.h"
#include "mygpu/device/device.h"
#include "mygpu/device/node_share.h"

#if defined(__x86_64__)
#include <cpuid.h>
#endif

namespace mygpu::device {
namespace {

constexpr uint32_t kMaxThreads = 256;

VectorPath best_path()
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
#else
    return VectorPath::Portable;
#endif
}

/// What a process's affinity and our control group's quota allow. Process 0 is this one.
uint32_t cpus_of(pid_t process)
{
    cpu_set_t set;
    const long cpus =
        sched_getaffinity(process, sizeof set, &set) == 0 ? CPU_COUNT(&set) : sysconf(_SC_NPROCESSORS_ONLN);
    return std::min(static_cast<uint32_t>(std::max<long>(cpus, 1)), cpu_quota("").value_or(UINT32_MAX));
}

uint32_t usable_cpus()
{
    const uint32_t own = cpus_of(0);
    const uint32_t ranks = ranks_on_node();
    const uint32_t share = ranks > 1 ? std::max(own, cpus_of(rank_launcher().value_or(0))) / ranks : own;
    return std::clamp(share, 1U, std::min(own, kMaxThreads));
}

/// Null if the variable is unset or empty.
const char* setting(const char* name)
{
    const char* value = std::getenv(name);
    return value != nullptr && *value != '\0' ? value : nullptr;
}

std::optional<double> parse_number(const char* text)
{
    // Digits by hand, since strtod follows the application's locale.
    double value = 0;
    double place = 0;
    for (; *text != '\0'; ++text) {
        if (*text == '.' && place == 0)
            place = 1;
        else if (*text < '0' || *text > '9')
            return std::nullopt;
        else if (place == 0)
            value = value * 10 + (*text - '0');
        else
            value += (*text - '0') * (place /= 10);
    }
    return value;
}

void override_path(VectorPath& path)
{
    const char* text = setting("MYGPU_SIMD");
    if (text == nullptr)
        return;
    constexpr std::array kWords = {"portable", "avx2", "avx512"};
    const auto* word =
        std::find_if(kWords.begin(), kWords.end(), [&](const char* w) { return strcasecmp(w, text) == 0; });
    const auto wanted = static_cast<VectorPath>(word - kWords.begin());
    if (word == kWords.end())
        std::fprintf(stderr, "mygpu: MYGPU_SIMD=%s is not one of avx512, avx2 and portable; using %s\n", text,
                     name_of(path));
    else if (wanted > path)
        std::fprintf(stderr, "mygpu: MYGPU_SIMD=%s, but this CPU lacks %s; using %s\n", text, name_of(wanted),
                     name_of(path));
    else
        path = wanted;
}

/// Scripts written for llvmpipe limit its threads with this. 0 has it draw on the program's own.
void follow_llvmpipe_threads(uint32_t& threads)
{
    const char* text = setting("LP_NUM_THREADS");
    if (text == nullptr)
        return;
    if (const std::optional<double> number = parse_number(text))
        threads = static_cast<uint32_t>(std::clamp<double>(*number, 1, kMaxThreads));
    else
        std::fprintf(stderr, "mygpu: LP_NUM_THREADS=%s is not a number of threads; using %u\n", text,
                     threads);
}

void override_threads(uint32_t& threads)
{
    const char* text = setting("MYGPU_THREADS");
    if (text == nullptr)
        return follow_llvmpipe_threads(threads);
    const double number = parse_number(text).value_or(0);
    if (number >= 1 && number <= kMaxThreads && number == std::floor(number))
        threads = static_cast<uint32_t>(number);
    else
        std::fprintf(stderr, "mygpu: MYGPU_THREADS=%s is not a whole number from 1 to %u; using %u\n", text,
                     kMaxThreads, threads);
}

void override_timeout(std::chrono::milliseconds& timeout)
{
    const char* text = setting("MYGPU_TIMEOUT");
    if (text == nullptr)
        return;
    const double seconds = parse_number(text).value_or(0);
    if (seconds >= 0.001 && seconds <= 1e6)
        timeout = std::chrono::milliseconds(std::llround(seconds * 1000));
    else
        std::fprintf(stderr,
                     "mygpu: MYGPU_TIMEOUT=%s is not a number of seconds from 0.001 to 1000000; using %lld\n",
                     text, static_cast<long long>(timeout.count() / 1000));
}

} // namespace

const char* name_of(VectorPath path)
{
    constexpr std::array kNames = {"portable", "AVX2", "AVX-512"};
    return kNames[static_cast<size_t>(path)];
}

Config config_from_environment()
{
    Config config{.path = best_path(), .threads = usable_cpus()};
    override_path(config.path);
    override_threads(config.threads);
    override_timeout(config.warp_timeout);
    return config;
}

} // namespace mygpu::device
