// SPDX-License-Identifier: MIT
// Extensions that piglit and the CTS have few tests for, or none.
#include <array>
#include <map>
#include <set>

#include "tests/render/fixture.h"

namespace mygpu::harness {
namespace {

constexpr const char* kVertex = R"(#version 310 es
    in vec4 position;
    void main() { gl_Position = position; })";

class Extensions : public RenderTest {
protected:
    Extensions() : RenderTest({Profile::Compatibility, 4, 5}) {}

    template <typename Function>
    static Function find(const char* name)
    {
        return reinterpret_cast<Function>(eglGetProcAddress(name));
    }
};

TEST_F(Extensions, EachViewGoesToItsOwnLayer)
{
    GLuint layers = 0;
    glGenTextures(1, &layers);
    glBindTexture(GL_TEXTURE_2D_ARRAY, layers);
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 1, GL_RGBA8, kSize, kSize, 4);
    GLuint framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    find<PFNGLFRAMEBUFFERTEXTUREMULTIVIEWOVRPROC>("glFramebufferTextureMultiviewOVR")(
        GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, layers, 0, 1, 3);
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    use_program(R"(#version 310 es
        #extension GL_OVR_multiview2 : require
        layout(num_views = 3) in;
        in vec4 position;
        void main() { gl_Position = position + vec4(0.5 * float(gl_ViewID_OVR), 0, 0, 0); })",
                R"(#version 310 es
        #extension GL_OVR_multiview2 : require
        out highp vec4 color;
        void main() { color = vec4(float(int(gl_ViewID_OVR) + 1) / 255.0, 0, 0, 1); })");
    draw_rectangle(-1, -1, -0.5f, 0);
    draw_rectangle(-1, 0, -0.5f, 1);

    for (int view = 0; view < 3; ++view) {
        glBindFramebuffer(GL_FRAMEBUFFER, target_.framebuffer());
        glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, layers, 0, 1 + view);
        EXPECT_TRUE(shows([&](int x, int) {
            return x / 64 == view ? Color{uint8_t(view + 1), 0, 0} : kBlue;
        })) << view;
    }
}

TEST_F(Extensions, ABufferTextureEndsAtTheLimit)
{
    constexpr int kOffset_B = 16;
    GLint limit = 0;
    glGetIntegerv(GL_MAX_TEXTURE_BUFFER_SIZE, &limit);
    const GLuint buffer = make_buffer(GL_TEXTURE_BUFFER, nullptr, size_t(limit) + 64);
    std::array<uint8_t, 2> ends = {7, 7};
    glBufferSubData(GL_TEXTURE_BUFFER, kOffset_B + limit - 1, ends.size(), ends.data());
    GLuint texture = 0;
    glCreateTextures(GL_TEXTURE_BUFFER, 1, &texture);
    glTextureBufferRange(texture, GL_R8UI, buffer, kOffset_B, limit + 32);
    glBindTextureUnit(0, texture);
    glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_READ_WRITE, GL_R8UI);

    use_program({{GL_COMPUTE_SHADER, R"(#version 450
        layout(local_size_x = 1) in;
        layout(std430) buffer Results { uint results[6]; };
        uniform usamplerBuffer sampled;
        layout(r8ui) uniform uimageBuffer stored;
        uniform int limit;
        void main() {
            results = uint[](textureSize(sampled), imageSize(stored),
                             texelFetch(sampled, limit - 1).r, imageLoad(stored, limit - 1).r,
                             texelFetch(sampled, limit).r, imageLoad(stored, limit).r);
            imageStore(stored, limit, uvec4(9));
        })"}});
    glUniform1i(uniform("limit"), limit);
    std::vector<GLint> results(6);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, make_buffer(GL_SHADER_STORAGE_BUFFER, results));
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, 6 * sizeof(GLint), results.data());
    EXPECT_EQ(results, (std::vector{limit, limit, 7, 7, 0, 0}));
    glGetNamedBufferSubData(buffer, kOffset_B + limit - 1, ends.size(), ends.data());
    EXPECT_EQ(ends[1], 7);
}

class Multiview : public Extensions {
protected:
    /// Zero views make an ordinary attachment.
    void attach(int views) const
    {
        GLuint layers = 0;
        glCreateTextures(GL_TEXTURE_2D_ARRAY, 1, &layers);
        glTextureStorage3D(layers, 1, GL_RGBA8, 4, 4, 3);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_RENDERBUFFER, 0);
        if (views == 0)
            return glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, layers, 0, 0);
        find<PFNGLFRAMEBUFFERTEXTUREMULTIVIEWOVRPROC>("glFramebufferTextureMultiviewOVR")(
            GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, layers, 0, 0, views);
    }
};

