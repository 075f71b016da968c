// SPDX-License-Identifier: MIT
// What the driver must keep in order although it merges clears, reorders passes and overlaps draws.
#include "tests/render/fixture.h"

namespace mygpu::harness {
namespace {

class Ordering : public RenderTest {
protected:
    Ordering() : RenderTest({Profile::Compatibility, 4, 5}) {}

    static GLuint begin_query(GLenum target)
    {
        GLuint query = 0;
        glGenQueries(1, &query);
        glBeginQuery(target, query);
        return query;
    }

    static GLuint result_of(GLuint query)
    {
        GLuint result = 0;
        glGetQueryObjectuiv(query, GL_QUERY_RESULT, &result);
        return result;
    }

    static void clear(Color color)
    {
        glClearColor(color.r / 255.0f, color.g / 255.0f, color.b / 255.0f, 1);
        glClear(GL_COLOR_BUFFER_BIT);
    }

    static constexpr const char* kVertex = "#version 450\n"
                                           "in vec4 position; void main() { gl_Position = position; }";
};

TEST_F(Ordering, ClearAfterADrawCoversIt)
{
    use_color(kRed);
    draw_rectangle();
    clear(kGreen);
    EXPECT_TRUE(shows(kGreen));
}

TEST_F(Ordering, EachDrawSeesTheBufferUpdatesBeforeIt)
{
    use_program(kVertex, "#version 450\n"
                         "layout(binding = 0) uniform Paint { vec4 paint; };"
                         "out vec4 color; void main() { color = paint; }");
    const std::vector<uint8_t> large(1 << 20);
    make_buffer(GL_ARRAY_BUFFER, large);
    make_buffer(GL_ELEMENT_ARRAY_BUFFER, large);
    const GLuint paints = make_buffer(GL_UNIFORM_BUFFER, large);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
    glEnableVertexAttribArray(0);

    // Each paint is overwritten three draws later, when the fragments that read it have yet to be shaded.
    for (int column = 0; column < 8; ++column) {
        const float left = clip(32.0f * float(column));
        const float corners[] = {left, -1, left + 0.25f, -1, left, 1, left + 0.25f, 1};
        const auto first = uint8_t(4 * column);
        const uint8_t indices[] = {first, uint8_t(first + 1), uint8_t(first + 2), uint8_t(first + 3)};
        const float paint[] = {float(column) / 255, 1, 0, 1};
        glBufferSubData(GL_ARRAY_BUFFER, 0, 256, large.data());
        glBufferSubData(GL_ARRAY_BUFFER, column * 32L, sizeof corners, corners);
        glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, 0, sizeof indices, indices);
        glBufferSubData(GL_UNIFORM_BUFFER, column % 3 * 256L, sizeof paint, paint);
        glBindBufferRange(GL_UNIFORM_BUFFER, 0, paints, column % 3 * 256L, sizeof paint);
        glDrawElements(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_BYTE, nullptr);
    }
    EXPECT_TRUE(shows([](int x, int) { return Color{uint8_t(x / 32), 255, 0}; }));
}

TEST_F(Ordering, DepthClearBetweenDrawsKeepsTheColour)
{
    glEnable(GL_DEPTH_TEST);
    use_color(kRed);
    draw_rectangle(-1, -1, 1, 1, -0.5f);
    glClear(GL_DEPTH_BUFFER_BIT);
    use_color(kGreen);
    draw_rectangle(-1, -1, 0, 1, 0.5f);
    EXPECT_TRUE(shows([](int x, int) { return x < kSize / 2 ? kGreen : kRed; }));
}

TEST_F(Ordering, PassThatOnlyReadsDepthLeavesIt)
{
    glEnable(GL_DEPTH_TEST);
    use_color(kRed);
    draw_rectangle(-1, -1, 0, 1, -0.5f);
    glDepthMask(GL_FALSE);
    for (const Color color : {kBlue, kGreen}) {
        glFinish();
        use_color(color);
        draw_rectangle();
    }
    EXPECT_TRUE(shows([](int x, int) { return x < kSize / 2 ? kRed : kGreen; }));
}

TEST_F(Ordering, DrawAfterInvalidationIsStored)
{
    clear(kRed);
    const GLenum attachment = GL_COLOR_ATTACHMENT0;
    glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, &attachment);
    use_color(kGreen);
    draw_rectangle();
    EXPECT_TRUE(shows(kGreen));
}

TEST_F(Ordering, ResolveDoesNotSeeLaterDraws)
{
    const Target multisampled(kSize, kSize, 4);
    use_color(kGreen);
    draw_rectangle();
    glBlitNamedFramebuffer(multisampled.framebuffer(), target_.framebuffer(), 0, 0, kSize, kSize, 0, 0, kSize,
                           kSize, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    use_color(kRed);
    draw_rectangle();
    EXPECT_TRUE(shows(kGreen));
}

TEST_F(Ordering, TextureBarrierShowsEarlierDraws)
{
    use_program(kVertex, R"(#version 450
        uniform sampler2D self;
        out vec4 color;
        void main() { color = texelFetch(self, ivec2(gl_FragCoord.xy), 0) + vec4(0, 0.2, 0, 0); })");
    glBindTexture(GL_TEXTURE_2D, target_.texture());
    for (int i = 0; i < 5; ++i) {
        glTextureBarrier();
        draw_rectangle();
    }
    EXPECT_TRUE(shows(kGreen));
}

TEST_F(Ordering, MemoryBarrierShowsEveryTilesWrites)
{
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0,
                     make_buffer(GL_SHADER_STORAGE_BUFFER, std::vector<GLuint>{0}));
    const std::string head = "#version 450\nlayout(binding = 0) buffer B { uint count; }; out vec4 color;";
    use_program(kVertex, head + "void main() { atomicAdd(count, 1u); color = vec4(1); }");
    draw_rectangle();
    glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);
    use_program(kVertex, head + "void main() { color = vec4(0, count == 256u * 256u, 0, 1); }");
    draw_rectangle();
    EXPECT_TRUE(shows(kGreen));
}

