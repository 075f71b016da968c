// SPDX-License-Identifier: MIT
// The read-backs that programs make after each frame give exact values, and touch nothing between their rows.
#include "tests/render/fixture.h"

#include <array>
#include <cstring>

namespace mygpu::harness {
namespace {

/// The parameter says whether the pixels go into a buffer.
class ReadBack : public RenderTest, public testing::WithParamInterface<bool> {
protected:
    /// The rectangle crosses tiles, some of which are only cleared, and has no side that is a multiple of 4.
    static constexpr int kLeft = 61, kBottom = 59, kWidth = 75, kHeight = 70, kRowLength = 80;
    static constexpr int kDrawn = 128;

    ReadBack() : RenderTest({Profile::Compatibility, 4, 5}) {}

    /// `expected` gives the pixel at a place of the framebuffer.
    template <typename Pixel>
    void expect_read(GLenum format, GLenum type, Pixel (*expected)(int x, int y))
    {
        std::vector<uint8_t> bytes(sizeof(Pixel) * kRowLength * kHeight, 0xcd);
        std::vector<uint8_t> wanted = bytes;
        for (int y = 0; y < kHeight; ++y) {
            for (int x = 0; x < kWidth; ++x) {
                const Pixel pixel = expected(kLeft + x, kBottom + y);
                std::memcpy(&wanted[sizeof(Pixel) * (y * kRowLength + x)], &pixel, sizeof(Pixel));
            }
        }
        glPixelStorei(GL_PACK_ROW_LENGTH, kRowLength);
        if (GetParam())
            make_buffer(GL_PIXEL_PACK_BUFFER, bytes);
        glReadPixels(kLeft, kBottom, kWidth, kHeight, format, type, GetParam() ? nullptr : bytes.data());
        if (GetParam())
            glGetBufferSubData(GL_PIXEL_PACK_BUFFER, 0, GLsizeiptr(bytes.size()), bytes.data());
        EXPECT_TRUE(bytes == wanted) << std::hex << format;
    }

    /// Red is x, green is y and the depth is 1 in every other column, where anything is drawn.
    void paint()
    {
        glClearDepth(0);
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        use_fragment_shader("void main() { gl_FragColor = vec4(floor(gl_FragCoord.xy), 7, 9) / 255.0;"
                            "gl_FragDepth = floor(mod(gl_FragCoord.x, 2.0)); }");
        glEnable(GL_DEPTH_TEST);
        glDepthFunc(GL_ALWAYS);
        draw_rectangle(-1, -1, clip(kDrawn), 1);
    }

    static Color color(int x, int y) { return x < kDrawn ? Color{uint8_t(x), uint8_t(y), 7, 9} : kBlack; }

    static void attach(GLenum attachment, GLenum format)
    {
        GLuint texture = 0;
        glCreateTextures(GL_TEXTURE_2D, 1, &texture);
        glTextureStorage2D(texture, 1, format, kSize, kSize);
        glFramebufferTexture(GL_FRAMEBUFFER, attachment, texture, 0);
    }
};

using Three = std::array<uint8_t, 3>;

TEST_P(ReadBack, ColorsComeInEachOrder)
{
    paint();
    expect_read(GL_RGBA, GL_UNSIGNED_BYTE, color);
    expect_read<Color>(GL_BGRA, GL_UNSIGNED_BYTE, [](int x, int y) {
        return Color{color(x, y).b, color(x, y).g, color(x, y).r, color(x, y).a};
    });
    expect_read<Three>(GL_RGB, GL_UNSIGNED_BYTE, [](int x, int y) {
        return Three{color(x, y).r, color(x, y).g, color(x, y).b};
    });
    expect_read<Three>(GL_BGR, GL_UNSIGNED_BYTE, [](int x, int y) {
        return Three{color(x, y).b, color(x, y).g, color(x, y).r};
    });
}

TEST_P(ReadBack, AnImageWithoutAlphaIsOpaque)
{
    attach(GL_COLOR_ATTACHMENT0, GL_RGB8);
    paint();
    expect_read<Color>(GL_RGBA, GL_UNSIGNED_BYTE, [](int x, int y) {
        return Color{color(x, y).r, color(x, y).g, color(x, y).b};
    });
}

TEST_P(ReadBack, TheEndsOfTheDepthRangeAreExact)
{
    glFramebufferTexture(GL_FRAMEBUFFER, GL_STENCIL_ATTACHMENT, 0, 0);
    for (GLenum format :
         {GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT24, GL_DEPTH24_STENCIL8, GL_DEPTH32F_STENCIL8}) {
        attach(GL_DEPTH_ATTACHMENT, format);
        paint();
        expect_read<float>(GL_DEPTH_COMPONENT, GL_FLOAT,
                           [](int x, int) { return x < kDrawn ? float(x % 2) : 0; });
    }
}

TEST_P(ReadBack, StencilComesWithoutItsDepth)
{
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_ALWAYS, 201, 0xff);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    paint();
    expect_read<uint8_t>(GL_STENCIL_INDEX, GL_UNSIGNED_BYTE,
                         [](int x, int) { return uint8_t(x < kDrawn ? 201 : 0); });
}

INSTANTIATE_TEST_SUITE_P(, ReadBack, testing::Bool(),
                         [](const auto& test) { return test.param ? "IntoBuffer" : "IntoMemory"; });

} // namespace
} // namespace mygpu::harness