TEST_F(Multiview, SeveralViewsCannotBeRead)
{
    const Target other(4, 4);
    glBindTexture(GL_TEXTURE_2D, other.texture());
    Color pixel;
    const std::vector<std::function<void()>> reads = {
        [&] { glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel); },
        [] { glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 1, 1); },
        [] { glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 0, 0, 4, 4, 0); },
        [] { glCopyPixels(0, 0, 1, 1, GL_COLOR); },
        [] { glBlitFramebuffer(0, 0, 1, 1, 0, 0, 1, 1, GL_COLOR_BUFFER_BIT, GL_NEAREST); },
    };
    for (const int views : {2, 1, 3, 0}) {
        target_.bind();
        attach(views);
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, other.framebuffer());
        for (size_t i = 0; i < reads.size(); ++i) {
            reads[i]();
            EXPECT_EQ(glGetError(), GLenum(views > 1 ? GL_INVALID_FRAMEBUFFER_OPERATION : GL_NO_ERROR))
                << views << " views, read " << i;
        }
    }
}

TEST_F(Multiview, ADrawNeedsAsManyViewsAsItsProgram)
{
    for (const int declared : {0, 1, 2, 3}) {
        const std::string layout =
            declared == 0 ? "" : "layout(num_views = " + std::to_string(declared) + ") in;";
        use_program("#version 330\n#extension GL_OVR_multiview : require\n" + layout +
                        "in vec4 position; void main() { gl_Position = position; }",
                    "#version 330\nout vec4 color; void main() { color = vec4(1); }");
        for (const int attached : {2, 0, 3, 1}) {
            attach(attached);
            draw_rectangle();
            const bool agree = std::max(declared, 1) == std::max(attached, 1);
            EXPECT_EQ(glGetError(), GLenum(agree ? GL_NO_ERROR : GL_INVALID_OPERATION))
                << declared << " declared, " << attached << " attached";
        }
    }
}

TEST_F(Extensions, ShadersFetchTheDepthAndStencilOfEarlierFragments)
{
    use_program(kVertex, R"(#version 310 es
        #extension GL_ARM_shader_framebuffer_fetch_depth_stencil : require
        out highp vec4 color;
        void main() { color = vec4(gl_LastFragDepthARM, float(gl_LastFragStencilARM) / 255.0, 0, 1); })");
    glClearDepthf(0.8f);
    glClearStencil(7);
    glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    draw_rectangle();
    EXPECT_TRUE(shows({204, 7, 0}));

    glEnable(GL_DEPTH_TEST);
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
    draw_rectangle(-1, -1, clip(201), 1, 0.2f);
    draw_rectangle(-1, -1, clip(101), 1, -0.2f);
    draw_rectangle(-1, -1, clip(1), 1, -0.6f);
    EXPECT_TRUE(shows([](int x, int) {
        return x < 1 ? Color{102, 9, 0} : x < 101 ? Color{153, 8, 0} : Color{204, 7, 0};
    }));
}

TEST_F(Extensions, DepthBoundsAdmitExactlyTheClearedDepth)
{
    const auto depth_bounds = find<PFNGLDEPTHBOUNDSEXTPROC>("glDepthBoundsEXT");
    use_color(kGreen);
    glEnable(GL_SCISSOR_TEST);
    glEnable(GL_DEPTH_BOUNDS_TEST_EXT);
    for (int x = 0; x < 200; ++x) {
        const double depth = (x >> 1) / 100.0;
        glScissor(x, 0, 1, kSize);
        glClearDepth(depth);
        glClear(GL_DEPTH_BUFFER_BIT);
        depth_bounds(depth + x % 2 * 1e-6, depth + x % 2 * 1e-6);
        draw_rectangle();
    }
    EXPECT_TRUE(shows([](int x, int) { return x < 200 && x % 2 == 0 ? kGreen : kBlack; }));
}

TEST_F(Extensions, SamplesGoWhereTheApplicationPutsThem)
{
    const Target multisampled(kSize, kSize, 4);
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_PROGRAMMABLE_SAMPLE_LOCATIONS_ARB, GL_TRUE);
    const float places[] = {0.125f, 0.125f, 0.125f, 0.25f, 0.125f, 0.875f, 0.875f, 0.125f};
    find<PFNGLFRAMEBUFFERSAMPLELOCATIONSFVARBPROC>("glFramebufferSampleLocationsfvARB")(GL_FRAMEBUFFER, 0, 4,
                                                                                        places);
    use_color(kWhite);
    draw_rectangle(-1, -1, clip(10.25f), clip(20.375f));
    const Image image = multisampled.read();
    EXPECT_NEAR(image.at(10, 5).r, 191, 1);
    EXPECT_NEAR(image.at(5, 20).r, 191, 1);
    EXPECT_NEAR(image.at(10, 20).r, 128, 1);
}

