// SPDX-License-Identifier: MIT
// Programs whose results would show it, if work that the device overlaps or shares out lost its order.
#include "tests/render/fixture.h"

#include <atomic>
#include <numeric>
#include <thread>

namespace mygpu::harness {
namespace {

constexpr const char* kPlainVertex =
    "#version 450\nin vec4 position; void main() { gl_Position = position; }";

class ManyCores : public RenderTest {
protected:
    ManyCores() : RenderTest({Profile::Compatibility, 4, 5}) {}

    template <typename T>
    static std::vector<T> read_buffer(GLuint buffer, size_t count)
    {
        std::vector<T> values(count);
        glGetNamedBufferSubData(buffer, 0, GLsizeiptr(count * sizeof(T)), values.data());
        return values;
    }

    static GLuint result_of(GLuint query)
    {
        GLuint result = 0;
        glGetQueryObjectuiv(query, GL_QUERY_RESULT, &result);
        return result;
    }
};

TEST_F(ManyCores, FeedbackKeepsItsOrderAndEndsAtTheBuffersEnd)
{
    constexpr int kPoints = 400'000;
    use_program({{GL_VERTEX_SHADER, "#version 450\nout int id; void main() { id = gl_VertexID; }"},
                 {GL_GEOMETRY_SHADER, R"(#version 450
        layout(points) in; layout(points, max_vertices = 3) out;
        in int id[]; layout(xfb_offset = 0) out int value;
        void main() { for (int i = 0; i < id[0] % 4; ++i) { value = 4 * id[0] + i; EmitVertex(); } })"}});
    std::vector<int> expected;
    for (int id = 0; id < kPoints; ++id) {
        for (int i = 0; i < id % 4; ++i)
            expected.push_back(4 * id + i);
    }
    expected.resize(expected.size() - 1001);
    const GLuint buffer = make_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, std::vector<int>(expected.size()));
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
    GLuint query = 0;
    glGenQueries(1, &query);
    glEnable(GL_RASTERIZER_DISCARD);
    glBeginQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, query);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, 10);
    glDrawArrays(GL_POINTS, 10, kPoints / 2 - 10);
    glDrawArrays(GL_POINTS, kPoints / 2, kPoints / 2);
    glEndTransformFeedback();
    glEndQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
    EXPECT_EQ(result_of(query), expected.size());
    EXPECT_TRUE(read_buffer<int>(buffer, expected.size()) == expected);
}

TEST_F(ManyCores, RestartsAreFoundAllThroughALongIndexBuffer)
{
    use_program({{GL_VERTEX_SHADER,
                  "#version 450\nlayout(xfb_offset = 0) out int id; void main() { id = gl_VertexID; }"}});
    std::vector<GLuint> indices(300'000);
    std::iota(indices.begin(), indices.end(), 0);
    for (size_t place = 0; place < indices.size(); place += 1 + place % 977)
        indices[place] = UINT32_MAX;
    indices[65535] = indices[65536] = indices[131072] = UINT32_MAX;
    std::vector<GLuint> expected;
    for (size_t i = 1; i < indices.size(); ++i) {
        if (indices[i - 1] != UINT32_MAX && indices[i] != UINT32_MAX)
            expected.insert(expected.end(), {indices[i - 1], indices[i]});
    }
    make_buffer(GL_ELEMENT_ARRAY_BUFFER, indices);
    const GLuint buffer = make_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, std::vector<GLuint>(expected.size()));
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
    glEnable(GL_RASTERIZER_DISCARD);
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    glBeginTransformFeedback(GL_LINES);
    glDrawElements(GL_LINE_STRIP, GLsizei(indices.size()), GL_UNSIGNED_INT, nullptr);
    glEndTransformFeedback();
    EXPECT_TRUE(read_buffer<GLuint>(buffer, expected.size()) == expected);
}

/// Adds `amount` to red, slowly.
constexpr const char* kCostlyFragment = R"(#version 450
    uniform int turns = 64; uniform float amount; out vec4 color;
    void main() {
        float sum = 0;
        for (int i = 0; i < turns; ++i) sum += sin(gl_FragCoord.x + i) * cos(gl_FragCoord.y);
        color = vec4(sum > 1e9 ? 0 : amount / 255, 0, 0, 1);
    })";

