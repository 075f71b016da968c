// SPDX-License-Identifier: MIT
// Work in one pass that reads what other work in it writes, or writes what it reads.
#include "tests/render/fixture.h"

namespace mygpu::harness {
namespace {

constexpr const char* kVertex = "#version 450\n"
                                "in vec4 position; void main() { gl_Position = position; }";

void use_fragment(const std::string& source)
{
    use_program(kVertex, "#version 450\nout vec4 color;" + source);
}

GLuint make_storage(GLenum format, int size, int levels = 1)
{
    GLuint texture = 0;
    glCreateTextures(GL_TEXTURE_2D, 1, &texture);
    glTextureStorage2D(texture, levels, format, size, size);
    glTextureParameteri(texture, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTextureParameteri(texture, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    return texture;
}

/// The depth attachment is a texture that holds 0.75, and the stencil 51.
class Hazard : public RenderTest {
protected:
    static constexpr Color kThreeQuarters = {191, 0, 0};

    Hazard() : RenderTest({Profile::Compatibility, 4, 5})
    {
        glFramebufferTexture(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, depth_, 0);
        glClearStencil(51);
        glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
        draw_depth(0.75f);
    }

    /// Leaves the colours alone.
    void draw_depth(float depth) const
    {
        use_color(kBlue);
        glEnable(GL_DEPTH_TEST);
        glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
        draw_rectangle(-1, -1, 1, 1, 2 * depth - 1);
        glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
        glDisable(GL_DEPTH_TEST);
    }

    /// Each pixel shows the depth of one in another tile.
    void use_depth_as_red() const
    {
        use_fragment(R"(uniform sampler2D depth;
            void main() { color = vec4(texelFetch(depth, (ivec2(gl_FragCoord.xy) + 100) % 256, 0).r, 0, 0, 1); })");
        glBindTextureUnit(0, depth_);
    }

    const GLuint depth_ = make_storage(GL_DEPTH24_STENCIL8, kSize);
};

TEST_F(Hazard, SampledDepthIsNotThatOfALaterDraw)
{
    use_depth_as_red();
    draw_rectangle();
    glBindTextureUnit(0, 0);
    draw_depth(0.25f);
    EXPECT_TRUE(shows(kThreeQuarters));
}

TEST_F(Hazard, SampledDepthIsNotThatOfALaterClear)
{
    use_depth_as_red();
    draw_rectangle();
    glEnable(GL_SCISSOR_TEST);
    glScissor(10, 10, 150, 150);
    glClear(GL_DEPTH_BUFFER_BIT);
    EXPECT_TRUE(shows(kThreeQuarters));
}

TEST_F(Hazard, TextureThatStaysBoundShowsEachClear)
{
    use_depth_as_red();
    for (int column = 0; column < 4; ++column) {
        glClearDepth(column * 0.2);
        glClear(GL_DEPTH_BUFFER_BIT);
        draw_rectangle(clip(64.0f * float(column)), -1, clip(64.0f * float(column + 1)), 1);
    }
    EXPECT_TRUE(shows([](int x, int) { return Color{uint8_t(x / 64 * 51), 0, 0}; }));
}

TEST_F(Hazard, TextureThatStaysBoundShowsDrawsThatDoNotReadIt)
{
    use_fragment(R"(uniform sampler2D depth; uniform bool reads;
        void main() { color = reads ? texelFetch(depth, 255 - ivec2(gl_FragCoord.xy), 0).rrra : vec4(0); })");
    glBindTextureUnit(0, depth_);
    glEnable(GL_DEPTH_TEST);
    for (int column = 0; column < 3; ++column) {
        for (const bool reads : {false, true}) {
            glUniform1i(uniform("reads"), reads);
            glDepthMask(!reads);
            glColorMask(reads, GL_FALSE, GL_FALSE, GL_FALSE);
            draw_rectangle(reads ? clip(64.0f * float(column)) : -1, -1, 1, 1,
                           reads ? -1 : 0.2f - 0.4f * float(column));
        }
    }
    EXPECT_TRUE(shows([](int x, int) { return Color{uint8_t(153 - std::min(x / 64, 2) * 51), 0, 0}; }));
}

TEST_F(Hazard, SampledStencilIsNotThatOfALaterDraw)
{
    glTextureParameteri(depth_, GL_DEPTH_STENCIL_TEXTURE_MODE, GL_STENCIL_INDEX);
    use_fragment(R"(uniform usampler2D stencil;
        void main() { color = vec4(texelFetch(stencil, ivec2(gl_FragCoord.xy), 0).r / 255.0, 0, 0, 1); })");
    glBindTextureUnit(0, depth_);
    draw_rectangle();
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_INCR, GL_INCR, GL_INCR);
    draw_depth(0.25f);
    EXPECT_TRUE(shows({51, 0, 0}));
}

TEST_F(Hazard, SampledColourIsNotThatOfALaterDraw)
{
    const GLuint second = make_storage(GL_RGBA8, kSize);
    glClearTexImage(second, 0, GL_RGBA, GL_UNSIGNED_BYTE, &kGreen);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT1, second, 0);
    const GLenum both[] = {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1};
    glDrawBuffers(2, both);

    use_fragment(R"(uniform sampler2D second;
        void main() { color = texelFetch(second, 255 - ivec2(gl_FragCoord.xy), 0); })");
    glBindTextureUnit(0, second);
    glColorMaski(1, GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    draw_rectangle();
    use_color(kRed);
    glColorMaski(0, GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    glColorMaski(1, GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    draw_rectangle();
    EXPECT_TRUE(shows(kGreen));
}

TEST_F(Hazard, DrawThatCopiesWithinItsTargetComesBeforeOneThatOverwritesTheSource)
{
    use_color(kGreen);
    draw_rectangle(-1, -1, 1, 0);
    glTextureBarrier();
    use_fragment(R"(uniform sampler2D self;
        void main() { color = texelFetch(self, ivec2(gl_FragCoord.xy) - ivec2(0, 128), 0); })");
    glBindTextureUnit(0, target_.texture());
    draw_rectangle(-1, 0, 1, 1);
    use_color(kRed);
    draw_rectangle(-1, -1, 1, 0);
    EXPECT_TRUE(shows([](int, int y) { return y < kSize / 2 ? kRed : kGreen; }));
}

TEST_F(Hazard, ScaledBlitWithinAnImageComesBeforeAClearOfItsSource)
{
    glFramebufferTexture(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, 0, 0);
    use_color(kGreen);
    draw_rectangle(-1, -1, 0, 0);
    glBlitFramebuffer(0, 0, 64, 64, 0, 128, 256, 256, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 256, 128);
    glClearColor(1, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    EXPECT_TRUE(shows([](int, int y) { return y < kSize / 2 ? kRed : kGreen; }));
}

TEST_F(Hazard, BufferThatIsReadIsNotYetWhatALaterShaderStores)
{
    const GLuint paint = make_buffer(GL_UNIFORM_BUFFER, std::vector<float>{0, 1, 0, 1});
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, paint);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, paint);
    for (int half = 0; half < 2; ++half) {
        use_fragment("layout(binding = 0) uniform Paint { vec4 paint; }; void main() { color = paint; }");
        draw_rectangle(float(half - 1), -1, float(half), 1);
        use_program(R"(#version 450
            layout(binding = 0) buffer Paint { vec4 paint; };
            uniform vec4 next;
            void main() { paint = next; gl_Position = vec4(0, 0, 0, 1); })",
                    "#version 450\nvoid main() {}");
        glUniform4f(uniform("next"), float(half), 0, float(1 - half), 1);
        draw_rectangle();
    }
    EXPECT_TRUE(shows([](int x, int) { return x < kSize / 2 ? kGreen : kBlue; }));
}

TEST_F(Hazard, VerticesThatStayBoundAreReadBeforeAndAfterEachRecording)
{
    const GLuint corners = make_buffer(GL_ARRAY_BUFFER, std::vector<float>(4 * 4));
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, nullptr);
    glEnableVertexAttribArray(0);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, corners);
    use_program(R"(#version 450
        in vec4 position; uniform float left; uniform bool records;
        layout(xfb_offset = 0) out vec4 corner;
        void main() {
            corner = vec4(left + gl_VertexID % 2 * 0.25, gl_VertexID / 2 * 2 - 1, 0, 1);
            gl_Position = records ? vec4(9, 9, 9, 1) : position;
        })",
                "#version 450\nout vec4 color; void main() { color = vec4(0, 1, 0, 1); }");
    for (int column = 0; column < 4; ++column) {
        glUniform1f(uniform("left"), clip(64.0f * float(column)));
        glUniform1i(uniform("records"), GL_TRUE);
        glBeginTransformFeedback(GL_POINTS);
        glDrawArrays(GL_POINTS, 0, 4);
        glEndTransformFeedback();
        glUniform1i(uniform("records"), GL_FALSE);
        glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, 1000);
    }
    EXPECT_TRUE(shows([](int x, int) { return x % 64 < 32 ? kGreen : kBlack; }));
}

