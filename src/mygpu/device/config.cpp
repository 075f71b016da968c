// SPDX-License-Identifier: MIT
// Chooses the vector path and the number of threads, from the host and the environment.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "mygpu/device/device.h"
#include "mygpu/host/cpu_count.h"
#include "mygpu/host/threads.h"

namespace mygpu::device {
namespace {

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

void override_shuffle(uint32_t& seed)
{
    const char* text = setting("MYGPU_SHUFFLE");
    if (text == nullptr)
        return;
    const double number = parse_number(text).value_or(-1);
    if (number >= 0 && number <= UINT32_MAX && number == std::floor(number))
        seed = static_cast<uint32_t>(number);
    else
        std::fprintf(stderr, "mygpu: MYGPU_SHUFFLE=%s is not a whole number from 0 to %u; using 0\n", text,
                     UINT32_MAX);
}

} // namespace

Config config_from_environment()
{
    host::remember_cpus();
    Config config{.path = host::choose_vector_path(stderr),
                  .threads = std::min(host::usable_cpus(), kMaxThreads)};
    override_threads(config.threads);
    override_timeout(config.warp_timeout);
    override_shuffle(config.shuffle_seed);
    return config;
}

} // namespace mygpu::device
