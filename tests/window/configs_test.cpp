// SPDX-License-Identifier: MIT
// Every config that is listed works on every kind of surface that it names.
#include "tests/window/compositor.h"
#include "tests/window/egl.h"
#include "tests/window/glx.h"

#include <set>

namespace mygpu::harness {
namespace {

/// Fails the test unless its walk came to the configs that programs miss most.
class Walked {
public:
    ~Walked()
    {
        EXPECT_TRUE(multisampled_) << "no config has samples";
        EXPECT_TRUE(deep_) << "no config has 32 depth bits";
    }

    void add(const Buffers& buffers)
    {
        multisampled_ |= buffers.samples > 1;
        deep_ |= buffers.depth_bits == 32;
    }

private:
    bool multisampled_ = false;
    bool deep_ = false;
};

void walk_egl(const EglDisplay& display, EGLint surface_bit,
              const std::function<void(EGLConfig, const Buffers&)>& test)
{
    Walked walked;
    for (EGLConfig config : display.configs(surface_bit)) {
        // Each of these has a twin with a TrueColor visual.
        if (display.attribute(config, EGL_NATIVE_VISUAL_TYPE) == DirectColor)
            continue;
        const Buffers buffers = display.buffers(config);
        SCOPED_TRACE(buffers);
        test(config, buffers);
        walked.add(buffers);
    }
}

/// The X server repeats each of the driver's configs for several visuals and swap methods. One of them will
/// do.
void walk_glx(int drawable_bit, const std::function<void(GlxConfig, const Buffers&)>& test)
{
    Walked walked;
    std::set<std::tuple<Buffers, int, int, int>> seen;
    for (const GlxConfig config : GlxConfig::all(drawable_bit)) {
        const Buffers buffers = config.buffers();
        if (!seen.emplace(buffers, config.attribute(GLX_DOUBLEBUFFER), config.attribute(GLX_ACCUM_RED_SIZE),
                          config.attribute(GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB))
                 .second)
            continue;
        SCOPED_TRACE(testing::Message() << buffers << ", config " << config.attribute(GLX_FBCONFIG_ID));
        test(config, buffers);
        walked.add(buffers);
    }
}

class EglPbufferConfigs : public testing::TestWithParam<EGLenum> {};

TEST_P(EglPbufferConfigs, AllWork)
{
    const EglDisplay display(GetParam());
    walk_egl(display, EGL_PBUFFER_BIT, [&](EGLConfig config, const Buffers& buffers) {
        const EglSurface surface(display, config, EGL_PBUFFER_BIT);
        const Painter expected = exercise(buffers);
        glFlush();
        EXPECT_TRUE(matches(read_surface(), expected));
    });
}

INSTANTIATE_TEST_SUITE_P(Platforms, EglPbufferConfigs,
                         testing::Values(EGL_PLATFORM_SURFACELESS_MESA, EGL_PLATFORM_DEVICE_EXT,
                                         EGL_PLATFORM_X11_KHR));

TEST(Configs, EglX11Windows)
{
    const EglDisplay display(EGL_PLATFORM_X11_KHR);
    walk_egl(display, EGL_WINDOW_BIT, [&](EGLConfig config, const Buffers& buffers) {
        const XDrawable window = XDrawable::window(display.attribute(config, EGL_NATIVE_VISUAL_ID));
        const EglSurface surface(display, config, EGL_WINDOW_BIT, window.id());
        const Painter expected = exercise(buffers);
        surface.swap();
        EXPECT_TRUE(matches(window.read(), expected));
    });
}

TEST(Configs, EglX11Pixmaps)
{
    const EglDisplay display(EGL_PLATFORM_X11_KHR);
    walk_egl(display, EGL_PIXMAP_BIT, [&](EGLConfig config, const Buffers& buffers) {
        const XDrawable pixmap = XDrawable::pixmap(buffers.color_bits());
        const EglSurface surface(display, config, EGL_PIXMAP_BIT, pixmap.id());
        const Painter expected = exercise(buffers);
        eglWaitClient();
        EXPECT_TRUE(matches(pixmap.read(), expected));
    });
}

TEST(Configs, EglWaylandWindows)
{
    Compositor compositor;
    const EglDisplay display(EGL_PLATFORM_WAYLAND_KHR, compositor.connection());
    EXPECT_TRUE(display.configs(EGL_PBUFFER_BIT | EGL_PIXMAP_BIT).empty());
    walk_egl(display, EGL_WINDOW_BIT, [&](EGLConfig config, const Buffers& buffers) {
        const Compositor::Window window(compositor);
        const EglSurface surface(display, config, EGL_WINDOW_BIT, window.id());
        const Painter expected = exercise(buffers);
        surface.swap();
        EXPECT_TRUE(matches(compositor.read(), expected));
    });
}

TEST(Configs, GlxChoosesFloatDepthOnlyForThoseWhoAskFor32Bits)
{
    for (const auto& [asked, given] : {std::pair{1, 24}, {24, 24}, {32, 32}}) {
        const int wanted[] = {GLX_DEPTH_SIZE, asked, 0};
        int count = 0;
        int bits = 0;
        GLXFBConfig* const configs = glXChooseFBConfig(x_display(), 0, wanted, &count);
        ASSERT_GT(count, 0);
        glXGetFBConfigAttrib(x_display(), configs[0], GLX_DEPTH_SIZE, &bits);
        XFree(configs);
        EXPECT_EQ(bits, given);
    }
}

TEST(Configs, GlxWindows)
{
    walk_glx(GLX_WINDOW_BIT, [](GlxConfig config, const Buffers& buffers) {
        const GlxWindow window(config);
        const Painter expected = exercise(buffers);
        window.surface.swap();
        EXPECT_TRUE(matches(window.native.read(), expected));
    });
}

TEST(Configs, GlxPbuffers)
{
    walk_glx(GLX_PBUFFER_BIT, [](GlxConfig config, const Buffers& buffers) {
        const GlxSurface surface(config, GLX_PBUFFER_BIT);
        const Painter expected = exercise(buffers);
        surface.swap();
        glReadBuffer(GL_FRONT);
        EXPECT_TRUE(matches(read_surface(), expected));
    });
}

TEST(Configs, GlxPixmaps)
{
    walk_glx(GLX_PIXMAP_BIT, [](GlxConfig config, const Buffers& buffers) {
        if (!XDrawable::has_pixmaps_of(buffers.color_bits()))
            return;
        const XDrawable pixmap = XDrawable::pixmap(buffers.color_bits());
        const GlxSurface surface(config, GLX_PIXMAP_BIT, pixmap.id());
        glDrawBuffer(GL_FRONT);
        glReadBuffer(GL_FRONT);
        const Painter expected = exercise(buffers);
        glXWaitGL();
        // A pixmap has no visual, so only its depth tells how to read it.
        if (buffers.red_bits <= 8) {
            EXPECT_TRUE(matches(pixmap.read(), expected));
        }
    });
}

TEST(Configs, ThirtyTwoDepthBitsPartWhatTwentyFourCannot)
{
    const EglDisplay display(EGL_PLATFORM_SURFACELESS_MESA);
    const EglSurface surface(display, display.config(EGL_PBUFFER_BIT, {8, 8, 8, 8, 32}), EGL_PBUFFER_BIT);
    clear_to(kBlack);
    glEnable(GL_DEPTH_TEST);
    for (const auto& [color, steps] : {std::pair{kRed, 3}, {kGreen, 1}, {kBlue, 2}}) {
        const double depth = 0x1p-10 + steps * 0x1p-30;
        glDepthRange(depth, depth);
        fill(color);
    }
    EXPECT_TRUE(matches(read_surface(), all(kGreen)));
}

} // namespace
} // namespace mygpu::harness
