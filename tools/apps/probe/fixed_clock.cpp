// SPDX-License-Identifier: MIT
// Preloaded, this makes a game draw the same frames however long they take: its clock advances by a
// thirtieth of a second a frame. Libraries, the drivers among them, keep the true time.
#include <dlfcn.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <chrono>
#include <ctime>

#include "apps/probe/frame_log.h"

namespace mygpu::probe {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds kFrameTime{33};
constexpr time_t kDate = 1'700'000'000;

bool is_in_program(void* address)
{
    Dl_info caller = {};
    Dl_info program = {};
    return dladdr(address, &caller) && dladdr(reinterpret_cast<void*>(getauxval(AT_ENTRY)), &program) &&
           caller.dli_fbase == program.dli_fbase;
}

/// A game that keeps asking within one frame is waiting for time to pass, so then a frame's time passes.
milliseconds game_time()
{
    constexpr long kPatience = 200;
    thread_local long frame = 0;
    thread_local long questions = 0;
    thread_local long waits = 0;
    if (frame != frames_ended()) {
        frame = frames_ended();
        questions = 0;
    }
    if (++questions % kPatience == 0)
        waits++;
    return kFrameTime * (1 + frame + waits);
}

std::chrono::nanoseconds true_time(clockid_t clock)
{
    timespec now = {};
    clock_gettime(clock, &now);
    return std::chrono::seconds(now.tv_sec) + std::chrono::nanoseconds(now.tv_nsec);
}

} // namespace

extern "C" uint32_t SDL_GetTicks()
{
    return static_cast<uint32_t>(game_time().count());
}

/// Games seed their random numbers with the date.
extern "C" time_t time(time_t* copy) noexcept
{
    const time_t date = is_in_program(__builtin_return_address(0))
                            ? kDate
                            : std::chrono::floor<std::chrono::seconds>(true_time(CLOCK_REALTIME)).count();
    if (copy != nullptr)
        *copy = date;
    return date;
}

} // namespace mygpu::probe

std::chrono::steady_clock::time_point std::chrono::steady_clock::now() noexcept
{
    using namespace mygpu::probe;
    const bool in_game = gettid() == getpid() && is_in_program(__builtin_return_address(0));
    return time_point(in_game ? game_time() : true_time(CLOCK_MONOTONIC));
}
