// SPDX-License-Identifier: MIT
// The program's own definitions come before any library's, and pass each call on to the next.
#include "tests/render/failing_host.h"

#include <dlfcn.h>
#include <sys/mman.h>

#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <new>

namespace mygpu::harness {
namespace {

std::atomic<long> calls{0};
std::atomic<long> first_failure{0};
std::atomic<long> failures_end{0};

bool fails()
{
    if (failures_end.load(std::memory_order_relaxed) == 0)
        return false;
    const long call = calls.fetch_add(1, std::memory_order_relaxed);
    return call >= first_failure && call < failures_end;
}

template <typename Function>
Function* next_definition(const char* symbol)
{
    return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, symbol));
}

} // namespace

void fail_allocations(long successes, long failures)
{
    calls = 0;
    first_failure = successes;
    failures_end = successes + failures;
}

bool stop_failing()
{
    failures_end = 0;
    return calls > first_failure;
}

} // namespace mygpu::harness

using mygpu::harness::fails;
using mygpu::harness::next_definition;

// The memory is the library's, and so is operator delete.
void* operator new(size_t size_B)
{
    static auto* const next = next_definition<void*(size_t)>("_Znwm");
    return fails() ? throw std::bad_alloc() : next(size_B);
}

void* operator new(size_t size_B, std::align_val_t alignment)
{
    static auto* const next = next_definition<void*(size_t, std::align_val_t)>("_ZnwmSt11align_val_t");
    return fails() ? throw std::bad_alloc() : next(size_B, alignment);
}

/// Only for Mesa's tessellator, which is the device's. Mesa's frontend does not check all of its own.
int posix_memalign(void** block, size_t alignment_B, size_t size_B) noexcept
{
    static auto* const next = next_definition<decltype(posix_memalign)>("posix_memalign");
    return alignment_B == 256 && fails() ? ENOMEM : next(block, alignment_B, size_B);
}

void* mmap(void* address, size_t size_B, int protection, int flags, int fd, off_t offset_B) noexcept
{
    static auto* const next = next_definition<decltype(mmap)>("mmap64");
    if (!fails())
        return next(address, size_B, protection, flags, fd, offset_B);
    errno = ENOMEM;
    return MAP_FAILED;
}
