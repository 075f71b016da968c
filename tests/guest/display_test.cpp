// SPDX-License-Identifier: MIT
// What reaches the screen, on both transports. It runs under `./dev vm --display`.
#include "tests/guest/devices.h"
#include "tests/render/dma_buf.h"

#include <xf86drmMode.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

namespace mygpu::harness {
namespace {

/// Row 0 is the screen's bottom one.
Image read_screenshot(const char* path)
{
    std::ifstream file(path);
    std::string magic;
    int width = 0, height = 0, maximum = 0;
    (file >> magic >> width >> height >> maximum).ignore();
    std::string rgb(size_t(width) * height * 3, 0);
    if (!file.read(rgb.data(), std::streamsize(rgb.size())))
        throw std::runtime_error("there is no screenshot");
    return Image::painted(width, height, [&](int x, int y) {
        const char* pixel = &rgb[3 * (size_t(height - 1 - y) * width + x)];
        return Color{uint8_t(pixel[0]), uint8_t(pixel[1]), uint8_t(pixel[2])};
    });
}

class Display : public testing::TestWithParam<std::string> {
protected:
    Display()
    {
        drmModeRes* const resources = drmModeGetResources(gl.fd);
        drmModeConnector* const connector = drmModeGetConnector(gl.fd, resources->connectors[0]);
        crtc = resources->crtcs[0];
        connector_id = connector->connector_id;
        mode = connector->modes[0];
        drmModeFreeConnector(connector);
        drmModeFreeResources(resources);
    }

    void show(gbm_bo* buffer)
    {
        ASSERT_EQ(drmModeAddFB(gl.fd, mode.hdisplay, mode.vdisplay, 24, 32, gbm_bo_get_stride(buffer),
                               gbm_bo_get_handle(buffer).u32, &framebuffer),
                  0);
        ASSERT_EQ(drmModeSetCrtc(gl.fd, crtc, framebuffer, 0, 0, &connector_id, 1, &mode), 0);
    }

    static Image screen()
    {
        EXPECT_EQ(std::system("screenshot /run/screen.ppm"), 0);
        return read_screenshot("/run/screen.ppm");
    }

    [[nodiscard]] EGLConfig window_config() const
    {
        std::vector<EGLConfig> configs(1024);
        EGLint count = 0;
        const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_WINDOW_BIT, EGL_NONE};
        eglChooseConfig(gl.display, wanted, configs.data(), EGLint(configs.size()), &count);
        return *std::find_if(configs.begin(), configs.begin() + count, [&](EGLConfig config) {
            EGLint format = 0;
            eglGetConfigAttrib(gl.display, config, EGL_NATIVE_VISUAL_ID, &format);
            return format == GBM_FORMAT_XRGB8888;
        });
    }

    const GbmContext gl{open_display(), GetParam()};
    uint32_t crtc = 0;
    uint32_t connector_id = 0;
    uint32_t framebuffer = 0;
    drmModeModeInfo mode{};
};

TEST_P(Display, ShowsASurfacesFrameAsSoonAsItIsSwapped)
{
    gbm_surface* const window =
        gbm_surface_create(gl.device, mode.hdisplay, mode.vdisplay, GBM_FORMAT_XRGB8888,
                           GBM_BO_USE_SCANOUT | GBM_BO_USE_RENDERING);
    EGLSurface surface = eglCreatePlatformWindowSurface(gl.display, window_config(), window, nullptr);
    ASSERT_TRUE(eglMakeCurrent(gl.display, surface, surface, gl.context));
    glViewport(0, 0, mode.hdisplay, mode.vdisplay);
    draw_gradient();
    ASSERT_TRUE(eglSwapBuffers(gl.display, surface));
    show(gbm_surface_lock_front_buffer(window));
    // The next frame goes to another buffer.
    glClear(GL_COLOR_BUFFER_BIT);
    ASSERT_TRUE(eglSwapBuffers(gl.display, surface));
    EXPECT_TRUE(matches(screen(), gradient));
    eglMakeCurrent(gl.display, EGL_NO_SURFACE, EGL_NO_SURFACE, gl.context);
    eglDestroySurface(gl.display, surface);
    gbm_surface_destroy(window);
}

/// As an X server draws.
TEST_P(Display, ShowsWhatIsDrawnAndUploadedInTheBufferThatIsOnIt)
{
    gbm_bo* const buffer = gbm_bo_create(gl.device, mode.hdisplay, mode.vdisplay, GBM_FORMAT_XRGB8888,
                                         GBM_BO_USE_SCANOUT | GBM_BO_USE_RENDERING);
    show(buffer);
    EGLImage image = eglCreateImage(gl.display, EGL_NO_CONTEXT, EGL_NATIVE_PIXMAP_KHR, buffer, nullptr);
    const Target target(mode.hdisplay, mode.vdisplay);
    glBindTexture(GL_TEXTURE_2D, target.texture());
    EGL_FUNCTION(glEGLImageTargetTexture2DOES, void (*)(GLenum, void*))(GL_TEXTURE_2D, image);
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glFinish();
    glTexSubImage2D(GL_TEXTURE_2D, 0, 5, 0, 1, 1, GL_RGB, GL_UNSIGNED_BYTE, &kGreen);
    glFlush();
    drmModeDirtyFB(gl.fd, framebuffer, nullptr, 0);
    EXPECT_TRUE(
        matches(screen(), [&](int x, int y) { return x == 5 && y == mode.vdisplay - 1 ? kGreen : kBlue; }));
    eglDestroyImage(gl.display, image);
    gbm_bo_destroy(buffer);
}

class Desktop : public testing::TestWithParam<std::string> {};

TEST_P(Desktop, KmscubeShowsItsCube)
{
    const std::string settings = GetParam() == "embedded" ? "GBM_ALWAYS_SOFTWARE=1 " : "";
    ASSERT_EQ(std::system((settings + "sh '" GUEST_TESTS "/cube.sh' cube.ppm >cube.log 2>&1").c_str()), 0);
    EXPECT_EQ(std::system(("grep -q 'renderer: \"mygpu (" + GetParam() + "' cube.log").c_str()), 0);
    const Image screen = read_screenshot("cube.ppm");
    const auto is_grey = [](Color pixel) {
        return std::abs(pixel.r - 128) <= 1 && pixel.g == pixel.r && pixel.b == pixel.r;
    };
    const double background =
        double(std::ranges::count_if(screen.pixels, is_grey)) / double(screen.pixels.size());
    EXPECT_GT(background, 0.5);
    EXPECT_LT(background, 0.95);
    EXPECT_FALSE(is_grey(screen.at(screen.width / 2, screen.height / 2)));
}

INSTANTIATE_TEST_SUITE_P(On, Display, testing::Values("DRM", "embedded"),
                         [](const auto& test) { return test.param; });
INSTANTIATE_TEST_SUITE_P(On, Desktop, testing::Values("DRM", "embedded"),
                         [](const auto& test) { return test.param; });

} // namespace
} // namespace mygpu::harness