TEST_F(Hazard, EachVertexShaderSeesTheUpdatesOfALargeUniformBufferBeforeIt)
{
    use_program(R"(#version 450
        layout(binding = 0) uniform Places { vec4 shift; vec4 unbound[4]; };
        in vec4 position; void main() { gl_Position = position + shift + unbound[3]; })",
                "#version 450\nout vec4 color; void main() { color = vec4(0, 1, 0, 1); }");
    const GLuint places = make_buffer(GL_UNIFORM_BUFFER, std::vector<uint8_t>(1 << 20));
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, places, 0, 16);
    for (int column = 0; column < 4; ++column) {
        const float shift = float(column) / 2;
        glBufferSubData(GL_UNIFORM_BUFFER, 0, sizeof shift, &shift);
        draw_rectangle(-1, -1, -0.75f, 1);
    }
    EXPECT_TRUE(shows([](int x, int) { return x % 64 < 32 ? kGreen : kBlack; }));
}

// Mesa queues what glRect, glBegin and glEnd draw.
TEST_F(Hazard, TextureBarrierSeparatesQueuedDraws)
{
    use_fragment(R"(uniform sampler2D self;
        void main() { color = texelFetch(self, 255 - ivec2(gl_FragCoord.xy), 0) + vec4(0, 0.2, 0, 0); })");
    glBindTextureUnit(0, target_.texture());
    for (int i = 0; i < 4; ++i) {
        glTextureBarrier();
        glRectf(float(i % 2 - 1), -1, float(i % 2), 1);
    }
    EXPECT_TRUE(shows([](int x, int) { return Color{0, uint8_t(x < kSize / 2 ? 153 : 204), 0}; }));
}

