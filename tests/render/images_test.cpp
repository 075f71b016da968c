// SPDX-License-Identifier: MIT
// Images and buffers keep their contents through every way in and out, whatever is compressed or in flight.
#include "tests/render/fixture.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <random>

namespace mygpu::harness {
namespace {

Color numbered(int x, int y)
{
    return {uint8_t(x), uint8_t(y), uint8_t(x * 7 + y * 13), uint8_t(x ^ y)};
}

class Images : public RenderTest {
protected:
    Images() : RenderTest({Profile::Compatibility, 3, 3}) {}

    /// Draws the bound texture with one texel a pixel.
    static void use_texel_copy()
    {
        use_program("#version 130\nin vec4 position; void main() { gl_Position = position; }",
                    "#version 130\nuniform sampler2D source;"
                    "void main() { gl_FragColor = texelFetch(source, ivec2(gl_FragCoord.xy), 0); }");
    }

    static GLuint make_storage(GLenum format, int width, int height)
    {
        GLuint texture = 0;
        glGenTextures(1, &texture);
        glBindTexture(GL_TEXTURE_2D, texture);
        glTexStorage2D(GL_TEXTURE_2D, 1, format, width, height);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
        return texture;
    }

    /// A new framebuffer, left bound.
    static GLuint attach(GLuint texture)
    {
        GLuint framebuffer = 0;
        glGenFramebuffers(1, &framebuffer);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
        return framebuffer;
    }

    static void clear(Color color)
    {
        glClearColor(color.r / 255.0F, color.g / 255.0F, color.b / 255.0F, color.a / 255.0F);
        glClear(GL_COLOR_BUFFER_BIT);
    }
};

struct Rectangle {
    int x = 0, y = 0, width = 0, height = 0;
};

/// Applies random operations to two images, and to arrays that must stay equal to them.
class RandomImages : public Images {
protected:
    static constexpr int kWidth = 150, kHeight = 131;

    struct Subject {
        GLuint texture = make_storage(GL_RGBA8, kWidth, kHeight);
        GLuint framebuffer = attach(texture);
        Image model = Image(kWidth, kHeight, kBlack);
    };

    RandomImages()
    {
        use_color(kRed);
        glGetIntegerv(GL_CURRENT_PROGRAM, &paint_program_);
        use_texel_copy();
        glGetIntegerv(GL_CURRENT_PROGRAM, &copy_program_);
        glViewport(0, 0, kWidth, kHeight);
    }

    int below(int limit) { return static_cast<int>(random_() % limit); }

    Rectangle any_rectangle()
    {
        if (below(3) == 0)
            return {0, 0, kWidth, kHeight};
        const int width = 1 + below(kWidth), height = 1 + below(kHeight);
        return {below(kWidth - width + 1), below(kHeight - height + 1), width, height};
    }

    /// The painter's coordinates count from the rectangle's corner.
    static void paint(Image& model, Rectangle area, const Painter& painter)
    {
        for (int y = 0; y < area.height; y++) {
            for (int x = 0; x < area.width; x++)
                model.pixels[(area.y + y) * kWidth + area.x + x] = painter(x, y);
        }
    }

