// SPDX-License-Identifier: MIT
// Endless shaders are stopped, in every stage, and long ones are not.
#include "tests/render/process.h"

#include <EGL/eglext.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <thread>

namespace mygpu::harness {
namespace {

void use_robust_context()
{
    EGLDisplay display = eglGetCurrentDisplay();
    const EGLint robust[] = {EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, EGL_LOSE_CONTEXT_ON_RESET,
                             EGL_NONE};
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE,
                   eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, robust));
}

/// Runs every stage, of which one never ends.
void hang_in(GLenum endless)
{
    const auto shader = [&](GLenum stage, const std::string& declarations, const std::string& body) {
        const std::string wait = stage == GL_COMPUTE_SHADER ? "barrier();" : "";
        const std::string loop = stage == endless ? "while (x < 1.0) { x += step;" + wait + "}" : "";
        return Shader{stage, "#version 430\nuniform float step;" + declarations +
                                 "void main() { float x = 0.0;" + loop + body + "}"};
    };
    if (endless == GL_COMPUTE_SHADER) {
        use_program({shader(endless, "layout(local_size_x = 64) in; buffer B { float y; };", "y = x;")});
        return glDispatchCompute(1000, 1, 1);
    }
    use_program({shader(GL_VERTEX_SHADER, "", "gl_Position = vec4(x);"),
                 shader(GL_TESS_CONTROL_SHADER, "layout(vertices = 1) out;",
                        "gl_TessLevelOuter = float[](1, 1, 1, 1); gl_TessLevelInner = float[](1, 1);"
                        "gl_out[gl_InvocationID].gl_Position = gl_in[0].gl_Position + x;"),
                 shader(GL_TESS_EVALUATION_SHADER, "layout(triangles) in;",
                        "gl_Position = gl_in[0].gl_Position + x;"),
                 shader(GL_GEOMETRY_SHADER, "layout(triangles) in; layout(points, max_vertices = 1) out;",
                        "gl_Position = gl_in[0].gl_Position + vec4(x, 0, 0, 1); EmitVertex();"),
                 shader(GL_FRAGMENT_SHADER, "out vec4 paint;", "paint = vec4(x);")});
    glPatchParameteri(GL_PATCH_VERTICES, 1);
    make_buffer(GL_ARRAY_BUFFER, std::vector<float>(4));
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, nullptr);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_PATCHES, 0, 1);
}

TEST(Watchdog, AnEndlessShaderResetsOnlyItsOwnContext)
{
    expect_in_new_process([] {
        setenv("MYGPU_TIMEOUT", "0.1", 1);
        const Context bystander;
        for (const GLenum stage : {GL_VERTEX_SHADER, GL_TESS_CONTROL_SHADER, GL_TESS_EVALUATION_SHADER,
                                   GL_GEOMETRY_SHADER, GL_FRAGMENT_SHADER, GL_COMPUTE_SHADER}) {
            SCOPED_TRACE(stage);
            use_robust_context();
            const Target target(128, 128);
            GLuint query = 0;
            glGenQueries(1, &query);
            glBeginQuery(GL_SAMPLES_PASSED, query);
            hang_in(stage);
            glEndQuery(GL_SAMPLES_PASSED);
            // None of the ways to wait may block.
            glClientWaitSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), GL_SYNC_FLUSH_COMMANDS_BIT,
                             UINT64_MAX);
            GLuint samples = 0;
            glGetQueryObjectuiv(query, GL_QUERY_RESULT, &samples);
            (void)target.read();
            glFinish();
            EXPECT_EQ(glGetGraphicsResetStatus(), GLenum(GL_GUILTY_CONTEXT_RESET));
            EXPECT_EQ(glGetGraphicsResetStatus(), GLenum(GL_NO_ERROR));
            bystander.make_current();
            EXPECT_TRUE(renders());
        }
        EXPECT_TRUE(renders_in_a_new_context());
    });
}

