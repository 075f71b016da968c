// SPDX-License-Identifier: MIT
// A window's front buffer is what the window shows, with and without samples.
#include "tests/window/glx.h"

namespace mygpu::harness {
namespace {

constexpr Rectangle kPatch{10, 20, 60, 30};

class FrontBuffer : public testing::TestWithParam<int> {
protected:
    const GlxWindow window_{GlxConfig::choose({GLX_DOUBLEBUFFER, True, GLX_SAMPLES, GetParam()})};
};

TEST_P(FrontBuffer, IsReadAfterEachSwap)
{
    glReadBuffer(GL_FRONT);
    for (const Color color : {kRed, kGreen, kBlue}) {
        clear_to(kWhite);
        fill(color, kPatch);
        window_.surface.swap();
        clear_to(kBlack);
        EXPECT_TRUE(matches(read_surface(), over(color, kPatch, all(kWhite))));
    }
}

TEST_P(FrontBuffer, IsDrawnOverTheLastFrame)
{
    for (const Color color : {kRed, kGreen, kBlue}) {
        glDrawBuffer(GL_BACK);
        clear_to(color);
        window_.surface.swap();
        glDrawBuffer(GL_FRONT);
        fill(kWhite, kPatch);
        glFlush();
        EXPECT_TRUE(matches(window_.native.read(), over(kWhite, kPatch, all(color))));
    }
}

TEST_P(FrontBuffer, TakesOnlyThePartThatIsCopiedToIt)
{
    const auto copy = reinterpret_cast<PFNGLXCOPYSUBBUFFERMESAPROC>(
        glXGetProcAddress(reinterpret_cast<const GLubyte*>("glXCopySubBufferMESA")));
    glReadBuffer(GL_FRONT);
    clear_to(kRed);
    window_.surface.swap();
    Painter expected = all(kRed);
    clear_to(kGreen);
    for (const Rectangle area : {kPatch, Rectangle{200, 200, 5, 5}, Rectangle{-5, -5, 10, 10}}) {
        copy(x_display(), window_.surface.handle(), area.x, area.y, area.width, area.height);
        expected = over(kGreen, area, expected);
        EXPECT_TRUE(matches(read_surface(), expected));
        EXPECT_TRUE(matches(window_.native.read(), expected));
    }
}

INSTANTIATE_TEST_SUITE_P(Samples, FrontBuffer, testing::Values(0, 4));

} // namespace
} // namespace mygpu::harness
