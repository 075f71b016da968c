// SPDX-License-Identifier: MIT
// A swap with damage shows the new frame, wherever the rectangles lie.
#include "tests/window/compositor.h"
#include "tests/window/egl.h"
#include "tests/window/x11.h"

#include <algorithm>

namespace mygpu::harness {
namespace {

constexpr int kMost = INT32_MAX;
constexpr int kLeast = INT32_MIN;

/// Swaps a series of frames, each of which differs from the last in all of its damage.
void expect_each_frame(const EglSurface& surface, const std::function<Image()>& read_screen)
{
    const std::vector<std::vector<Rectangle>> frames{
        {{}},
        {{10, 10, 20, 20}},
        {{-10, -10, kWidth + 20, kHeight + 20}},
        {{-10, 30, 20, 100}},
        {{60, -30, 100, 40}},
        {{5, 5, kMost, kMost}},
        {{0, 0, 3, 3}, {70, 60, 5, 8}},
        {{200, 200, 10, 10}},
        {{20, 20, 0, 0}, {40, 40, 9, 9}},
        {{50, 50, -20, -20}, {1, 50, 9, 9}},
        {{kMost, kMost, kMost, kMost}, {kLeast, kLeast, kLeast, kLeast}, {30, 1, 9, 9}},
        {{-kMost / 2, -kMost / 2, kMost, kMost}},
        std::vector<Rectangle>(100, {33, 33, 4, 4}),
        {{12, 40, 5, 5}},
    };
    Image expected(kWidth, kHeight);
    for (size_t frame = 0; frame < frames.size(); frame++) {
        expected = Image::painted(kWidth, kHeight, [&](int x, int y) {
            const Color old = expected.at(x, y);
            const bool damaged =
                std::ranges::any_of(frames[frame], [&](Rectangle area) { return area.holds(x, y); });
            return !damaged ? old : old == kRed ? kGreen : old == kGreen ? kBlue : kRed;
        });
        glWindowPos2i(0, 0);
        glDrawPixels(kWidth, kHeight, GL_RGBA, GL_UNSIGNED_BYTE, expected.pixels.data());
        surface.swap(frames[frame]);
        EXPECT_TRUE(matches(read_screen(), [&](int x, int y) { return expected.at(x, y); }))
            << "frame " << frame;
    }
}

class Damage : public testing::TestWithParam<int> {
protected:
    const Buffers buffers_{8, 8, 8, 0, 0, 0, GetParam()};
};

TEST_P(Damage, OnX11)
{
    const EglDisplay display(EGL_PLATFORM_X11_KHR);
    EGLConfig config = display.config(EGL_WINDOW_BIT, buffers_);
    const XDrawable window = XDrawable::window(display.attribute(config, EGL_NATIVE_VISUAL_ID));
    expect_each_frame({display, config, EGL_WINDOW_BIT, window.id()}, [&] { return window.read(); });
}

TEST_P(Damage, OnWayland)
{
    Compositor compositor;
    const EglDisplay display(EGL_PLATFORM_WAYLAND_KHR, compositor.connection());
    const Compositor::Window window(compositor);
    expect_each_frame({display, display.config(EGL_WINDOW_BIT, buffers_), EGL_WINDOW_BIT, window.id()},
                      [&] { return compositor.read(); });
}

INSTANTIATE_TEST_SUITE_P(Samples, Damage, testing::Values(0, 4));

} // namespace
} // namespace mygpu::harness
