// SPDX-License-Identifier: MIT
// Sets and restores the CPU's floating-point mode.
#include "mygpu/device/vir/float_mode.h"

#if defined(__x86_64__)
#include <xmmintrin.h>
#elif !defined(__aarch64__)
#include <cfenv>
#endif

namespace mygpu::device::vir {
namespace {

#if defined(__x86_64__)

/// MXCSR: flush to zero, every exception masked, denormals are zero.
constexpr uint64_t kDeviceMode = 0x8000 | 0x1f80 | 0x0040;

uint64_t exchange_mode(uint64_t mode)
{
    const uint64_t old = _mm_getcsr();
    _mm_setcsr(static_cast<unsigned>(mode));
    return old;
}

#elif defined(__aarch64__)

/// FPCR: flush to zero, and every NaN that arithmetic gives is the default one.
constexpr uint64_t kDeviceMode = uint64_t{1} << 24 | uint64_t{1} << 25;

uint64_t exchange_mode(uint64_t mode)
{
    uint64_t old = 0;
    __asm__ volatile("mrs %0, fpcr\n\tmsr fpcr, %1" : "=&r"(old) : "r"(mode) : "memory");
    return old;
}

#else

/// Only rounding can be set portably; the interpreter flushes denormals itself.
constexpr uint64_t kDeviceMode = FE_TONEAREST;

uint64_t exchange_mode(uint64_t mode)
{
    const auto old = static_cast<uint64_t>(std::fegetround());
    std::fesetround(static_cast<int>(mode));
    return old;
}

#endif

} // namespace

ScopedFloatMode::ScopedFloatMode() : saved_(exchange_mode(kDeviceMode)) {}

ScopedFloatMode::~ScopedFloatMode()
{
    exchange_mode(saved_);
}

} // namespace mygpu::device::vir
