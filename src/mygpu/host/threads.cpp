// SPDX-License-Identifier: MIT
#include "mygpu/host/threads.h"

#include <sched.h>

#include <csignal>
#include <exception>
#include <memory>

#include "mygpu/host/headroom.h"

namespace mygpu::host {
namespace {

/// The usual stack, and the heap that the C library reserves for each thread.
constexpr size_t kThread_B = size_t{8 + 64} << 20;

const std::optional<cpu_set_t>& first_cpus()
{
    static const std::optional<cpu_set_t> cpus = [] {
        cpu_set_t set;
        return sched_getaffinity(0, sizeof set, &set) == 0 ? std::optional(set) : std::nullopt;
    }();
    return cpus;
}

void* enter_thread(void* argument)
{
    prepare_to_throw();
    const std::unique_ptr<std::function<void()>> body(static_cast<std::function<void()>*>(argument));
    (*body)();
    return nullptr;
}

} // namespace

uint32_t affordable_threads(uint32_t wanted)
{
    while (wanted != 0 && !has_room(2 * kThread_B * wanted))
        wanted -= wanted / 8 + 1;
    return wanted;
}

void remember_cpus()
{
    first_cpus();
}

std::optional<pthread_t> start_thread(const char* name, std::function<void()> body) noexcept
{
    auto* const argument = new (std::nothrow) std::function<void()>(std::move(body));
    if (argument == nullptr)
        return std::nullopt;
    sigset_t all;
    sigset_t callers;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &callers);
    pthread_t thread{};
    const int error = pthread_create(&thread, nullptr, enter_thread, argument);
    pthread_sigmask(SIG_SETMASK, &callers, nullptr);
    if (error != 0) {
        delete argument;
        return std::nullopt;
    }
    pthread_setname_np(thread, name);
    // If the control group has none of them left, this fails, and the thread keeps its starter's.
    if (const std::optional<cpu_set_t>& cpus = first_cpus())
        pthread_setaffinity_np(thread, sizeof *cpus, &*cpus);
    return thread;
}

void prepare_to_throw()
{
    [[maybe_unused]] const volatile int in_flight = std::uncaught_exceptions();
}

} // namespace mygpu::host
