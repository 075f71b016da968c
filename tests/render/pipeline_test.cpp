// SPDX-License-Identifier: MIT
// Shaders, per-fragment operations and the order of commands, in OpenGL 2.1 and in ES 2.0.
#include "tests/render/fixture.h"

namespace mygpu::harness {
namespace {

class Pipeline : public testing::WithParamInterface<Profile>, public RenderTest {
protected:
    Pipeline() : RenderTest({GetParam(), 2, 0}) {}
};

INSTANTIATE_TEST_SUITE_P(, Pipeline, testing::Values(Profile::Compatibility, Profile::Es),
                         [](const auto& info) { return info.param == Profile::Es ? "Es" : "Gl"; });

TEST_P(Pipeline, ClearHonoursTheColorMask)
{
    glClearColor(0.2f, 0.4f, 0.6f, 0.8f);
    glColorMask(GL_TRUE, GL_FALSE, GL_TRUE, GL_TRUE);
    glClear(GL_COLOR_BUFFER_BIT);
    EXPECT_TRUE(shows({51, 0, 153, 204}));
}

// A shader that may discard moves the tests from the rasteriser into its routine.
TEST_P(Pipeline, EveryDepthAndStencilFunctionComparesAlikeEarlyAndLate)
{
    for (const char* discard : {"", "if (uv.x < -1.0) discard;"}) {
        use_fragment_shader(std::string("void main() {") + discard + "gl_FragColor = vec4(1); }");
        for (const GLenum test : {GL_DEPTH_TEST, GL_STENCIL_TEST}) {
            glEnable(test);
            glClearDepthf(0.5f);
            glClearStencil(0x81);
            glStencilOp(GL_KEEP, GL_KEEP, GL_ZERO);
            glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
            // A function's bits say whether it passes what is less, equal and greater.
            for (int func = 0; func < 8; ++func) {
                for (int bit = 0; bit < 3; ++bit) {
                    glDepthFunc(GL_NEVER + func);
                    glStencilFunc(GL_NEVER + func, bit, 0x7f);
                    draw_rectangle(clip(32.0f * float(func)), clip(99.0f * float(bit)),
                                   clip(32.0f * float(func + 1)), clip(99.0f * float(bit + 1)),
                                   0.5f * float(bit - 1));
                }
            }
            EXPECT_TRUE(shows([](int x, int y) { return (x / 32 >> y / 99 & 1) != 0 ? kWhite : kBlack; }))
                << discard << test;
            glDisable(test);
        }
    }
}

TEST_P(Pipeline, EveryStencilOperationActsAlikeEarlyAndLate)
{
    struct Case {
        GLenum op;
        int before, after;
    };
    constexpr Case kCases[] = {{GL_KEEP, 9, 9},    {GL_ZERO, 9, 0},        {GL_REPLACE, 9, 77},
                               {GL_INCR, 9, 10},   {GL_INCR, 255, 255},    {GL_DECR, 9, 8},
                               {GL_DECR, 0, 0},    {GL_INCR_WRAP, 255, 0}, {GL_DECR_WRAP, 0, 255},
                               {GL_INVERT, 9, 246}};
    glEnable(GL_STENCIL_TEST);
    for (const char* discard : {"", "if (uv.x < -1.0) discard;"}) {
        use_fragment_shader(std::string("void main() {") + discard + "gl_FragColor = vec4(1); }");
        for (const Case& each : kCases) {
            glClearStencil(each.before);
            glClear(GL_COLOR_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
            glStencilFunc(GL_NEVER, 77, 0xff);
            glStencilOpSeparate(GL_FRONT, GL_ZERO, GL_ZERO, GL_ZERO);
            glStencilOpSeparate(GL_BACK, each.op, GL_INVERT, GL_INVERT);
            draw_rectangle(1, -1, -1, 1);
            glStencilFunc(GL_EQUAL, each.after, 0xff);
            draw_rectangle();
            EXPECT_TRUE(shows(kWhite)) << discard << each.op << " of " << each.before;
        }
    }
}

TEST_P(Pipeline, FragCoordNamesThePixelCentre)
{
    use_fragment_shader("void main() { gl_FragColor = vec4((gl_FragCoord.xy - 0.5) / 255.0, 0, 1); }");
    draw_rectangle();
    EXPECT_TRUE(shows([](int x, int y) { return Color{uint8_t(x), uint8_t(y), 0}; }));
}

TEST_P(Pipeline, EachPixelTakesItsOwnWayThroughALoop)
{
    use_fragment_shader(R"(void main() {
        float sum = 0.0;
        for (float i = 0.0; i < 300.0; ++i) {
            if (i > gl_FragCoord.x - 1.0) break;
            if (i > gl_FragCoord.y - 1.0) continue;
            sum += 1.0;
        }
        gl_FragColor = vec4(sum / 255.0, 0, 0, 1);
    })");
    draw_rectangle();
    EXPECT_TRUE(shows([](int x, int y) { return Color{uint8_t(std::min(x, y)), 0, 0}; }));
}

TEST_P(Pipeline, DiscardedFragmentsWriteNoDepth)
{
    glEnable(GL_DEPTH_TEST);
    use_fragment_shader(R"(void main() {
        if (mod(gl_FragCoord.x, 2.0) < 1.0) discard;
        gl_FragColor = vec4(0, 0, 1, 1);
    })");
    draw_rectangle(-1, -1, 1, 1, -0.5);
    use_color(kGreen);
    draw_rectangle();
    EXPECT_TRUE(shows([](int x, int) { return x % 2 ? kBlue : kGreen; }));
}

TEST_P(Pipeline, DepthSurvivesAReadBack)
{
    glEnable(GL_DEPTH_TEST);
    use_color(kGreen);
    draw_rectangle(-1, -1, 0, 1, -0.5);
    target_.read();
    use_color(kBlue);
    draw_rectangle();
    EXPECT_TRUE(shows([](int x, int) { return x < 128 ? kGreen : kBlue; }));
}

TEST_P(Pipeline, StencilCountsOverlaps)
{
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
    use_color(kBlack);
    draw_rectangle(-1, -1, 0, 1);
    draw_rectangle(-1, -1, 1, 0);
    glStencilFunc(GL_EQUAL, 1, 0xff);
    use_color(kGreen);
    draw_rectangle();
    EXPECT_TRUE(shows([](int x, int y) { return (x < 128) != (y < 128) ? kGreen : kBlack; }));
}

TEST_P(Pipeline, BlendingMixesSourceAndDestination)
{
    use_color(kBlue);
    draw_rectangle();
    glEnable(GL_BLEND);
    glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ONE, GL_ZERO);
    use_color({255, 100, 0, 51});
    draw_rectangle();
    EXPECT_TRUE(shows({51, 20, 204, 51}, 1));
}