TEST_F(Hazard, QueuedDrawComesBeforeAChangeToWhatItReads)
{
    const GLuint red = make_texture(Image(1, 1, kRed));
    const GLuint texture = make_texture(Image(1, 1));
    const GLuint reds = make_buffer(GL_COPY_READ_BUFFER, std::vector{kRed});
    const GLuint buffer = make_buffer(GL_UNIFORM_BUFFER, std::vector<Color>(4));
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer);
    use_fragment(R"(uniform sampler2D image; layout(binding = 0) uniform Paint { uint paint; };
        void main() { color = texelFetch(image, ivec2(0), 0) * unpackUnorm4x8(paint); })");
    const std::function<void()> changes[] = {
        [&] { glClearTexImage(texture, 0, GL_RGBA, GL_UNSIGNED_BYTE, &kRed); },
        [&] { glClearTexSubImage(texture, 0, 0, 0, 0, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &kRed); },
        [&] {
            glCopyImageSubData(red, GL_TEXTURE_2D, 0, 0, 0, 0, texture, GL_TEXTURE_2D, 0, 0, 0, 0, 1, 1, 1);
        },
        [&] { glNamedBufferSubData(buffer, 0, 4, &kRed); },
        [&] { glClearNamedBufferData(buffer, GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE, &kRed); },
        [&] { glCopyNamedBufferSubData(reds, buffer, 0, 0, 4); },
        [&] { glInvalidateBufferData(buffer); },
        [&] {
            *static_cast<Color*>(glMapNamedBuffer(buffer, GL_WRITE_ONLY)) = kRed;
            glUnmapNamedBuffer(buffer);
        }};
    for (const auto& change : changes) {
        glTextureSubImage2D(texture, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &kGreen);
        glNamedBufferSubData(buffer, 0, 4, &kGreen);
        glRectf(-1, -1, 1, 1);
        change();
        EXPECT_TRUE(shows(kGreen)) << "change " << &change - changes;
    }
}

TEST_F(Hazard, PixelBufferGetsWhatAPassWithoutAttachmentsStored)
{
    const GLuint image = make_storage(GL_RGBA8, kSize);
    const GLuint pixels = make_buffer(GL_PIXEL_PACK_BUFFER, std::vector<Color>(size_t{kSize} * kSize));
    GLuint empty = 0;
    glCreateFramebuffers(1, &empty);
    glNamedFramebufferParameteri(empty, GL_FRAMEBUFFER_DEFAULT_WIDTH, kSize);
    glNamedFramebufferParameteri(empty, GL_FRAMEBUFFER_DEFAULT_HEIGHT, kSize);
    glBindFramebuffer(GL_FRAMEBUFFER, empty);
    use_fragment(R"(layout(binding = 0, rgba8) uniform image2D image; uniform vec4 paint;
        void main() { imageStore(image, 255 - ivec2(gl_FragCoord.xy), paint); })");
    glBindImageTexture(0, image, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
    glUniform4f(uniform("paint"), 0, 1, 0, 1);
    draw_rectangle();
    glMemoryBarrier(GL_TEXTURE_UPDATE_BARRIER_BIT);
    glGetTextureImage(image, 0, GL_RGBA, GL_UNSIGNED_BYTE, kSize * kSize * 4, nullptr);
    glUniform4f(uniform("paint"), 1, 0, 0, 1);
    draw_rectangle();

    Image read(kSize, kSize);
    glGetNamedBufferSubData(pixels, 0, GLsizeiptr{kSize} * kSize * 4, read.pixels.data());
    EXPECT_TRUE(matches(read, [](int, int) { return kGreen; }));
}

} // namespace
} // namespace mygpu::harness