TEST_F(Ordering, FeedbackIsDrawnInThePassThatRecordedIt)
{
    use_program(R"(#version 450
        in vec4 position;
        layout(xfb_offset = 0) out vec4 left;
        void main() { gl_Position = position; left = vec4(min(position.x, 0), position.yzw); })",
                "#version 450\nout vec4 color; void main() { color = vec4(1, 0, 0, 1); }");
    const GLuint recorded = make_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, std::vector<float>(6 * 4));
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, recorded);
    glBeginTransformFeedback(GL_TRIANGLES);
    draw_rectangle();
    glEndTransformFeedback();

    use_color(kGreen);
    glBindBuffer(GL_ARRAY_BUFFER, recorded);
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, nullptr);
    glEnableVertexAttribArray(0);
    glDrawTransformFeedback(GL_TRIANGLES, 0);
    EXPECT_TRUE(shows([](int x, int) { return x < kSize / 2 ? kGreen : kRed; }));
}

TEST_F(Ordering, QueriesOfTheSamePassDecideClears)
{
    use_color(kBlue);
    const GLuint seen = begin_query(GL_ANY_SAMPLES_PASSED);
    draw_rectangle();
    glEndQuery(GL_ANY_SAMPLES_PASSED);
    const GLuint unseen = begin_query(GL_ANY_SAMPLES_PASSED);
    draw_rectangle(2, 2, 3, 3);
    glEndQuery(GL_ANY_SAMPLES_PASSED);

    for (const GLuint query : {seen, unseen}) {
        glBeginConditionalRender(query, GL_QUERY_WAIT);
        clear(query == seen ? kGreen : kRed);
        glEndConditionalRender();
    }
    EXPECT_TRUE(shows(kGreen));
}

TEST_F(Ordering, QuerySpansFramebuffersButNotBlits)
{
    use_color(kGreen);
    const GLuint query = begin_query(GL_SAMPLES_PASSED);
    draw_rectangle();
    const Target other(16, 16);
    draw_rectangle();
    glBlitNamedFramebuffer(other.framebuffer(), target_.framebuffer(), 0, 0, 16, 16, 0, 0, kSize, kSize,
                           GL_COLOR_BUFFER_BIT, GL_LINEAR);
    target_.bind();
    draw_rectangle();
    glEndQuery(GL_SAMPLES_PASSED);
    EXPECT_EQ(result_of(query), 2U * kSize * kSize + 16 * 16);
}

TEST_F(Ordering, RestartedQueryForgetsItsPendingRun)
{
    use_color(kGreen);
    const GLuint query = begin_query(GL_SAMPLES_PASSED);
    draw_rectangle();
    glEndQuery(GL_SAMPLES_PASSED);
    glBeginQuery(GL_SAMPLES_PASSED, query);
    draw_rectangle(-1, -1, 0, 0);
    glEndQuery(GL_SAMPLES_PASSED);
    EXPECT_EQ(result_of(query), kSize * kSize / 4U);
}

TEST_F(Ordering, EachScaledBlitSeesAPendingClear)
{
    const Target source(2 * kSize, 2 * kSize);
    for (const Color color : {kRed, kGreen, kBlue}) {
        source.bind();
        clear(color);
        glBlitNamedFramebuffer(source.framebuffer(), target_.framebuffer(), 0, 0, 2 * kSize, 2 * kSize, 0, 0,
                               kSize, kSize, GL_COLOR_BUFFER_BIT, GL_LINEAR);
        EXPECT_TRUE(shows(color));
    }
}

TEST_F(Ordering, RebindingShowsWhatAnotherContextPutInABusyBuffer)
{
    use_program(kVertex, R"(#version 450
        layout(binding = 0) uniform Paint { vec4 paint; };
        out vec4 color;
        void main() { color = paint; })");
    const GLuint paint = make_buffer(GL_UNIFORM_BUFFER, std::vector<float>{1, 0, 0, 1});
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, paint);
    draw_rectangle();
    {
        const Context other(api_, &context_);
        const std::vector<float> green = {0, 1, 0, 1};
        glNamedBufferData(paint, sizeof(float) * green.size(), green.data(), GL_STATIC_DRAW);
        glFinish();
    }
    context_.make_current();
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, paint);
    draw_rectangle(-1, -1, 0, 1);
    EXPECT_TRUE(shows([](int x, int) { return x < kSize / 2 ? kGreen : kRed; }));
}

TEST_F(Ordering, PassLongerThanABatchKeepsItsState)
{
    use_program(kVertex, R"(#version 450
        uniform vec4 padding[1000];
        uniform int last;
        out vec4 color;
        void main() { color = padding[last]; })");
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glUniform1i(uniform("last"), 999);
    glEnable(GL_SCISSOR_TEST);
    for (int i = 0; i < 4 * kSize; ++i) {
        glScissor(i / 4, 0, 1, kSize);
        glUniform4f(uniform("padding[999]"), 0, 0.2f, i % 2 * 0.2f, 0);
        draw_rectangle();
    }
    EXPECT_TRUE(shows({0, 204, 102}));
}

} // namespace
} // namespace mygpu::harness
