// SPDX-License-Identifier: MIT
// Keeps exceptions from reaching Mesa's C code.
#pragma once

#include <exception>
#include <type_traits>

#include "gallium/drivers/mygpu/report.h"

struct pipe_context;

namespace mygpu::driver {

template <auto Function>
struct Guard;

template <typename Result, typename... Arguments, Result (*Function)(Arguments...)>
struct Guard<Function> {
    static Result call(Arguments... arguments) noexcept
    {
        try {
            return Function(arguments...);
        } catch (const std::exception& cause) {
            report_dropped_call(cause);
            if constexpr ((std::is_same_v<Arguments, pipe_context*> || ...))
                raise_out_of_memory();
            return Result();
        }
    }
};

/// A function for a vtable. If `Function` throws, it returns null, false or zero, and a context gets
/// GL_OUT_OF_MEMORY.
template <auto Function>
inline constexpr auto guarded = &Guard<Function>::call;

} // namespace mygpu::driver
