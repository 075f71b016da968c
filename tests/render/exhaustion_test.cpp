// SPDX-License-Identifier: MIT
// When memory, address space, descriptors or threads run out, there is an error, and the driver works again
// after.
#include "tests/render/failing_host.h"
#include "tests/render/process.h"

#include <EGL/eglext.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

namespace mygpu::harness {
namespace {

void set_limit(int resource, rlim_t value)
{
    rlimit limit{};
    getrlimit(resource, &limit);
    limit.rlim_cur = value;
    ASSERT_EQ(setrlimit(resource, &limit), 0);
}

/// Calls `attempt` with one allocation after another failing: alone, and then with all that follow it. Early
/// ones are all tried, and later ones more thinly.
void for_each_failure(const std::function<bool(long successes, long failures)>& attempt)
{
    for (const long failures : {1L, 1L << 40}) {
        long successes = 0;
        for (; !testing::Test::HasFailure(); successes += 1 + successes / (is_sanitized() ? 4 : 40)) {
            SCOPED_TRACE(testing::Message() << failures << " failures after " << successes);
            if (!attempt(successes, failures))
                break;
        }
        EXPECT_GT(successes, 10);
    }
}

/// Takes the ways that need new memory: uploads, orphaning, a query, new routines, a multisampled pass and a
/// blit.
class Frame {
public:
    Frame()
    {
        use_program(kPlainVertex,
                    "uniform sampler2D t; void main() { gl_FragColor = texture2D(t, vec2(0.5)); }");
        make_texture(green_);
        make_buffer(GL_ARRAY_BUFFER, nullptr, sizeof kCorners);
        glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
        glEnableVertexAttribArray(0);
        glGenQueries(1, &query_);
        samples_.bind();
    }

    /// It allocates nothing itself.
    bool draws_green()
    {
        glBindFramebuffer(GL_FRAMEBUFFER, samples_.framebuffer());
        glClear(GL_COLOR_BUFFER_BIT);
        glBeginQuery(GL_SAMPLES_PASSED, query_);
        for (int i = 0; i < 2; ++i) {
            glBufferData(GL_ARRAY_BUFFER, sizeof kCorners, kCorners.data(), GL_STATIC_DRAW);
            glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 8, 8, GL_RGBA, GL_UNSIGNED_BYTE, green_.pixels.data());
            glDrawArrays(GL_TRIANGLES, 0, 3);
        }
        glEndQuery(GL_SAMPLES_PASSED);
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved_.framebuffer());
        glBlitFramebuffer(0, 0, kSize, kSize, 0, 0, kSize, kSize, GL_COLOR_BUFFER_BIT, GL_NEAREST);
        glBindFramebuffer(GL_FRAMEBUFFER, resolved_.framebuffer());
        std::array<Color, 1> pixel = {kRed};
        glReadPixels(kSize - 1, kSize - 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel.data());
        glClear(GL_COLOR_BUFFER_BIT);
        glFinish();
        return pixel[0].r == 0 && pixel[0].g == 255;
    }

private:
    static constexpr int kSize = 72;
    static constexpr std::array<float, 6> kCorners = {-1, -1, 3, -1, -1, 3};
    const Image green_{8, 8, kGreen};
    const Target resolved_{kSize, kSize};
    const Target samples_{kSize, kSize, 4};
    GLuint query_ = 0;
};

TEST(Exhaustion, AFrameIsRightOrRaisesOutOfMemory)
{
    expect_in_new_process([] {
        for_each_failure([](long successes, long failures) {
            terminate_display();
            const Context context;
            Frame frame;
            fail_allocations(successes, failures);
            const bool green = frame.draws_green();
            const bool failed = stop_failing();
            const GLenum error = glGetError();
            EXPECT_TRUE(error == GL_OUT_OF_MEMORY || (green && error == GL_NO_ERROR)) << "error " << error;
            // A queue that could not be replaced raises the error once more.
            glFinish();
            glGetError();
            EXPECT_TRUE(frame.draws_green()) << "once there is memory again";
            EXPECT_EQ(glGetError(), GLenum(GL_NO_ERROR));
            return failed;
        });
    });
}

