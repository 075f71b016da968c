// SPDX-License-Identifier: MIT
// The driver as a guest in a process: fork, exit, threads and leaks.
#include "tests/render/process.h"

#include <malloc.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <latch>
#include <thread>

namespace mygpu::harness {
namespace {

namespace fs = std::filesystem;

size_t entries_in(const char* folder)
{
    return std::distance(fs::directory_iterator(folder), {});
}

/// The child ends as a program does: it terminates the display, and exit handlers run.
bool child_renders()
{
    const pid_t child = fork();
    if (child == 0) {
        alarm(120);
        const bool rendered = renders_in_a_new_context();
        terminate_display();
        // What belonged to the parent's threads is abandoned, which a sanitizer would call a leak.
        (is_sanitized() ? _exit : std::exit)(rendered ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    return status == 0;
}

/// Mesa's shader cache has threads of its own, which a child lacks.
void use_shader_cache()
{
    unsetenv("MESA_SHADER_CACHE_DISABLE");
    setenv("MESA_SHADER_CACHE_DIR", fs::absolute("shader_cache").c_str(), 1);
}

TEST(Lifetime, ExitDoesNotWaitForWorkInFlight)
{
    expect_in_new_process([] {
        setenv("MYGPU_TIMEOUT", "100000", 1);
        const Context context;
        const Target target(128, 128);
        use_program(kPlainVertex, R"(uniform float step;
            void main() { float x = 0.0; while (x < 1.0) x += step; gl_FragColor = vec4(x); })");
        draw_rectangle();
        glFlush();
        std::exit(0);
    });
}

TEST(Lifetime, ChildAndParentBothRenderAfterFork)
{
    expect_in_new_process([] {
        use_shader_cache();
        EXPECT_TRUE(child_renders()) << "before the driver has started";
        {
            const Context context;
            EXPECT_TRUE(child_renders()) << "before anything is drawn";
            EXPECT_TRUE(renders(50));
            const Target target(128, 128);
            glClearColor(0, 0, 1, 1);
            glClear(GL_COLOR_BUFFER_BIT);
            glFlush();
            EXPECT_TRUE(child_renders()) << "with a job in flight";
            EXPECT_TRUE(matches(target.read(), [](int, int) { return kBlue; }));
            EXPECT_TRUE(renders(100));
        }
        EXPECT_TRUE(child_renders()) << "with no context left";
        terminate_display();
        fs::remove_all("shader_cache");
    });
}

TEST(Lifetime, StartingAndStoppingLeaksNothing)
{
    // The C library counts the blocks in its threads' caches as in use.
    setenv("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0", 1);
    expect_in_new_process([] {
        // With one arena, the C library's figures are exact and its address space is steady.
        mallopt(M_ARENA_MAX, 1);
        const auto cycle = [](int count) {
            for (int i = 0; i < count; ++i) {
                EXPECT_TRUE(renders_in_a_new_context());
                terminate_display();
            }
        };
        cycle(10);
        const size_t threads = entries_in("/proc/self/task");
        const size_t descriptors = entries_in("/proc/self/fd");
        const size_t heap_B = mallinfo2().uordblks;
        // How far the heap's free space reaches depends on the threads' timing.
        const auto outside_heap_B = [] { return address_space_B() - mallinfo2().arena; };
        const size_t mapped_B = outside_heap_B();
        cycle(is_sanitized() ? 10 : 200);
        EXPECT_LE(entries_in("/proc/self/fd"), descriptors);
        // A thread that has been joined may stay in the list for a moment.
        for (int i = 0; i < 1000 && entries_in("/proc/self/task") > threads; ++i)
            usleep(1000);
        EXPECT_LE(entries_in("/proc/self/task"), threads);
        if (!is_sanitized()) {
            EXPECT_LT(mallinfo2().uordblks, heap_B + (4 << 10));
            EXPECT_LT(outside_heap_B(), mapped_B + (1 << 20));
        }
    });
}

TEST(Lifetime, ThreadCountFollowsAffinity)
{
    expect_in_new_process([] {
        const auto workers = [] {
            const Context context;
            EXPECT_TRUE(renders());
            return std::count_if(fs::directory_iterator("/proc/self/task"), {}, [](const fs::path& task) {
                std::string name;
                std::ifstream(task / "comm") >> name;
                return name == "mygpu-core";
            });
        };
        cpu_set_t one{};
        CPU_SET(sched_getcpu(), &one);
        ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
        unsetenv("MYGPU_THREADS");
        EXPECT_EQ(workers(), 0);
        terminate_display();
        setenv("MYGPU_THREADS", "3", 1);
        EXPECT_EQ(workers(), 2);
    });
}

TEST(Lifetime, ThreadsCompileAndDrawInSharedContexts)
{
    const Context first;
    std::atomic<int> correct = 0;
    std::vector<std::jthread> threads;
    for (int thread = 0; thread < 8; ++thread) {
        threads.emplace_back([&, thread] {
            const Context context({}, thread < 6 ? &first : nullptr);
            for (int round = 0; round < 4; ++round)
                correct += renders(thread * 30 + round);
        });
    }
    threads.clear();
    EXPECT_EQ(correct, 32);
}

/// Each write gives the buffer or texture new storage, since the writer's last draw still reads the old.
TEST(Lifetime, OneThreadRewritesWhatOthersDrawWith)
{
    const Context first;
    const std::vector<float> corners = {-1, -1, 3, -1, -1, 3};
    const size_t corners_B = corners.size() * sizeof(float);
    const GLuint buffer = make_buffer(GL_ARRAY_BUFFER, corners);
    const Image green(16, 16, kGreen);
    const GLuint texture = make_texture(green);
    glFinish();

    constexpr int kThreads = 3;
    std::latch ready(kThreads);
    std::latch written(kThreads);
    const auto work = [&](bool writes) {
        const Context context({}, &first);
        const Target target(16, 16);
        use_program(kPlainVertex,
                    "uniform sampler2D t; void main() { gl_FragColor = texture2D(t, vec2(0.5)); }");
        glBindTexture(GL_TEXTURE_2D, texture);
        glBindBuffer(GL_ARRAY_BUFFER, buffer);
        glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
        glEnableVertexAttribArray(0);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        ready.arrive_and_wait();
        for (int round = 0; round < 2000; ++round) {
            if (writes) {
                glInvalidateBufferData(buffer);
                glBufferSubData(GL_ARRAY_BUFFER, 0, GLsizeiptr(corners_B), corners.data());
                glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 16, 16, GL_RGBA, GL_UNSIGNED_BYTE,
                                green.pixels.data());
            }
            glDrawArrays(GL_TRIANGLES, 0, 3);
            if (round % 16 == 0)
                glFlush();
        }
        glFinish();
        written.arrive_and_wait();
        glClear(GL_COLOR_BUFFER_BIT);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        EXPECT_TRUE(matches(target.read(), [](int, int) { return kGreen; }));
    };
    std::vector<std::jthread> threads;
    for (int thread = 0; thread < kThreads; ++thread)
        threads.emplace_back(work, thread == 0);
}

} // namespace
} // namespace mygpu::harness