    void change(Subject& to, const Subject& from)
    {
        const Rectangle area = any_rectangle();
        const auto [x, y, width, height] = area;
        const int from_x = below(kWidth - width + 1), from_y = below(kHeight - height + 1);
        const Color color = numbered(below(256), below(256));
        const Painter flat = [&](int, int) { return color; };
        const Painter shifted = [&](int i, int j) { return numbered(i + from_x, j + from_y); };

        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, to.framebuffer);
        glBindFramebuffer(GL_READ_FRAMEBUFFER, from.framebuffer);
        glBindTexture(GL_TEXTURE_2D, to.texture);
        glEnable(GL_SCISSOR_TEST);
        glScissor(x, y, width, height);
        switch (below(8)) {
        case 0:
            clear(color);
            return paint(to.model, area, flat);
        case 1:
            glClearTexSubImage(to.texture, 0, x, y, 0, width, height, 1, GL_RGBA, GL_UNSIGNED_BYTE, &color);
            return paint(to.model, area, flat);
        case 2:
            glUseProgram(paint_program_);
            glUniform4f(uniform("paint"), color.r, color.g, color.b, color.a);
            draw_rectangle();
            return paint(to.model, area, flat);
        case 3:
            glTexSubImage2D(GL_TEXTURE_2D, 0, x, y, width, height, GL_RGBA, GL_UNSIGNED_BYTE,
                            Image::painted(width, height, shifted).pixels.data());
            return paint(to.model, area, shifted);
        case 4:
            glCopyImageSubData(from.texture, GL_TEXTURE_2D, 0, from_x, from_y, 0, to.texture, GL_TEXTURE_2D,
                               0, x, y, 0, width, height, 1);
            return paint(to.model, area, [&](int i, int j) { return from.model.at(from_x + i, from_y + j); });
        case 5:
            glBlitFramebuffer(0, kHeight, kWidth, 0, 0, 0, kWidth, kHeight, GL_COLOR_BUFFER_BIT, GL_NEAREST);
            return paint(to.model, area,
                         [&](int i, int j) { return from.model.at(x + i, kHeight - 1 - y - j); });
        case 6:
            glBlitFramebuffer(kWidth, 0, 0, kHeight, 0, 0, kWidth, kHeight, GL_COLOR_BUFFER_BIT, GL_NEAREST);
            return paint(to.model, area,
                         [&](int i, int j) { return from.model.at(kWidth - 1 - x - i, y + j); });
        default:
            glUseProgram(copy_program_);
            glBindTexture(GL_TEXTURE_2D, from.texture);
            draw_rectangle();
            return paint(to.model, area, [&](int i, int j) { return from.model.at(x + i, y + j); });
        }
    }

    static testing::AssertionResult agrees(const Subject& subject)
    {
        Image image(kWidth, kHeight, kWhite);
        glBindTexture(GL_TEXTURE_2D, subject.texture);
        glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, image.pixels.data());
        return matches(image, [&](int x, int y) { return subject.model.at(x, y); });
    }

    std::minstd_rand random_{1};
    GLint paint_program_ = 0;
    GLint copy_program_ = 0;
};

TEST_F(RandomImages, ActLikePlainArrays)
{
    for (int round = 0; round < 40; round++) {
        std::array<Subject, 2> subjects;
        glDisable(GL_SCISSOR_TEST);
        for (const Subject& subject : subjects) {
            glBindFramebuffer(GL_FRAMEBUFFER, subject.framebuffer);
            clear(kBlack);
        }
        for (int step = 0; step < 8; step++) {
            const int changed = below(2);
            change(subjects[changed], subjects[1 - changed]);
            if (below(4) == 0)
                glFinish();
        }
        ASSERT_TRUE(agrees(subjects[0])) << "round " << round;
        ASSERT_TRUE(agrees(subjects[1])) << "round " << round;
    }
}

TEST_F(Images, EveryLevelOfAVolumeReadsBack)
{
    struct Type {
        GLenum internal, format, type;
        int size_B;
    };
    glPixelStorei(GL_PACK_ALIGNMENT, 1);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    for (const Type& type :
         {Type{GL_R8, GL_RED, GL_UNSIGNED_BYTE, 1}, Type{GL_RG8, GL_RG, GL_UNSIGNED_BYTE, 2},
          Type{GL_RGBA16, GL_RGBA, GL_UNSIGNED_SHORT, 8},
          Type{GL_RGBA32UI, GL_RGBA_INTEGER, GL_UNSIGNED_INT, 16}}) {
        GLuint texture = 0;
        glGenTextures(1, &texture);
        glBindTexture(GL_TEXTURE_3D, texture);
        glTexStorage3D(GL_TEXTURE_3D, 7, type.internal, 77, 21, 5);
        std::array<std::vector<uint8_t>, 7> levels;
        for (int level = 0; level < 7; level++) {
            const int width = 77 >> level, height = std::max(21 >> level, 1), depth = std::max(5 >> level, 1);
            levels[level].resize(size_t(width) * height * depth * type.size_B);
            std::generate(levels[level].begin(), levels[level].end(), std::minstd_rand(level + 1));
            glTexSubImage3D(GL_TEXTURE_3D, level, 0, 0, 0, width, height, depth, type.format, type.type,
                            levels[level].data());
        }
        for (int level = 0; level < 7; level++) {
            std::vector<uint8_t> back(levels[level].size());
            glGetTexImage(GL_TEXTURE_3D, level, type.format, type.type, back.data());
            EXPECT_TRUE(back == levels[level]) << type.size_B << "-byte texels, level " << level;
        }
    }
}

