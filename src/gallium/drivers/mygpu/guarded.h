// SPDX-License-Identifier: MIT
// Keeps exceptions from reaching Mesa's C code.
#pragma once

#include <exception>

#include "gallium/drivers/mygpu/report.h"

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
            return Result();
        }
    }
};

/// A function for a vtable. If `Function` throws, it returns null, false or zero, which the frontend turns
/// into GL_OUT_OF_MEMORY where it can.
template <auto Function>
inline constexpr auto guarded = &Guard<Function>::call;

} // namespace mygpu::driver