/// The result is read without glFinish, which is not the only call that must tell of a lost job.
TEST(Exhaustion, AFencedPatchIsRightOrRaisesOutOfMemory)
{
    expect_in_new_process([] {
        for_each_failure([](long successes, long failures) {
            terminate_display();
            const Context context;
            const Target target(4, 4);
            use_program({{GL_VERTEX_SHADER, "#version 430\nvoid main() {}"},
                         {GL_TESS_EVALUATION_SHADER, R"(#version 430
                              layout(triangles) in;
                              buffer B { uint mark; };
                              void main() { mark = 7u; })"}});
            glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0,
                             make_buffer(GL_SHADER_STORAGE_BUFFER, std::vector<uint32_t>{0}));
            fail_allocations(successes, failures);
            glDrawArrays(GL_PATCHES, 0, 3);
            glMemoryBarrier(GL_ALL_BARRIER_BITS);
            glClientWaitSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), GL_SYNC_FLUSH_COMMANDS_BIT,
                             UINT64_MAX);
            const bool failed = stop_failing();
            uint32_t mark = 0;
            glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, sizeof mark, &mark);
            const GLenum error = glGetError();
            EXPECT_TRUE(error == GL_OUT_OF_MEMORY || (mark == 7 && error == GL_NO_ERROR))
                << "error " << error;
            return failed;
        });
    });
}

TEST(Exhaustion, AStartThatFailsLeavesNothingBehind)
{
    expect_in_new_process([] {
        EGLDisplay display =
            eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, nullptr);
        for_each_failure([&](long successes, long failures) {
            fail_allocations(successes, failures);
            if (eglInitialize(display, nullptr, nullptr)) {
                eglBindAPI(EGL_OPENGL_API);
                eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, nullptr);
            }
            eglTerminate(display);
            return stop_failing();
        });
        EXPECT_TRUE(renders_in_a_new_context());
    });
}

TEST(Exhaustion, FullAddressSpaceIsAnErrorThatPasses)
{
    if (is_sanitized())
        GTEST_SKIP() << "a sanitizer dies when it cannot map memory";
    expect_in_new_process([] {
        const Context context;
        ASSERT_TRUE(renders());
        set_limit(RLIMIT_AS, address_space_B() + (256 << 20));

        std::vector<GLuint> buffers;
        GLenum error = GL_NO_ERROR;
        for (; error == GL_NO_ERROR && buffers.size() < 4096; error = glGetError())
            buffers.push_back(make_buffer(GL_COPY_WRITE_BUFFER, nullptr, 32 << 20));
        EXPECT_EQ(error, GLenum(GL_OUT_OF_MEMORY));
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 8192, 8192, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
        EXPECT_EQ(glGetError(), GLenum(GL_OUT_OF_MEMORY));
        glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH24_STENCIL8, 8192, 8192);
        EXPECT_EQ(glGetError(), GLenum(GL_OUT_OF_MEMORY));
        glDeleteBuffers(GLsizei(buffers.size()), buffers.data());
        EXPECT_TRUE(renders(100));
    });
}

TEST(Exhaustion, ManyCoresLeaveAddressSpaceForTheProgram)
{
    if (is_sanitized())
        GTEST_SKIP() << "a sanitizer dies when it cannot map memory";
    expect_in_new_process([] {
        setenv("MYGPU_THREADS", "64", 1);
        const Context context;
        set_limit(RLIMIT_AS, address_space_B() + (300 << 20));
        for (int green = 1; green < 4; ++green)
            EXPECT_TRUE(renders(green));
        make_buffer(GL_ARRAY_BUFFER, nullptr, 16 << 20);
        EXPECT_EQ(glGetError(), GLenum(GL_NO_ERROR));
    });
}