/// Every workgroup would end in time, but the job would take years.
TEST(Watchdog, AnIndirectCommandPastTheLimitsIsAFault)
{
    expect_in_new_process([] {
        const Context context;
        // Past both limits, past only the total, and past only that of an axis.
        for (const std::vector<uint32_t>& groups :
             {std::vector<uint32_t>{60000, 0xdeadbeef, 1000}, {60000, 60000, 1000}, {1, 65536, 1}}) {
            use_robust_context();
            use_program({{GL_COMPUTE_SHADER, "#version 430\nlayout(local_size_x = 1) in; void main() {}"}});
            make_buffer(GL_DISPATCH_INDIRECT_BUFFER, groups);
            glDispatchComputeIndirect(0);
            glFinish();
            EXPECT_EQ(glGetGraphicsResetStatus(), GLenum(GL_GUILTY_CONTEXT_RESET)) << groups[1];
        }
        use_robust_context();
        const Target target(4, 4);
        use_program(kPlainVertex, "void main() { gl_FragColor = vec4(1); }");
        make_buffer(GL_DRAW_INDIRECT_BUFFER, std::vector<uint32_t>{0xdeadbeef, 0xadbeef, 0, 0});
        glDrawArraysIndirect(GL_TRIANGLES, nullptr);
        glFinish();
        EXPECT_EQ(glGetGraphicsResetStatus(), GLenum(GL_GUILTY_CONTEXT_RESET));
    });
}

/// As by Ctrl-Z or a debugger. The shader says when it has started, and runs until it is told to end.
TEST(Watchdog, TheTimeThatAProcessIsSuspendedDoesNotCount)
{
    expect_in_new_process([] {
        setenv("MYGPU_TIMEOUT", "2", 1);
        const pid_t self = getpid();
        const pid_t suspender = fork();
        if (suspender == 0) {
            raise(SIGSTOP);
            kill(self, SIGSTOP);
            std::this_thread::sleep_for(std::chrono::milliseconds(2200));
            _exit(kill(self, SIGCONT));
        }
        waitpid(suspender, nullptr, WUNTRACED);

        const Context context;
        use_robust_context();
        use_program({{GL_COMPUTE_SHADER, R"(#version 430
            layout(local_size_x = 1) in;
            buffer B { uint count, end; };
            void main() { while (atomicOr(end, 0u) == 0u) atomicAdd(count, 1u); })"}});
        constexpr GLbitfield kFlags =
            GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
        glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, 1);
        glBufferStorage(GL_SHADER_STORAGE_BUFFER, 8, nullptr, kFlags);
        auto* const words = static_cast<uint32_t*>(glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, 8, kFlags));
        glDispatchCompute(1, 1, 1);
        glFlush();
        const auto await_reports = [&] {
            const std::atomic_ref count(words[0]);
            for (const uint32_t goal = count + 10'000; count < goal;) {
                ASSERT_EQ(glGetGraphicsResetStatus(), GLenum(GL_NO_ERROR));
                std::this_thread::yield();
            }
        };
        await_reports();
        kill(suspender, SIGCONT);
        waitpid(suspender, nullptr, 0);
        await_reports();
        std::atomic_ref(words[1]).store(1);
        glFinish();
        EXPECT_EQ(glGetGraphicsResetStatus(), GLenum(GL_NO_ERROR));
    });
}

/// llvmpipe ends a loop after 65,535 iterations. The frame grows until it takes longer than a warp may.
TEST(Watchdog, LongLoopsAndLongFramesRunToTheirEnd)
{
    expect_in_new_process([] {
        constexpr auto kLimit = std::chrono::seconds(2);
        setenv("MYGPU_TIMEOUT", "2", 1);
        const Context context;
        use_robust_context();
        const Target target(4, 4);
        use_program(kPlainVertex, R"(uniform float end;
            void main() { float x = 0.0; while (x < end) x += 1.0; gl_FragColor = vec4(0, x == 70000.0, 0, 1); })");
        glUniform1f(uniform("end"), 70000);
        glEnable(GL_BLEND); // so that no draw is hidden by the next
        glBlendFunc(GL_ONE, GL_ONE);
        using Clock = std::chrono::steady_clock;
        Clock::duration took{};
        for (int64_t draws = 1; took <= kLimit;
             draws = std::min(draws * 16, draws * 5 * kLimit / (4 * took) + 1)) {
            const auto start = Clock::now();
            glClear(GL_COLOR_BUFFER_BIT);
            for (int64_t i = 0; i < draws; ++i)
                draw_rectangle();
            ASSERT_TRUE(matches(target.read(), [](int, int) { return kGreen; }));
            took = Clock::now() - start;
        }
        EXPECT_EQ(glGetGraphicsResetStatus(), GLenum(GL_NO_ERROR));
    });
}

} // namespace
} // namespace mygpu::harness
