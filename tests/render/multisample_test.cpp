// SPDX-License-Identifier: MIT
// Multisampled images: real samples, and each way in which a resolve can be done.
#include "tests/render/fixture.h"

#include <array>
#include <set>

namespace mygpu::harness {
namespace {

class Multisample : public RenderTest, public testing::WithParamInterface<int> {
protected:
    Multisample() : RenderTest({Profile::Compatibility, 3, 3}) {}

    /// A new framebuffer of one colour buffer, left bound.
    static GLuint make_framebuffer(GLenum format, int samples)
    {
        GLuint renderbuffer = 0, framebuffer = 0;
        glGenRenderbuffers(1, &renderbuffer);
        glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, kSize, kSize);
        glGenFramebuffers(1, &framebuffer);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
        return framebuffer;
    }

    /// White below an edge that climbs four pixels across the target.
    void draw_slanted_edge() const
    {
        use_color(kWhite);
        glBegin(GL_QUADS);
        glVertex2f(-1, -1);
        glVertex2f(1, -1);
        glVertex2f(1, clip(104));
        glVertex2f(-1, clip(100));
        glEnd();
    }

    /// Draws everywhere, to the lower half of the samples.
    void draw_half_of_the_samples() const
    {
        glEnable(GL_SAMPLE_MASK);
        glSampleMaski(0, (1U << GetParam() / 2) - 1);
        draw_rectangle();
        glDisable(GL_SAMPLE_MASK);
    }

    static void resolve_to(GLuint framebuffer, GLbitfield mask = GL_COLOR_BUFFER_BIT)
    {
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffer);
        glBlitFramebuffer(0, 0, kSize, kSize, 0, 0, kSize, kSize, mask, GL_NEAREST);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    }

    const Target samples_{kSize, kSize, GetParam()};
};

TEST_P(Multisample, SlantedEdgeHasOneMoreLevelThanSamples)
{
    draw_slanted_edge();
    std::set<int> levels;
    for (const Color& pixel : samples_.read().pixels)
        levels.insert(pixel.r);
    EXPECT_EQ(levels.size(), GetParam() + 1U);
}

TEST_P(Multisample, LateAndFlippedResolvesAgreeWithAFoldedOne)
{
    draw_slanted_edge();
    const Image folded = samples_.read();
    EXPECT_TRUE(matches(samples_.read(), [&](int x, int y) { return folded.at(x, y); }));

    samples_.bind();
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, target_.framebuffer());
    glBlitFramebuffer(0, 0, kSize, kSize, 0, kSize, kSize, 0, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    EXPECT_TRUE(shows([&](int x, int y) { return folded.at(x, kSize - 1 - y); }));
}

TEST_P(Multisample, ResolveSeesNeitherLaterDrawsNorInvalidation)
{
    use_color(kGreen);
    draw_rectangle();
    resolve_to(target_.framebuffer());
    samples_.bind();
    const GLenum attachment = GL_COLOR_ATTACHMENT0;
    glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, &attachment);
    use_color(kRed);
    draw_rectangle();
    EXPECT_TRUE(shows(kGreen));
}

TEST_P(Multisample, BlitFromOneSampleFillsThemAll)
{
    target_.bind();
    use_fragment_shader("void main() { gl_FragColor = vec4(uv, 0, 1); }");
    draw_rectangle();
    const Image source = target_.read();
    resolve_to(samples_.framebuffer());
    EXPECT_TRUE(matches(samples_.read(), [&](int x, int y) { return source.at(x, y); }));
}

TEST_P(Multisample, SrgbResolvesInLinearLight)
{
    const GLuint resolved = make_framebuffer(GL_SRGB8_ALPHA8, 0);
    make_framebuffer(GL_SRGB8_ALPHA8, GetParam());
    glEnable(GL_FRAMEBUFFER_SRGB);
    glClearColor(0, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    use_color(kWhite);
    draw_half_of_the_samples();
    resolve_to(resolved);
    Color pixel;
    glReadPixels(70, 70, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel);
    EXPECT_NEAR(pixel.g, 188, 1);
}

TEST_P(Multisample, IntegersDepthAndStencilResolveToOneSample)
{
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_ALWAYS, 200, 0xff);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    use_color(kWhite);
    draw_half_of_the_samples();
    resolve_to(target_.framebuffer(), GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    uint32_t word = 0;
    glReadPixels(70, 70, 1, 1, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, &word);
    EXPECT_NEAR(word >> 8, 0x800000, 1);
    EXPECT_EQ(word & 0xff, 200U);

    const GLuint resolved = make_framebuffer(GL_R32UI, 0);
    make_framebuffer(GL_R32UI, GetParam());
    glClearBufferuiv(GL_COLOR, 0, std::array<GLuint, 4>{7}.data());
    use_program("#version 130\nin vec4 position; void main() { gl_Position = position; }",
                "#version 130\nout uint value; void main() { value = 1000u; }");
    draw_half_of_the_samples();
    resolve_to(resolved);
    glReadPixels(70, 70, 1, 1, GL_RED_INTEGER, GL_UNSIGNED_INT, &word);
    EXPECT_EQ(word, 1000U);
}

TEST_P(Multisample, ShaderFetchesEverySampleOfACompressedImage)
{
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, texture);
    // A count that does not exist is rounded up.
    glTexImage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, GetParam() - 1, GL_RGBA8, kSize, kSize, GL_TRUE);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D_MULTISAMPLE, texture, 0);
    // Some tiles end solid, and some with equal samples.
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    use_color(kGreen);
    draw_rectangle(-1, -1, clip(100), 1);
    glFinish();

    target_.bind();
    use_program(
        "#version 150\nin vec4 position; void main() { gl_Position = position; }",
        "#version 150\nuniform sampler2DMS source; uniform int samples; out vec4 color;"
        "void main() { ivec2 at = ivec2(gl_FragCoord.xy); color = texelFetch(source, at, at.y % samples); }");
    glUniform1i(uniform("samples"), GetParam());
    draw_rectangle();
    EXPECT_TRUE(shows([](int x, int) { return x < 100 ? kGreen : kBlue; }));
}