TEST(Exhaustion, DrawingNeedsNoThreadAndNoDescriptor)
{
    if (is_sanitized())
        GTEST_SKIP() << "a sanitizer needs both to look for leaks";
    expect_in_new_process([] {
        constexpr uid_t kNobody = 65534;
        setenv("MYGPU_THREADS", "4", 1);
        unsetenv("MESA_SHADER_CACHE_DISABLE");
        terminate_display(); // loads the driver, while its files can be read
        // The limit on threads does not bind root.
        ASSERT_TRUE(geteuid() != 0 || setuid(kNobody) == 0);
        set_limit(RLIMIT_NPROC, 0);
        EXPECT_EQ(fork(), -1);
        EXPECT_TRUE(renders_in_a_new_context());
        terminate_display();
        set_limit(RLIMIT_NOFILE, 0);
        EXPECT_TRUE(renders_in_a_new_context());
    });
}

class Limits : public RenderTest {
protected:
    Limits() : RenderTest({Profile::Compatibility, 4, 5}) {}

    static GLint link(GLenum stage, const std::string& source)
    {
        const GLchar* text = source.c_str();
        GLint linked = GL_FALSE;
        const GLuint program = glCreateShaderProgramv(stage, 1, &text);
        glGetProgramiv(program, GL_LINK_STATUS, &linked);
        glUseProgram(linked ? program : 0);
        return linked;
    }
};

TEST_F(Limits, ResourcesPastThemAreRefused)
{
    make_buffer(GL_ARRAY_BUFFER, nullptr, size_t{1} << 32);
    EXPECT_EQ(glGetError(), GLenum(GL_OUT_OF_MEMORY));
    glBindTexture(GL_TEXTURE_2D, 0);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 16385, 1, 0, GL_RGBA, GL_FLOAT, nullptr);
    EXPECT_EQ(glGetError(), GLenum(GL_INVALID_VALUE));
    glTexImage3DMultisample(GL_TEXTURE_2D_MULTISAMPLE_ARRAY, 16, GL_RGBA32F, 16384, 16384, 2048, GL_TRUE);
    EXPECT_EQ(glGetError(), GLenum(GL_OUT_OF_MEMORY));
}

TEST_F(Limits, ALongChainOfElseIfsRuns)
{
    std::string source = "uniform int n; uniform sampler2D t; void main() {";
    for (int i = 0; i < 300; ++i) {
        const std::string number = std::to_string(i);
        source.append("if (n == ").append(number).append(") gl_FragColor = texture2D(t, uv + ");
        source.append(number).append(".0) * vec4(0, n == 299, 0, 1); else ");
    }
    use_fragment_shader(source + "discard; }");
    make_texture(Image(1, 1, kWhite));
    glUniform1i(uniform("n"), 299);
    draw_rectangle();
    EXPECT_TRUE(shows(kGreen));
}

/// The last of them are no longer inlined.
TEST_F(Limits, HundredsOfTextureAccessesAllCount)
{
    std::string source = "#version 450\nuniform sampler2D t; out vec4 paint; void main() { float sum = 0.0;";
    for (int i = 0; i < 600; ++i)
        source.append("sum += texelFetch(t, ivec2(").append(std::to_string(i)).append(", 0), 0).r;");
    use_program(kPlainVertex, source + "paint = vec4(0, sum == 600.0, 0, 1); }");
    make_texture(Image(600, 1, kWhite));
    draw_rectangle(-1, -1, clip(4), clip(4));
    EXPECT_TRUE(shows([](int x, int y) { return x < 4 && y < 4 ? kGreen : kBlack; }));
}

TEST_F(Limits, AShaderPastThemIsRefusedAsItIsLinked)
{
    const std::string start = R"(#version 430
        layout(binding = 0) buffer B { int i; float x; };
        void main() { float a[70000]; a[i] = x; a[i + 2] = 1.0; x = a[i * 3]; })";
    EXPECT_FALSE(link(GL_FRAGMENT_SHADER, start));
    EXPECT_EQ(glGetError(), GLenum(GL_NO_ERROR));
    link(GL_COMPUTE_SHADER, start + "layout(local_size_x = 1) in;");
    EXPECT_EQ(glGetError(), GLenum(GL_OUT_OF_MEMORY));
    glDispatchCompute(1, 1, 1);
    EXPECT_EQ(glGetError(), GLenum(GL_OUT_OF_MEMORY));
}

} // namespace
} // namespace mygpu::harness
