// SPDX-License-Identifier: MIT
// A pixmap that is bound as a texture, as an X compositor binds each window's.
#include "tests/window/glx.h"

#include <fstream>

namespace mygpu::harness {
namespace {

int count_shared_memory_segments()
{
    int count = 0;
    std::ifstream maps("/proc/self/maps");
    for (std::string line; std::getline(maps, line);)
        count += line.find("/SYSV") != std::string::npos;
    return count;
}

TEST(PixmapTexture, HoldsWhatXDrewAndComesThroughSharedMemory)
{
    constexpr Rectangle kDrawn{5, 7, 40, 30};
    const auto bind = reinterpret_cast<PFNGLXBINDTEXIMAGEEXTPROC>(
        glXGetProcAddress(reinterpret_cast<const GLubyte*>("glXBindTexImageEXT")));
    const GlxSurface current(GlxConfig::choose({GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT}), GLX_PBUFFER_BIT);
    const XDrawable pixmap = XDrawable::pixmap(24);
    const GlxConfig config = GlxConfig::choose(
        {GLX_DRAWABLE_TYPE, GLX_PIXMAP_BIT, GLX_DOUBLEBUFFER, False, GLX_BIND_TO_TEXTURE_RGB_EXT, True});
    const int attributes[] = {GLX_TEXTURE_TARGET_EXT, GLX_TEXTURE_2D_EXT, GLX_TEXTURE_FORMAT_EXT,
                              GLX_TEXTURE_FORMAT_RGB_EXT, None};
    const GLXPixmap source = glXCreatePixmap(x_display(), config.handle, pixmap.id(), attributes);
    const int segments = count_shared_memory_segments();

    for (const Color color : {kRed, kGreen}) {
        pixmap.fill(kBlue);
        pixmap.fill(color, kDrawn);
        bind(x_display(), source, GLX_FRONT_LEFT_EXT, nullptr);
        Image texels(kWidth, kHeight);
        glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels.pixels.data());
        // The texture's first row is the pixmap's top one.
        const Painter expected = over(color, kDrawn, all(kBlue));
        EXPECT_TRUE(matches(texels, [&](int x, int y) { return expected(x, kHeight - 1 - y); }));
    }
    EXPECT_EQ(count_shared_memory_segments(), segments + 1);
    glXDestroyPixmap(x_display(), source);
}

} // namespace
} // namespace mygpu::harness