TEST_F(Images, LargeImageReadsBackInEitherChannelOrder)
{
    const Image source = Image::painted(701, 503, numbered);
    make_texture(source);
    Image back(701, 503, kWhite);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, back.pixels.data());
    EXPECT_TRUE(matches(back, numbered));
    glGetTexImage(GL_TEXTURE_2D, 0, GL_BGRA, GL_UNSIGNED_BYTE, back.pixels.data());
    EXPECT_TRUE(matches(back, [](int x, int y) {
        const Color color = numbered(x, y);
        return Color{color.b, color.g, color.r, color.a};
    }));
}

TEST_F(Images, LargestImageWorksToItsFarCorner)
{
    // Its gibibyte costs nothing, as solid tiles never touch their memory.
    constexpr int kLargest = 16384;
    attach(make_storage(GL_RGBA8, kLargest, kLargest));
    clear(kBlue);
    glViewport(kLargest - 1, kLargest - 1, 1, 1);
    use_color(kGreen);
    draw_rectangle();
    Image corner(2, 1);
    glReadPixels(kLargest - 2, kLargest - 1, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, corner.pixels.data());
    EXPECT_TRUE(matches(corner, [](int x, int) { return x == 0 ? kBlue : kGreen; }));
}

TEST_F(Images, FastClearShowsThroughAViewInAnotherFormat)
{
    const GLuint texture = make_storage(GL_R32UI, kSize, kSize);
    attach(texture);
    const std::array<GLuint, 4> value{0x40302010};
    glClearBufferuiv(GL_COLOR, 0, value.data());

    GLuint view = 0;
    glGenTextures(1, &view);
    glTextureView(view, GL_TEXTURE_2D, texture, GL_RGBA8, 0, 1, 0, 1);
    glBindTexture(GL_TEXTURE_2D, view);
    target_.bind();
    use_texel_copy();
    draw_rectangle();
    EXPECT_TRUE(shows(Color{0x10, 0x20, 0x30, 0x40}));
}

TEST_F(Images, FastClearShowsThroughAnEglImageInAnotherContext)
{
    const GLuint texture = make_storage(GL_RGBA8, kSize, kSize);
    EGLDisplay display = eglGetCurrentDisplay();
    EGLImage image = eglCreateImage(display, eglGetCurrentContext(), EGL_GL_TEXTURE_2D,
                                    reinterpret_cast<EGLClientBuffer>(uintptr_t{texture}), nullptr);
    ASSERT_NE(image, EGL_NO_IMAGE);
    attach(texture);
    // The second clear comes after the image has been sampled.
    for (const Color color : {kGreen, kBlue}) {
        clear(color);
        glFinish();
        {
            const Context other;
            const Target target(kSize, kSize);
            make_texture(Image(1, 1));
            reinterpret_cast<void (*)(GLenum, EGLImage)>(eglGetProcAddress("glEGLImageTargetTexture2DOES"))(
                GL_TEXTURE_2D, image);
            use_texel_copy();
            draw_rectangle();
            EXPECT_TRUE(matches(target.read(), [&](int, int) { return color; }));
        }
        context_.make_current();
    }
    eglDestroyImage(display, image);
}

TEST_F(Images, DepthAndStencilTravelTogether)
{
    std::vector<uint32_t> pixels(size_t{kSize} * kSize);
    std::generate(pixels.begin(), pixels.end(), std::mt19937(1));
    GLuint framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
    const GLuint texture = make_storage(GL_DEPTH24_STENCIL8, kSize, kSize);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, kSize, kSize, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8,
                    pixels.data());
    glFramebufferTexture2D(GL_READ_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_TEXTURE_2D, texture, 0);

    // The first blit is a copy, and the second, being mirrored, a draw.
    glBlitFramebuffer(0, 0, kSize, kSize, 0, 0, kSize, kSize, GL_DEPTH_BUFFER_BIT, GL_NEAREST);
    glBlitFramebuffer(kSize, 0, 0, kSize, 0, 0, kSize, kSize, GL_STENCIL_BUFFER_BIT, GL_NEAREST);
    target_.bind();
    std::vector<uint32_t> back(pixels.size());
    glReadPixels(0, 0, kSize, kSize, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, back.data());
    for (size_t i = 0; i < back.size(); i++)
        ASSERT_EQ(back[i], (pixels[i] & ~0xffU) | (pixels[i ^ (kSize - 1)] & 0xff)) << "pixel " << i;
}

