// SPDX-License-Identifier: MIT
// New processes are GoogleTest's death tests.
#include "tests/render/process.h"

#include <EGL/eglext.h>
#include <dlfcn.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <iostream>

namespace mygpu::harness {
namespace {

/// GoogleTest prints nothing from the child of a death test.
[[noreturn]] void exit_with_failures()
{
    const testing::TestResult& result = *testing::UnitTest::GetInstance()->current_test_info()->result();
    for (int i = 0; i < result.total_part_count(); ++i)
        std::cerr << result.GetTestPartResult(i);
    std::exit(result.Failed() ? 1 : 0);
}

} // namespace

bool renders(int green)
{
    const Target target(128, 128);
    use_program(kPlainVertex,
                "void main() { gl_FragColor = vec4(0, " + std::to_string(green) + ".0 / 255.0, 0, 1); }");
    draw_rectangle();
    return matches(target.read(), [=](int, int) { return Color{0, uint8_t(green), 0}; });
}

bool renders_in_a_new_context()
{
    const Context context;
    return renders();
}

void terminate_display()
{
    eglTerminate(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, nullptr));
}

void expect_in_new_process(const std::function<void()>& body)
{
    constexpr unsigned kHang_s = 600;
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    EXPECT_EXIT((alarm(kHang_s), body(), exit_with_failures()), testing::ExitedWithCode(0), "");
}

size_t address_space_B()
{
    size_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    return pages * getpagesize();
}

bool is_sanitized()
{
    return dlsym(RTLD_DEFAULT, "__sanitizer_print_stack_trace") != nullptr;
}

} // namespace mygpu::harness
