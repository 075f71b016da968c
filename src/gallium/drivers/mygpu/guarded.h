// SPDX-License-Identifier: MIT
// What surrounds each call from Mesa: the context's lock, and a net for exceptions, which C code cannot
// catch.
#pragma once

#include <exception>
#include <mutex>
#include <type_traits>

#include "gallium/drivers/mygpu/report.h"

struct pipe_context;

namespace mygpu::driver {

/// Whether a function may reach its context's scheduler, and so needs the lock of scheduler_lock.h.
enum class UsesBatches : bool { No, Yes };

using ContextLock = std::unique_lock<std::recursive_timed_mutex>;
/// Locks nothing for a null context.
ContextLock lock_context(pipe_context* context);

template <auto Function, UsesBatches kUsesBatches>
struct Guard;

template <typename Result, typename... Arguments, Result (*Function)(Arguments...), UsesBatches kUsesBatches>
struct Guard<Function, kUsesBatches> {
    static Result call(Arguments... arguments) noexcept
    {
        pipe_context* context = nullptr;
        (take_context(context, arguments), ...);
        const ContextLock lock = kUsesBatches == UsesBatches::Yes ? lock_context(context) : ContextLock();
        try {
            return Function(arguments...);
        } catch (const std::exception& cause) {
            report_dropped_call(cause);
            if constexpr ((std::is_same_v<Arguments, pipe_context*> || ...))
                raise_out_of_memory();
            return Result();
        }
    }

private:
    template <typename Argument>
    static void take_context([[maybe_unused]] pipe_context*& context,
                             [[maybe_unused]] const Argument& argument)
    {
        if constexpr (std::is_same_v<Argument, pipe_context*>)
            context = argument;
    }
};

/// A function for a vtable. If `Function` throws, it returns null, false or zero, and a context gets
/// GL_OUT_OF_MEMORY.
template <auto Function, UsesBatches kUsesBatches = UsesBatches::Yes>
inline constexpr auto guarded = &Guard<Function, kUsesBatches>::call;

} // namespace mygpu::driver
