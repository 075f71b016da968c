// SPDX-License-Identifier: MIT
// GL and X take turns to draw in one pixmap, and neither loses the other's work.
#include "tests/window/egl.h"
#include "tests/window/glx.h"

#include <optional>

namespace mygpu::harness {
namespace {

enum class Binding { Glx, Egl };

constexpr Rectangle kFirst{5, 5, 40, 40};
constexpr Rectangle kSecond{20, 20, 50, 30};
constexpr Rectangle kThird{30, 0, 10, 66};

/// The pixmap is blue before GL first sees it. Its depth is 24, so X does not keep the config's alpha.
class SharedPixmap : public testing::TestWithParam<std::tuple<Binding, int>> {
protected:
    SharedPixmap()
    {
        pixmap_.fill(kBlue);
        const auto [binding, samples] = GetParam();
        if (binding == Binding::Glx) {
            glx_.emplace(GlxConfig::choose({GLX_DRAWABLE_TYPE, GLX_PIXMAP_BIT, GLX_DOUBLEBUFFER, False,
                                            GLX_ALPHA_SIZE, 8, GLX_SAMPLES, samples}),
                         GLX_PIXMAP_BIT, pixmap_.id());
        } else {
            display_.emplace(EGL_PLATFORM_X11_KHR);
            egl_.emplace(*display_, display_->config(EGL_PIXMAP_BIT, {8, 8, 8, 8, 0, 0, samples}),
                         EGL_PIXMAP_BIT, pixmap_.id());
        }
    }

    void wait_for_gl() const { glx_ ? glXWaitGL() : static_cast<void>(eglWaitClient()); }
    void wait_for_x() const { glx_ ? glXWaitX() : static_cast<void>(eglWaitNative(EGL_CORE_NATIVE_ENGINE)); }

    static Image read_opaque()
    {
        Image image = read_surface();
        for (Color& pixel : image.pixels)
            pixel.a = 255;
        return image;
    }

    const XDrawable pixmap_ = XDrawable::pixmap(24);
    std::optional<GlxSurface> glx_;
    std::optional<EglDisplay> display_;
    std::optional<EglSurface> egl_;
};

TEST_P(SharedPixmap, KeepsWhatXDrewBefore)
{
    fill(kRed, kFirst);
    glFinish();
    EXPECT_TRUE(matches(pixmap_.read(), over(kRed, kFirst, all(kBlue))));
}

TEST_P(SharedPixmap, IsDrawnInTurns)
{
    fill(kRed, kFirst);
    wait_for_gl();
    pixmap_.fill(kGreen, kSecond);
    wait_for_x();
    const Painter both = over(kGreen, kSecond, over(kRed, kFirst, all(kBlue)));
    EXPECT_TRUE(matches(read_opaque(), both));
    fill(kRed, kThird);
    wait_for_gl();
    EXPECT_TRUE(matches(pixmap_.read(), over(kRed, kThird, both)));
}

TEST_P(SharedPixmap, XSyncServesAsTheWaitForX)
{
    for (const Color color : {kGreen, kWhite}) {
        pixmap_.fill(color);
        XSync(x_display(), False);
        fill(kBlue, kFirst);
        glFinish();
        EXPECT_TRUE(matches(pixmap_.read(), over(kBlue, kFirst, all(color))));
    }
}

TEST_P(SharedPixmap, GlReadsAndBlendsWithWhatXDrewAfterItsLastRead)
{
    EXPECT_TRUE(matches(read_opaque(), all(kBlue)));
    pixmap_.fill(kGreen);
    wait_for_x();
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    fill(kRed, kFirst);
    wait_for_gl();
    EXPECT_TRUE(matches(pixmap_.read(), over({255, 255, 0}, kFirst, all(kGreen))));
}

TEST_P(SharedPixmap, WaitForXKeepsUnflushedDrawing)
{
    constexpr Rectangle kApart{50, 50, 10, 10};
    fill(kRed, kFirst);
    pixmap_.fill(kGreen, kApart);
    wait_for_x();
    wait_for_gl();
    EXPECT_TRUE(matches(pixmap_.read(), over(kGreen, kApart, over(kRed, kFirst, all(kBlue)))));
}

INSTANTIATE_TEST_SUITE_P(BindingsAndSamples, SharedPixmap,
                         testing::Combine(testing::Values(Binding::Glx, Binding::Egl),
                                          testing::Values(0, 4)));

} // namespace
} // namespace mygpu::harness