TEST_F(ManyCores, OneCostlyTileBlendsAndCountsAsOnOneCore)
{
    for (const int samples : {0, 4}) {
        const Target tile(64, 64, samples);
        use_program(kPlainVertex, kCostlyFragment);
        glEnable(GL_BLEND);
        glBlendFunc(GL_ONE, GL_ONE);
        GLuint query = 0;
        glGenQueries(1, &query);
        glBeginQuery(GL_SAMPLES_PASSED, query);
        glUniform1f(uniform("amount"), 10);
        draw_rectangle();
        glUniform1f(uniform("amount"), 3);
        draw_rectangle(-1, -1, 0, 1);
        glEndQuery(GL_SAMPLES_PASSED);
        EXPECT_EQ(result_of(query), 96U * 64 * std::max(samples, 1));
        EXPECT_TRUE(matches(tile.read(), [](int x, int) { return Color{uint8_t(x < 32 ? 13 : 10), 0, 0}; }));
    }
}

TEST_F(ManyCores, AVertexShaderSeesThePassBeforeIt)
{
    const Target source(256, 256);
    const GLuint fill = use_program(kPlainVertex, kCostlyFragment);
    // Each stage has the same texture, and the fragment shader's use of it must not stand in for the other's.
    const GLuint read_late = use_program(kPlainVertex, R"(#version 450
        uniform sampler2D image; out vec4 color; void main() { color = texelFetch(image, ivec2(0), 0); })");
    const GLuint read_early =
        use_program(R"(#version 450
        uniform sampler2D image; in vec4 position; flat out vec4 value;
        void main() { gl_Position = position; value = texelFetch(image, ivec2(255), 0); })",
                    "#version 450\nflat in vec4 value; out vec4 c; void main() { c = value; }");
    for (int column = 0; column < 16; ++column) {
        source.bind();
        glUseProgram(fill);
        glUniform1f(uniform("amount"), float(column + 1));
        draw_rectangle();
        target_.bind();
        glBindTextureUnit(0, source.texture());
        glUseProgram(read_late);
        draw_rectangle(clip(16.0F * float(column)), -1, clip(16.0F * float(column + 1)), 0);
        glUseProgram(read_early);
        draw_rectangle(clip(16.0F * float(column)), 0, clip(16.0F * float(column + 1)), 1);
        glFlush();
    }
    EXPECT_TRUE(shows([](int x, int) { return Color{uint8_t(x / 16 + 1), 0, 0}; }));
}

TEST_F(ManyCores, ALongPassThatIsSubmittedInPiecesKeepsItsOrderAndItsQuery)
{
    use_program(kPlainVertex, "#version 450\nuniform vec4 c; out vec4 color; void main() { color = c; }");
    GLuint query = 0;
    glGenQueries(1, &query);
    glFinish();
    glBeginQuery(GL_SAMPLES_PASSED, query);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_LEQUAL);
    constexpr int kDraws = 8 * kSize;
    for (int i = 0; i < kDraws; ++i) {
        const int layer = i / kSize;
        glUniform4f(uniform("c"), float(i % kSize) / 255, float(layer) / 255, 0, 1);
        draw_rectangle(clip(float(i % kSize)), -1, clip(float(i % kSize + 1)), 1, layer == 7 ? 0.5F : 0);
    }
    glEndQuery(GL_SAMPLES_PASSED);
    EXPECT_EQ(result_of(query), GLuint{7 * kSize * kSize});
    EXPECT_TRUE(shows([](int x, int) { return Color{uint8_t(x), 6, 0}; }));
}