TEST_P(Multisample, RenderingToATextureResolvesLikeABlit)
{
    const auto draw_triangle = [] {
        use_program("attribute vec4 position; void main() { gl_Position = position; }",
                    "void main() { gl_FragColor = vec4(1.0); }");
        make_buffer<float>(GL_ARRAY_BUFFER, {-1, -1, 0.9F, -0.7F, 0.2F, 0.8F});
        glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
        glEnableVertexAttribArray(0);
        glDrawArrays(GL_TRIANGLES, 0, 3);
    };
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    draw_triangle();
    const Image expected = samples_.read();

    {
        const Context es({Profile::Es, 3, 0});
        const auto attach = reinterpret_cast<void (*)(GLenum, GLenum, GLenum, GLuint, GLint, GLsizei)>(
            eglGetProcAddress("glFramebufferTexture2DMultisampleEXT"));
        // Its depth buffer stays, with samples of its own.
        const Target target(kSize, kSize, GetParam());
        attach(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, make_texture(Image(kSize, kSize, kBlue)),
               0, GetParam());
        draw_triangle();
        Image image(kSize, kSize);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_RENDERBUFFER, 0);
        glReadPixels(0, 0, kSize, kSize, GL_RGBA, GL_UNSIGNED_BYTE, image.pixels.data());
        EXPECT_TRUE(matches(image, [&](int x, int y) { return expected.at(x, y); }));
    }
    context_.make_current();
}

TEST_P(Multisample, AMirroredBlitCarriesStencil)
{
    const Target source(kSize, kSize, GetParam());
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 100, kSize);
    glClearStencil(7);
    glClear(GL_STENCIL_BUFFER_BIT);
    glDisable(GL_SCISSOR_TEST);

    for (const GLbitfield depth : {0, GL_DEPTH_BUFFER_BIT}) {
        const Target mirrored(kSize, kSize, GetParam());
        glClearStencil(0);
        glClear(GL_STENCIL_BUFFER_BIT);
        glBindFramebuffer(GL_READ_FRAMEBUFFER, source.framebuffer());
        glBlitFramebuffer(0, 0, kSize, kSize, kSize, 0, 0, kSize, GL_STENCIL_BUFFER_BIT | depth, GL_NEAREST);
        glEnable(GL_STENCIL_TEST);
        glStencilFunc(GL_EQUAL, 7, 255);
        use_color(kGreen);
        draw_rectangle();
        EXPECT_TRUE(matches(mirrored.read(), [](int x, int) { return x >= kSize - 100 ? kGreen : kBlack; }));
    }
}

TEST_P(Multisample, ResolveOfASmallPartEqualsThatPartOfTheWhole)
{
    const Target source(kSize, kSize, GetParam());
    draw_slanted_edge();
    const Image whole = source.read();
    const auto resolve_part = [&](std::array<int, 4> from, std::array<int, 4> to) {
        glBlitNamedFramebuffer(source.framebuffer(), target_.framebuffer(), from[0], from[1], from[2],
                               from[3], to[0], to[1], to[2], to[3], GL_COLOR_BUFFER_BIT, GL_NEAREST);
    };
    resolve_part({61, 97, 70, 106}, {61, 97, 70, 106});
    glEnable(GL_SCISSOR_TEST);
    glScissor(120, 99, 20, 5);
    resolve_part({0, 0, kSize, kSize}, {0, 0, kSize, kSize});
    glScissor(200, 150, 20, 10);
    resolve_part({0, kSize, kSize, 0}, {0, 0, kSize, kSize});
    glScissor(30, 98, 9, 9);
    resolve_part({kSize, 0, 0, kSize}, {0, 0, kSize, kSize});
    glDisable(GL_SCISSOR_TEST);
    EXPECT_TRUE(shows([&](int x, int y) {
        const auto in = [&](int left, int bottom, int width, int height) {
            return x >= left && x < left + width && y >= bottom && y < bottom + height;
        };
        return in(61, 97, 9, 9) || in(120, 99, 20, 5) ? whole.at(x, y)
               : in(200, 150, 20, 10)                 ? whole.at(x, kSize - 1 - y)
               : in(30, 98, 9, 9)                     ? whole.at(kSize - 1 - x, y)
                                                      : kBlack;
    }));
}

INSTANTIATE_TEST_SUITE_P(Samples, Multisample, testing::Values(2, 4, 8, 16),
                         testing::PrintToStringParamName());

} // namespace
} // namespace mygpu::harness
