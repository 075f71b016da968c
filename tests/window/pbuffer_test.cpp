// SPDX-License-Identifier: MIT
// The ways in which an EGL pbuffer's pixels leave it.
#include "tests/window/egl.h"
#include "tests/window/x11.h"

namespace mygpu::harness {
namespace {

class Pbuffer : public testing::TestWithParam<std::tuple<EGLenum, int>> {
protected:
    const Buffers buffers_{8, 8, 8, 8, 24, 8, std::get<int>(GetParam())};
    const EglDisplay display_{std::get<EGLenum>(GetParam())};
    EGLConfig config_ = display_.config(EGL_PBUFFER_BIT, buffers_);
};

TEST_P(Pbuffer, BindsAsATextureWithItsUnflushedDrawing)
{
    const EglSurface surface(display_, config_, EGL_PBUFFER_BIT, 0,
                             {EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGBA, EGL_TEXTURE_TARGET, EGL_TEXTURE_2D});
    constexpr Rectangle kLeft{.width = 30};
    for (const Color color : {kRed, kGreen}) {
        clear_to(kBlue);
        fill(color, kLeft);
        ASSERT_TRUE(eglBindTexImage(display_.handle(), surface.handle(), EGL_BACK_BUFFER));
        Image texels(kWidth, kHeight);
        glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels.pixels.data());
        EXPECT_TRUE(matches(texels, over(color, kLeft, all(kBlue))));
        ASSERT_TRUE(eglReleaseTexImage(display_.handle(), surface.handle(), EGL_BACK_BUFFER));
    }
}

TEST_P(Pbuffer, MayBeSrgb)
{
    const EglSurface surface(display_, config_, EGL_PBUFFER_BIT, 0,
                             {EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB});
    exercise(buffers_);
    glEnable(GL_FRAMEBUFFER_SRGB);
    fill({128, 128, 128});
    glDisable(GL_FRAMEBUFFER_SRGB);
    EXPECT_TRUE(matches(read_surface(), all({188, 188, 188}), 1));
}

INSTANTIATE_TEST_SUITE_P(PlatformsAndSamples, Pbuffer,
                         testing::Combine(testing::Values(EGL_PLATFORM_SURFACELESS_MESA,
                                                          EGL_PLATFORM_DEVICE_EXT, EGL_PLATFORM_X11_KHR),
                                          testing::Values(0, 4)));

TEST(X11Pbuffer, IsCopiedToAPixmap)
{
    const EglDisplay display(EGL_PLATFORM_X11_KHR);
    for (const int samples : {0, 4}) {
        const Buffers buffers{8, 8, 8, 0, 24, 8, samples};
        const XDrawable pixmap = XDrawable::pixmap(24);
        const EglSurface surface(display, display.config(EGL_PBUFFER_BIT, buffers), EGL_PBUFFER_BIT);
        const Painter expected = exercise(buffers);
        ASSERT_TRUE(eglCopyBuffers(display.handle(), surface.handle(), pixmap.id()));
        EXPECT_TRUE(matches(pixmap.read(), expected));
    }
}

} // namespace
} // namespace mygpu::harness
