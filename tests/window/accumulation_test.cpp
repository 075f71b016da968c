// SPDX-License-Identifier: MIT
// glAccum's operations. Only GLX has configs with an accumulation buffer.
#include "tests/window/glx.h"

namespace mygpu::harness {
namespace {

constexpr Color kMixed{200, 100, 40};

class Accumulation : public testing::Test {
protected:
    void TearDown() override { EXPECT_EQ(glGetError(), GLenum(GL_NO_ERROR)); }

    static testing::AssertionResult returns(Color expected, float scale = 1)
    {
        clear_to(kBlack);
        glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_FALSE);
        glAccum(GL_RETURN, scale);
        glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
        return matches(read_surface(), all(expected), 1);
    }

    static void add(Color color, GLenum operation, float value)
    {
        clear_to(color);
        glAccum(operation, value);
    }

    const GlxWindow window_{GlxConfig::choose({GLX_DOUBLEBUFFER, True, GLX_ACCUM_RED_SIZE, 16})};
};

TEST_F(Accumulation, AveragesTheStoredValues)
{
    add(kBlack, GL_LOAD, 0.5F);
    add(kWhite, GL_ACCUM, 0.5F);
    EXPECT_TRUE(returns({128, 128, 128}));
}

TEST_F(Accumulation, AveragesLightWhenTheFramebufferIsSrgb)
{
    glEnable(GL_FRAMEBUFFER_SRGB);
    add(kBlack, GL_LOAD, 0.5F);
    add(kWhite, GL_ACCUM, 0.5F);
    EXPECT_TRUE(returns({188, 188, 188}));
}

TEST_F(Accumulation, ClearsScalesAndBiases)
{
    glClearAccum(0.2F, 0.4F, -0.2F, 0);
    glClear(GL_ACCUM_BUFFER_BIT);
    EXPECT_TRUE(returns({51, 102, 0}));
    glAccum(GL_ADD, 0.4F);
    EXPECT_TRUE(returns({153, 204, 51}));
    glAccum(GL_MULT, -0.5F);
    EXPECT_TRUE(returns({153, 204, 51}, -2));
    add(kMixed, GL_LOAD, 1);
    add({50, 50, 50}, GL_ACCUM, -1);
    EXPECT_TRUE(returns({150, 50, 0}));
    EXPECT_TRUE(returns({255, 100, 0}, 2));
}

TEST_F(Accumulation, ManySmallTermsNeitherDriftNorWrap)
{
    constexpr int kTerms = 512;
    glClear(GL_ACCUM_BUFFER_BIT);
    clear_to({255, 51, 0});
    for (int i = 0; i < kTerms; i++)
        glAccum(GL_ACCUM, 1.0F / kTerms);
    EXPECT_TRUE(returns({255, 51, 0}));
}

TEST_F(Accumulation, KeepsWithinTheScissor)
{
    constexpr Rectangle kScissor{10, 5, 60, 20};
    add(kMixed, GL_LOAD, 1);
    clear_to(kBlue);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 0, 0);
    glAccum(GL_LOAD, 1);
    glAccum(GL_RETURN, 1);
    glScissor(kScissor.x, kScissor.y, kScissor.width, kScissor.height);
    glAccum(GL_RETURN, 1);
    EXPECT_TRUE(matches(read_surface(), over(kMixed, kScissor, all(kBlue))));
}

TEST_F(Accumulation, LoadsABitmapThatWasJustDrawn)
{
    constexpr std::array<GLubyte, 4> kRow{0xff};
    clear_to(kBlack);
    glColor3f(1, 0, 0);
    glWindowPos2i(3, 4);
    glBitmap(8, 1, 0, 0, 0, 0, kRow.data());
    glAccum(GL_LOAD, 1);
    clear_to(kBlue);
    glAccum(GL_RETURN, 1);
    EXPECT_TRUE(matches(read_surface(), over(kRed, {3, 4, 8, 1}, all(kBlack))));
}

TEST_F(Accumulation, ReturnToTheFrontBufferIsShown)
{
    add(kMixed, GL_LOAD, 0.5F);
    glDrawBuffer(GL_FRONT);
    glAccum(GL_RETURN, 1);
    glFlush();
    EXPECT_TRUE(matches(window_.native.read(), all({100, 50, 20})));
    glAccum(GL_RETURN, 2);
    glFlush();
    EXPECT_TRUE(matches(window_.native.read(), all(kMixed)));
}

} // namespace
} // namespace mygpu::harness
