// SPDX-License-Identifier: MIT
// What the driver tells the user on stderr, and the program through glGetError.
#include "gallium/drivers/mygpu/report.h"

#include <array>
#include <atomic>
#include <cstdarg>
#include <cstdio>
#include <new>

#include "mapi/glapi/glapi.h"
#include "mesa/main/errors.h"

#include "mygpu/debug/flags.h"

namespace mygpu::driver {

void report_slow_path(const char* format, ...)
{
    if (!debug::enabled(debug::Flag::Perf))
        return;
    std::array<char, 256> text;
    va_list arguments;
    va_start(arguments, format);
    std::vsnprintf(text.data(), text.size(), format, arguments);
    va_end(arguments);
    std::fprintf(stderr, "mygpu: perf: %s\n", text.data());
}

void report_dropped_call(const std::exception& cause) noexcept
{
    constexpr uint64_t kMaxReports = 4;
    static std::atomic<uint64_t> reports;
    if (reports++ >= kMaxReports)
        return;
    const bool out_of_memory = dynamic_cast<const std::bad_alloc*>(&cause) != nullptr;
    std::fprintf(stderr, "mygpu: a call failed: %s\n", out_of_memory ? "out of memory" : cause.what());
}

// Gallium has no way for a draw to fail, so this goes to the GL frontend itself.
void raise_out_of_memory() noexcept
{
    if (_mesa_glapi_get_context() != nullptr)
        _mesa_error_no_memory("mygpu");
}

} // namespace mygpu::driver
