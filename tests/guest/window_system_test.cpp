// SPDX-License-Identifier: MIT
// Unmodified programs on the render node. It runs under `./dev vm`.
#include "harness/image.h"

#include <gmock/gmock.h>
#include <png.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

namespace mygpu::harness {
namespace {

using testing::HasSubstr;

std::string text_of(const char* path)
{
    std::ifstream file(path);
    return {std::istreambuf_iterator<char>(file), {}};
}

TEST(WindowSystem, GbmFindsTheRenderNode)
{
    // By itself, wflinfo may choose vgem's.
    EXPECT_EQ(std::system("WAFFLE_GBM_DEVICE=/dev/dri/renderD128 "
                          "wflinfo -p gbm -a gl --profile core -V 4.6 >wflinfo.log"),
              0);
    EXPECT_THAT(text_of("wflinfo.log"), HasSubstr("renderer string: mygpu (DRM"));
}

TEST(WindowSystem, WestonCompositesAClientsDmaBufs)
{
    ASSERT_EQ(std::system("sh '" GUEST_TESTS "/compositor.sh'"), 0) << text_of("weston.log");
    EXPECT_THAT(text_of("weston.log"), HasSubstr("GL renderer: mygpu (DRM"));
    EXPECT_THAT(text_of("client.log"), HasSubstr("zwp_linux_buffer_params_v1"));

    png_image png{.version = PNG_IMAGE_VERSION};
    ASSERT_TRUE(png_image_begin_read_from_file(&png, "screenshot.png"));
    Image screen(int(png.width), int(png.height));
    png.format = PNG_FORMAT_RGBA;
    ASSERT_TRUE(png_image_finish_read(&png, nullptr, screen.pixels.data(), 0, nullptr));
    // The client draws a square whose corners are red, green, blue and yellow.
    for (const auto channel : {&Color::r, &Color::g, &Color::b}) {
        const auto dominates = [&](Color pixel) {
            return pixel.*channel > 180 && pixel.r + pixel.g + pixel.b < 330;
        };
        EXPECT_GT(std::ranges::count_if(screen.pixels, dominates), 100);
    }
}

} // namespace
} // namespace mygpu::harness