TEST_P(Pipeline, EachDrawKeepsItsOwnUniforms)
{
    use_color(kBlack);
    for (int x = 0; x < kSize; ++x) {
        glUniform4f(uniform("paint"), float(x), 0, 0, 255);
        draw_rectangle(clip(float(x)), -1, clip(float(x + 1)), 1);
    }
    EXPECT_TRUE(shows([](int x, int) { return Color{uint8_t(x), 0, 0}; }));
}

TEST_P(Pipeline, BufferUpdateDoesNotReachAnEarlierDraw)
{
    const std::vector<float> left = {-1, -1, 0, -1, -1, 1, 0, 1};
    const std::vector<float> right = {0, -1, 1, -1, 0, 1, 1, 1};
    make_buffer(GL_ARRAY_BUFFER, left);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
    glEnableVertexAttribArray(0);
    use_color(kGreen);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glBufferSubData(GL_ARRAY_BUFFER, 0, GLsizeiptr(right.size() * sizeof(float)), right.data());
    use_color(kBlue);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    EXPECT_TRUE(shows([](int x, int) { return x < 128 ? kGreen : kBlue; }));
}

TEST_P(Pipeline, TargetsThatFeedEachOtherRunInOrder)
{
    const Target other(kSize, kSize);
    use_fragment_shader(R"(uniform sampler2D source;
        void main() { gl_FragColor = texture2D(source, uv) + vec4(10.0 / 255.0, 0, 0, 0); })");
    for (int round = 0; round < 5; ++round) {
        other.bind();
        glBindTexture(GL_TEXTURE_2D, target_.texture());
        draw_rectangle();
        target_.bind();
        glBindTexture(GL_TEXTURE_2D, other.texture());
        draw_rectangle();
    }
    EXPECT_TRUE(shows({100, 0, 0}));
}

TEST_P(Pipeline, SharedContextSeesFinishedRendering)
{
    GLuint texture = 0;
    {
        const Context second(api_, &context_);
        texture = Target(32, 32).texture();
        use_color(kGreen);
        draw_rectangle();
        glFinish();
    }
    context_.make_current();
    glBindTexture(GL_TEXTURE_2D, texture);
    use_fragment_shader("uniform sampler2D source; void main() { gl_FragColor = texture2D(source, uv); }");
    draw_rectangle();
    EXPECT_TRUE(shows(kGreen));
}

} // namespace
} // namespace mygpu::harness
