// SPDX-License-Identifier: MIT
// Large primitives that lie behind others are dropped unseen. These scenes try to make that drop too much.
#include "tests/render/fixture.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

namespace mygpu::harness {
namespace {

class HiddenDepth : public RenderTest {
protected:
    HiddenDepth() : RenderTest({Profile::Compatibility, 4, 5}) { glEnable(GL_DEPTH_TEST); }

    /// Draws enough behind the depth 0 to have the device measure each tile.
    void draw_hidden_layers() const
    {
        use_color(kRed);
        for (int layer = 0; layer < 4; ++layer)
            draw_rectangle(-1, -1, 1, 1, 0.9f);
    }

    void draw_blue_wall() const
    {
        use_color(kBlue);
        draw_rectangle();
        draw_hidden_layers();
    }

    void draw_green(float z) const
    {
        use_color(kGreen);
        draw_rectangle(-1, -1, 1, 1, z);
    }
};

TEST_F(HiddenDepth, AHoleOfOnePixelShowsWhatIsBehind)
{
    use_fragment_shader(R"(void main() {
        if (mod(gl_FragCoord.xy, vec2(37, 41)) == vec2(0.5)) discard;
        gl_FragColor = vec4(0, 0, 1, 1); })");
    draw_rectangle();
    draw_hidden_layers();
    draw_green(0.5f);
    EXPECT_TRUE(shows([](int x, int y) { return x % 37 == 0 && y % 41 == 0 ? kGreen : kBlue; }));
}

TEST_F(HiddenDepth, AHoleOfOneSampleShowsWhatIsBehind)
{
    const Target target(kSize, kSize, 4);
    glEnable(GL_SAMPLE_MASK);
    glSampleMaski(0, 0b0111);
    use_color(kBlue);
    draw_rectangle();
    draw_hidden_layers();
    glDisable(GL_SAMPLE_MASK);
    draw_green(0.5f);
    EXPECT_TRUE(matches(
        target.read(),
        [](int, int) {
            return Color{0, 64, 191};
        },
        1));
}

TEST_F(HiddenDepth, AClearMovesDepthsAway)
{
    draw_blue_wall();
    glEnable(GL_SCISSOR_TEST);
    glScissor(10, 0, 100, kSize);
    glClear(GL_DEPTH_BUFFER_BIT);
    glDisable(GL_SCISSOR_TEST);
    draw_green(0.5f);
    EXPECT_TRUE(shows([](int x, int) { return x >= 10 && x < 110 ? kGreen : kBlue; }));
}

TEST_F(HiddenDepth, OtherTestsMoveDepthsAway)
{
    for (const GLenum function : {GL_ALWAYS, GL_NOTEQUAL, GL_GREATER}) {
        for (const std::string depth : {"", "gl_FragDepth = 0.9;", "if (uv.x < 0.0) discard;"}) {
            glClear(GL_DEPTH_BUFFER_BIT);
            draw_blue_wall();
            glDepthFunc(function);
            use_fragment_shader("void main() {" + depth + "gl_FragColor = vec4(1); }");
            draw_rectangle(-1, -1, 0, 1, 0.8f);
            glDepthFunc(GL_LESS);
            draw_green(0.5f);
            EXPECT_TRUE(shows([](int x, int) { return x < kSize / 2 ? kGreen : kBlue; }))
                << function << depth;
        }
    }
}

TEST_F(HiddenDepth, AShaderBringsAHiddenPrimitiveForward)
{
    draw_blue_wall();
    use_fragment_shader("void main() { gl_FragDepth = 0.1; gl_FragColor = vec4(0, 1, 0, 1); }");
    draw_rectangle(-1, -1, 1, 1, 0.9f);
    EXPECT_TRUE(shows(kGreen));
}

TEST_F(HiddenDepth, HiddenSamplesStillCountInTheStencil)
{
    draw_blue_wall();
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_KEEP, GL_INCR, GL_KEEP);
    draw_hidden_layers();
    glStencilFunc(GL_EQUAL, 4, 0xff);
    draw_green(-0.5f);
    EXPECT_TRUE(shows(kGreen));
}

TEST_F(HiddenDepth, CutOutsOfOneDrawHideEachOther)
{
    make_texture(Image::painted(kSize, 2, [](int x, int) { return x % 16 < 9 ? kWhite : kBlack; }));
    use_program("void main() { gl_Position = gl_Vertex; gl_FrontColor = gl_Color; }", R"(
        uniform sampler2D stripes;
        void main() {
            if (texture2D(stripes, gl_FragCoord.xy / 256.0).r < gl_Color.g) discard;
            gl_FragColor = gl_Color;
        })");
    // Only the green card has holes.
    glBegin(GL_QUADS);
    for (const auto& [color, z] : {std::pair{kGreen, 0.0f}, {kRed, 0.5f}, {kBlue, 0.25f}, {kRed, 0.75f}}) {
        glColor3ub(color.r, color.g, color.b);
        for (const auto& [x, y] : {std::pair{-1.0f, -1.0f}, {1.0f, -1.0f}, {1.0f, 1.0f}, {-1.0f, 1.0f}})
            glVertex3f(x, y, z);
    }
    glEnd();
    EXPECT_TRUE(shows([](int x, int) { return x % 16 < 9 ? kGreen : kBlue; }));
}