// Each of many thin, overlapping instances folds its number into the pixel's word, in a way that order
// changes.
TEST_F(Extensions, InterlockedFragmentsRunInOrder)
{
    use_program(R"(#version 450
        in vec4 position;
        flat out uint number;
        void main() { gl_Position = position; number = gl_InstanceID; })",
                R"(#version 450
        #extension GL_ARB_fragment_shader_interlock : require
        layout(pixel_interlock_ordered) in;
        layout(binding = 0) coherent buffer Words { uint words[]; };
        flat in uint number;
        void main() {
            beginInvocationInterlockARB();
            words[int(gl_FragCoord.x)] = words[int(gl_FragCoord.x)] * 31u + number;
            endInvocationInterlockARB();
        })");
    std::vector<uint32_t> words(67);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, make_buffer(GL_SHADER_STORAGE_BUFFER, words));
    make_buffer(GL_ARRAY_BUFFER,
                std::vector<float>{clip(62), -1, clip(67), -1, clip(62), clip(1), clip(67), clip(1)});
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
    glEnableVertexAttribArray(0);
    glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, 3000);

    uint32_t expected = 0;
    for (uint32_t number = 0; number < 3000; ++number)
        expected = expected * 31 + number;
    glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
    glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, 67L * 4, words.data());
    EXPECT_EQ(std::vector(words.begin() + 62, words.end()), std::vector(5, expected));
}

TEST_F(Extensions, AMonitorCountsShadedAndHiddenFragments)
{
    GLuint group = 0;
    find<PFNGLGETPERFMONITORGROUPSAMDPROC>("glGetPerfMonitorGroupsAMD")(nullptr, 1, &group);
    GLuint counters[32] = {};
    GLint count = 0;
    find<PFNGLGETPERFMONITORCOUNTERSAMDPROC>("glGetPerfMonitorCountersAMD")(group, &count, nullptr, 32,
                                                                            counters);
    GLuint monitor = 0;
    find<PFNGLGENPERFMONITORSAMDPROC>("glGenPerfMonitorsAMD")(1, &monitor);
    find<PFNGLSELECTPERFMONITORCOUNTERSAMDPROC>("glSelectPerfMonitorCountersAMD")(monitor, GL_TRUE, group,
                                                                                  count, counters);

    use_color(kGreen);
    glEnable(GL_CULL_FACE);
    find<PFNGLBEGINPERFMONITORAMDPROC>("glBeginPerfMonitorAMD")(monitor);
    draw_rectangle(-1, -1, clip(10), clip(20));
    draw_rectangle(-1, -1, clip(30), clip(20));
    draw_rectangle(1, -1, -1, 1);
    find<PFNGLENDPERFMONITORAMDPROC>("glEndPerfMonitorAMD")(monitor);
    glFinish();

    // Each result is a group, a counter and the two halves of its value.
    GLuint results[32][4] = {};
    find<PFNGLGETPERFMONITORCOUNTERDATAAMDPROC>("glGetPerfMonitorCounterDataAMD")(
        monitor, GL_PERFMON_RESULT_AMD, sizeof results, results[0], nullptr);
    std::map<std::string, GLuint> values;
    for (GLint i = 0; i < count; ++i) {
        char name[64] = {};
        find<PFNGLGETPERFMONITORCOUNTERSTRINGAMDPROC>("glGetPerfMonitorCounterStringAMD")(
            group, results[i][1], sizeof name, nullptr, name);
        values[name] = results[i][2];
    }
    EXPECT_EQ(values["primitives-assembled"], 6U);
    EXPECT_EQ(values["primitives-culled"], 2U);
    EXPECT_EQ(values["fragments-shaded"], 600U);
    EXPECT_EQ(values["fragments-hidden"], 200U);
    EXPECT_GT(values["tile-time-ns"], 0U);
}

TEST_F(Extensions, DitheredCoverageAveragesToAlpha)
{
    const Target multisampled(kSize, kSize, 4);
    use_program(kVertex, R"(#version 310 es
        out highp vec4 color;
        void main() { color = vec4(1, 1, 1, 5.0 / 16.0); })");
    glEnable(GL_SAMPLE_ALPHA_TO_COVERAGE);
    const auto samples_in_quad = [&](GLenum mode) {
        multisampled.bind();
        glClear(GL_COLOR_BUFFER_BIT);
        find<PFNGLALPHATOCOVERAGEDITHERCONTROLNVPROC>("glAlphaToCoverageDitherControlNV")(mode);
        draw_rectangle();
        const Image image = multisampled.read();
        std::multiset<int> samples;
        for (int i = 0; i < 4; ++i)
            samples.insert((image.at(70 + i % 2, 70 + i / 2).r + 32) / 64);
        return samples;
    };
    EXPECT_EQ(samples_in_quad(GL_ALPHA_TO_COVERAGE_DITHER_ENABLE_NV), std::multiset({1, 1, 1, 2}));
    EXPECT_EQ(samples_in_quad(GL_ALPHA_TO_COVERAGE_DITHER_DISABLE_NV), std::multiset({1, 1, 1, 1}));
}

} // namespace
} // namespace mygpu::harness