TEST_F(ManyCores, AStipplePatternRunsOnThroughALongStrip)
{
    // Three pixels a line, to and fro along each row and then up two, so the strip has many chunks.
    std::vector<std::array<float, 2>> points;
    std::vector<bool> lit(size_t{kSize} * kSize);
    int x = 2;
    int y = 1;
    int position = 0;
    const auto go = [&](int step_x, int step_y, int pixels) {
        for (int i = 0; i < pixels; ++i, x += step_x, y += step_y)
            lit[y * kSize + x] = ((0x0c3f >> (position++ / 7 % 16)) & 1) != 0;
        points.push_back({clip(float(x) + 0.5F), clip(float(y) + 0.5F)});
    };
    go(0, 0, 0);
    for (int row = 0; row < 126; ++row) {
        for (int i = 0; i < 83; ++i)
            go(row % 2 == 0 ? 1 : -1, 0, 3);
        go(0, 1, 2);
    }
    use_color(kWhite);
    make_buffer(GL_ARRAY_BUFFER, points);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
    glEnableVertexAttribArray(0);
    glEnable(GL_LINE_STIPPLE);
    glLineStipple(7, 0x0c3f);
    glDrawArraysInstanced(GL_LINE_STRIP, 0, GLsizei(points.size()), 2);
    EXPECT_TRUE(shows([&](int column, int row) { return lit[row * kSize + column] ? kWhite : kBlack; }));
}

TEST_F(ManyCores, ShadersThatCompileOnOtherThreadsCanBePolledUsedAndDeleted)
{
    const auto set_threads = reinterpret_cast<PFNGLMAXSHADERCOMPILERTHREADSARBPROC>(
        eglGetProcAddress("glMaxShaderCompilerThreadsARB"));
    set_threads(4);
    std::vector<GLuint> programs;
    for (int i = 0; i < 32; ++i) {
        const std::string source =
            "#version 450\nout vec4 c; void main() { c = vec4(" + std::to_string(i) + " / 255.0, 0, 0, 1); }";
        programs.push_back(use_program(kPlainVertex, source));
        glDeleteProgram(use_program(kPlainVertex, source + "// never drawn with"));
    }
    for (int i = 31; i >= 0; --i) {
        for (GLint complete = i % 2; complete == 0; std::this_thread::yield())
            glGetProgramiv(programs[i], GL_COMPLETION_STATUS_ARB, &complete);
        glUseProgram(programs[i]);
        draw_rectangle(clip(8.0F * float(i)), -1, clip(8.0F * float(i + 1)), 1);
    }
    set_threads(0);
    EXPECT_TRUE(shows([](int x, int) { return Color{uint8_t(x / 8), 0, 0}; }));
}

TEST_F(ManyCores, AJobThatNeverEndsHoldsUpNoOtherContext)
{
    if (renderer().find("DRM") != std::string_view::npos)
        GTEST_SKIP() << "the kernel driver runs one job of a process at a time";
    constexpr GLbitfield kMapped =
        GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    GLuint buffer = 0;
    glCreateBuffers(1, &buffer);
    const std::array<GLuint, 2> zeros{};
    glNamedBufferStorage(buffer, sizeof zeros, zeros.data(), kMapped);
    auto* words = static_cast<GLuint*>(glMapNamedBufferRange(buffer, 0, sizeof zeros, kMapped));
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer);
    use_program({{GL_COMPUTE_SHADER, R"(#version 450
        layout(local_size_x = 1) in; layout(binding = 0) coherent buffer Words { uint released, ended; };
        void main() { while (atomicOr(released, 0) == 0) {} atomicAdd(ended, 1); })"}});
    glDispatchCompute(512, 1, 1);
    glFlush();

    std::thread([&] {
        const Context other(api_);
        const Target target(kSize, kSize);
        use_color(kGreen);
        draw_rectangle();
        EXPECT_TRUE(matches(target.read(), [](int, int) { return kGreen; }));
    }).join();
    EXPECT_EQ(std::atomic_ref(words[1]).load(), 0U);
    std::atomic_ref(words[0]).store(1);
    glFinish();
    EXPECT_EQ(words[1], 512U);
}

} // namespace
} // namespace mygpu::harness
