// SPDX-License-Identifier: MIT
// The driver as a guest in a process: resets, exhausted memory, fork, exit, threads and leaks.
#include "tests/render/fixture.h"

#include <EGL/eglext.h>
#include <dirent.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <fstream>
#include <thread>

namespace mygpu::harness {
namespace {

constexpr const char* kVertex = "attribute vec4 position; void main() { gl_Position = position; }";
constexpr const char* kEndless = R"(uniform float step;
    void main() { float x = 0.0; while (x < 1.0) x += step; gl_FragColor = vec4(x); })";

/// Compiles a program and draws with it, in the current context.
bool renders(int green = 255)
{
    const Target target(128, 128);
    use_program(kVertex,
                "void main() { gl_FragColor = vec4(0, " + std::to_string(green) + ".0 / 255.0, 0, 1); }");
    draw_rectangle();
    return matches(target.read(), [=](int, int) { return Color{0, uint8_t(green), 0}; });
}

bool renders_in_a_new_context()
{
    const Context context;
    return renders();
}

/// Runs `body` in a new process, in which the driver has not started yet.
void expect_in_new_process(bool (*body)())
{
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    EXPECT_EXIT(std::exit(body() ? 0 : 1), testing::ExitedWithCode(0), "");
}

int entries_in(const char* folder)
{
    int count = 0;
    DIR* entries = opendir(folder);
    while (readdir(entries) != nullptr)
        ++count;
    closedir(entries);
    return count;
}

size_t address_space_B()
{
    size_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    return pages * getpagesize();
}

TEST(Lifetime, EndlessShaderResetsOnlyItsOwnContext)
{
    expect_in_new_process([] {
        setenv("MYGPU_TIMEOUT", "1", 1);
        const Context bystander;
        EGLDisplay display = eglGetCurrentDisplay();
        const EGLint robust[] = {EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, EGL_LOSE_CONTEXT_ON_RESET,
                                 EGL_NONE};
        eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE,
                       eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, robust));
        const Target target(128, 128);
        use_program(kVertex, kEndless);
        draw_rectangle();
        glFinish();
        const bool reported_once = glGetGraphicsResetStatus() == GL_GUILTY_CONTEXT_RESET &&
                                   glGetGraphicsResetStatus() == GL_NO_ERROR;
        bystander.make_current();
        return reported_once && renders() && renders_in_a_new_context();
    });
}

TEST(Lifetime, ExitDoesNotWaitForWorkInFlight)
{
    expect_in_new_process([]() -> bool {
        setenv("MYGPU_TIMEOUT", "100000", 1);
        alarm(60);
        const Context context;
        const Target target(128, 128);
        use_program(kVertex, kEndless);
        draw_rectangle();
        glFlush();
        std::exit(0);
    });
}

TEST(Lifetime, ExhaustedMemoryIsAnErrorThatPasses)
{
    expect_in_new_process([] {
        const Context context;
        if (!renders())
            return false;
        rlimit limit{};
        getrlimit(RLIMIT_AS, &limit);
        limit.rlim_cur = address_space_B() + (256 << 20);
        setrlimit(RLIMIT_AS, &limit);

        std::vector<GLuint> buffers;
        GLenum error = GL_NO_ERROR;
        for (; error == GL_NO_ERROR && buffers.size() < 4096; error = glGetError())
            buffers.push_back(make_buffer(GL_COPY_WRITE_BUFFER, nullptr, 32 << 20));
        glDeleteBuffers(GLsizei(buffers.size()), buffers.data());
        return error == GL_OUT_OF_MEMORY && renders(100);
    });
}

TEST(Lifetime, ChildAndParentBothRenderAfterFork)
{
    expect_in_new_process([] {
        const Context context;
        const Target target(128, 128);
        glClearColor(0, 0, 1, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        if (!renders())
            return false;
        const pid_t child = fork();
        if (child == 0) {
            alarm(60);
            _exit(renders_in_a_new_context() ? 0 : 1);
        }
        int status = -1;
        waitpid(child, &status, 0);
        return status == 0 && matches(target.read(), [](int, int) { return kBlue; }) && renders(100);
    });
}

TEST(Lifetime, StartingAndStoppingLeaksNoThreadDescriptorOrMapping)
{
    expect_in_new_process([] {
        const auto cycles = [](int count) {
            bool rendered = true;
            for (int i = 0; i < count; ++i) {
                rendered &= renders_in_a_new_context();
                eglTerminate(
                    eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, nullptr));
            }
            return rendered;
        };
        const auto handles = [] { return entries_in("/proc/self/task") + entries_in("/proc/self/fd"); };
        const bool warmed_up = cycles(3);
        const int handles_before = handles();
        const size_t before_B = address_space_B();
        // One more of the allocator's arenas may appear; a leak in each cycle is larger.
        return warmed_up && cycles(20) && handles() <= handles_before &&
               address_space_B() < before_B + (80 << 20);
    });
}

TEST(Lifetime, ThreadsCompileAndDrawInSharedContexts)
{
    const Context first;
    std::atomic<int> correct = 0;
    std::vector<std::jthread> threads;
    for (int thread = 0; thread < 6; ++thread) {
        threads.emplace_back([&, thread] {
            const Context context({}, &first);
            for (int round = 0; round < 4; ++round)
                correct += renders(thread * 40 + round);
        });
    }
    threads.clear();
    EXPECT_EQ(correct, 24);
}

} // namespace
} // namespace mygpu::harness