struct DepthBuffer {
    GLenum format;
    int samples;
};

class HiddenDepthScenes : public testing::WithParamInterface<DepthBuffer>, public HiddenDepth {
protected:
    /// Not whole tiles, nor whole blocks.
    static constexpr int kWidth = 150, kHeight = 131;

    /// Returns how many samples of each draw passed. Most triangles lie within a step or two of one sloping
    /// plane, or right on it.
    static std::vector<GLuint> draw_scene(uint32_t seed)
    {
        std::mt19937 random(seed);
        const auto any = [&](float reach) { return std::uniform_real_distribution(-reach, reach)(random); };
        const bool reversed = seed % 2 != 0;
        glClearDepth(reversed ? 0 : 1);
        glClear(GL_DEPTH_BUFFER_BIT);
        const float per_x = seed % 3 != 0 ? any(0.2f) : 0, per_y = seed % 4 != 0 ? any(0.2f) : 0;
        const float step = GetParam().format == GL_DEPTH_COMPONENT16 ? 0x1p-15f : 0x1p-23f;

        std::vector<GLuint> queries(60);
        glGenQueries(queries.size(), queries.data());
        for (const GLuint query : queries) {
            const GLenum strict = reversed ? GL_GREATER : GL_LESS, lenient = reversed ? GL_GEQUAL : GL_LEQUAL;
            glDepthFunc(std::array<GLenum, 4>{strict, lenient, strict, GL_EQUAL}[random() % 4]);
            const float behind =
                std::array{0.0f, step, -step, 0.3f, any(0.05f)}[random() % 5] * (reversed ? -1 : 1);
            const float tilt = random() % 4 == 0 ? any(0.1f) : 0;
            glBeginQuery(GL_SAMPLES_PASSED, query);
            glBegin(GL_TRIANGLES);
            for (const float angle : {0.0f, 2.1f, 4.2f}) {
                const float x = (2 + any(1.5f)) * std::cos(angle), y = (2 + any(1.5f)) * std::sin(angle);
                glVertex3f(x, y, (per_x + tilt) * x + per_y * y + behind);
            }
            glEnd();
            glEndQuery(GL_SAMPLES_PASSED);
        }
        std::vector<GLuint> counts(queries.size());
        for (size_t i = 0; i < queries.size(); ++i)
            glGetQueryObjectuiv(queries[i], GL_QUERY_RESULT, &counts[i]);
        glDeleteQueries(queries.size(), queries.data());
        return counts;
    }
};

INSTANTIATE_TEST_SUITE_P(, HiddenDepthScenes,
                         testing::Values(DepthBuffer{GL_DEPTH24_STENCIL8, 0},
                                         DepthBuffer{GL_DEPTH32F_STENCIL8, 0},
                                         DepthBuffer{GL_DEPTH_COMPONENT16, 0},
                                         DepthBuffer{GL_DEPTH24_STENCIL8, 4}));

// All of a draw's samples are tested if the hidden ones change the stencil, or if its shader writes their
// depth.
TEST_P(HiddenDepthScenes, TheSameSamplesPassAsWhenAllAreTested)
{
    const bool has_stencil = GetParam().format != GL_DEPTH_COMPONENT16;
    GLuint framebuffer = 0, buffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glCreateRenderbuffers(1, &buffer);
    glNamedRenderbufferStorageMultisample(buffer, GetParam().samples, GetParam().format, kWidth, kHeight);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, has_stencil ? GL_DEPTH_STENCIL_ATTACHMENT : GL_DEPTH_ATTACHMENT,
                              GL_RENDERBUFFER, buffer);
    ASSERT_EQ(glCheckFramebufferStatus(GL_FRAMEBUFFER), GLenum{GL_FRAMEBUFFER_COMPLETE});
    glViewport(0, 0, kWidth, kHeight);
    glStencilOp(GL_KEEP, GL_INVERT, GL_KEEP);
    const GLuint writes_depth = use_program("void main() { gl_Position = ftransform(); }",
                                            "void main() { gl_FragDepth = gl_FragCoord.z; }");

    for (uint32_t seed = 0; seed < 12; ++seed) {
        glEnable(GL_STENCIL_TEST);
        glUseProgram(has_stencil ? 0 : writes_depth);
        const std::vector<GLuint> expected = draw_scene(seed);
        glDisable(GL_STENCIL_TEST);
        glUseProgram(0);
        EXPECT_EQ(draw_scene(seed), expected) << "seed " << seed;
        EXPECT_GT(std::ranges::count(expected, 0U), 5);
        EXPECT_LT(std::ranges::count(expected, 0U), 58);
    }
}

} // namespace
} // namespace mygpu::harness