TEST_F(Images, ScaledBlitBreaksEveryTieTheSameWay)
{
    // At half the size, each pixel's centre is the corner of four texels.
    attach(make_texture(Image::painted(202, 154, numbered)));
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, target_.framebuffer());
    glBlitFramebuffer(202, 0, 0, 154, 0, 0, 101, 77, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    EXPECT_TRUE(
        shows([](int x, int y) { return x < 101 && y < 77 ? numbered(201 - 2 * x, 2 * y + 1) : kBlack; }));
}

TEST_F(Images, PixelBuffersCarryAPictureBothWays)
{
    make_texture(Image::painted(kSize, kSize, numbered));
    use_texel_copy();
    draw_rectangle();
    const GLuint buffer =
        make_buffer(GL_PIXEL_PACK_BUFFER, nullptr, size_t{kSize} * kSize * 4, GL_STREAM_COPY);
    glReadPixels(0, 0, kSize, kSize, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    clear(kRed);
    glBindTexture(GL_TEXTURE_2D, target_.texture());
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, kSize, kSize, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    EXPECT_TRUE(shows(numbered));
}

TEST_F(Images, ImmediateModeOutlastsMesasVertexBuffer)
{
    // Mesa orphans its persistently mapped buffer each time that it is full.
    for (int i = 0; i < kSize * kSize; i++) {
        const int x = i % kSize, y = i / kSize;
        const Color color = numbered(x, y);
        glColor4ub(color.r, color.g, color.b, color.a);
        glRectf(clip(x), clip(y), clip(x + 1), clip(y + 1));
    }
    EXPECT_TRUE(shows(numbered));
}

TEST_F(Images, WritesToABusyBufferKeepTheirOrder)
{
    std::minstd_rand random(1);
    // The small buffer gets new storage, and the large one a copy on the device.
    for (const size_t size_B : {size_t{4} << 10, size_t{1} << 20}) {
        std::vector<uint8_t> model(size_B);
        make_buffer(GL_COPY_READ_BUFFER, model);
        std::vector<std::pair<GLuint, std::vector<uint8_t>>> snapshots;
        for (uint8_t step = 1; step <= 15; step++) {
            const bool whole = step % 5 == 4;
            const size_t count = whole ? size_B : 1 + random() % 1000;
            const size_t offset = random() % (size_B - count + 1);
            std::memset(&model[offset], step, count);
            constexpr std::array<GLbitfield, 5> kFlags{
                0, 0, GL_MAP_INVALIDATE_RANGE_BIT, GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT,
                GL_MAP_INVALIDATE_BUFFER_BIT};
            if (step % 5 == 0) {
                glBufferSubData(GL_COPY_READ_BUFFER, offset, count, &model[offset]);
            } else {
                std::memset(
                    glMapBufferRange(GL_COPY_READ_BUFFER, offset, count, GL_MAP_WRITE_BIT | kFlags[step % 5]),
                    step, count);
                if ((kFlags[step % 5] & GL_MAP_FLUSH_EXPLICIT_BIT) != 0)
                    glFlushMappedBufferRange(GL_COPY_READ_BUFFER, 0, count);
                glUnmapBuffer(GL_COPY_READ_BUFFER);
            }
            snapshots.emplace_back(make_buffer(GL_COPY_WRITE_BUFFER, nullptr, size_B), model);
            glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 0, 0, size_B);
        }
        for (const auto& [buffer, expected] : snapshots) {
            glGetNamedBufferSubData(buffer, 0, size_B, model.data());
            EXPECT_TRUE(model == expected) << size_B << " bytes, buffer " << buffer;
        }
    }
}

} // namespace
} // namespace mygpu::harness
