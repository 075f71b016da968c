// SPDX-License-Identifier: MIT
// One context's unflushed writes, while another changes the layout or the storage of the same resource.
#include "tests/render/fixture.h"

#include <barrier>
#include <thread>

namespace mygpu::harness {
namespace {

constexpr int kSide = 256;
constexpr int kHalf = kSide / 2;

GLuint make_red_texture()
{
    return make_texture(Image(kSide, kSide, kRed));
}

GLuint framebuffer_of(GLuint texture)
{
    GLuint framebuffer = 0;
    glCreateFramebuffers(1, &framebuffer);
    glNamedFramebufferTexture(framebuffer, GL_COLOR_ATTACHMENT0, texture, 0);
    return framebuffer;
}

Image read_texture(GLuint texture)
{
    Image image(kSide, kSide);
    glGetTextureImage(texture, 0, GL_RGBA, GL_UNSIGNED_BYTE, kSide * kSide * 4, image.pixels.data());
    return image;
}

/// Stretches the texture's left half over the viewport.
void sample_left_half(GLuint texture)
{
    use_program("attribute vec4 position; void main() { gl_Position = position; }",
                "uniform sampler2D image; void main() { gl_FragColor = texture2D(image, gl_FragCoord.xy / "
                "1024.0); }");
    glBindTextureUnit(0, texture);
    draw_rectangle();
}

void clear_right_half(GLuint texture)
{
    glClearTexSubImage(texture, 0, kHalf, 0, 0, kHalf, kSide, 1, GL_RGBA, GL_UNSIGNED_BYTE, &kGreen);
}

struct Step {
    const char* name;
    void (*run)(GLuint texture);
};

/// Each makes the right half green.
constexpr Step kWrites[] = {
    {"ClearTexture", clear_right_half},
    {"Copy",
     [](GLuint texture) {
         const GLuint source = make_red_texture();
         glClearTexImage(source, 0, GL_RGBA, GL_UNSIGNED_BYTE, &kGreen);
         glCopyImageSubData(source, GL_TEXTURE_2D, 0, 0, 0, 0, texture, GL_TEXTURE_2D, 0, kHalf, 0, 0, kHalf,
                            kSide, 1);
     }},
    {"ClearInPass",
     [](GLuint texture) {
         glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_of(texture));
         glEnable(GL_SCISSOR_TEST);
         glScissor(kHalf, 0, kHalf, kSide);
         glClearColor(0, 1, 0, 1);
         glClear(GL_COLOR_BUFFER_BIT);
         glDisable(GL_SCISSOR_TEST);
     }},
};

constexpr Step kChanges[] = {
    {"Sampled", sample_left_half},
    {"Blitted",
     [](GLuint texture) {
         glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer_of(texture));
         glBlitFramebuffer(0, 0, kHalf, kSide, 0, 0, 16, 16, GL_COLOR_BUFFER_BIT, GL_LINEAR);
     }},
    {"GivenMipmaps", [](GLuint texture) { glGenerateTextureMipmap(texture); }},
    {"UploadedTo",
     [](GLuint texture) { glTextureSubImage2D(texture, 0, 3, 3, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &kRed); }},
};

class SharedContexts : public RenderTest {
protected:
    SharedContexts() : RenderTest({Profile::Compatibility, 4, 5}) {}

    /// On a thread of its own, because making another context current would flush this one.
    std::thread start_other_context(const std::function<void()>& work) const
    {
        return std::thread([this, work] {
            const Context other(api_, &context_);
            const Target target(16, 16);
            work();
            glFinish();
            EXPECT_EQ(glGetError(), GLenum(GL_NO_ERROR));
        });
    }

    static Color halves(int x, int) { return x < kHalf ? kRed : kGreen; }
};

class UnflushedWrite : public SharedContexts, public testing::WithParamInterface<std::tuple<Step, Step>> {};

TEST_P(UnflushedWrite, Survives)
{
    const GLuint texture = make_red_texture();
    glFinish();
    std::get<0>(GetParam()).run(texture);
    start_other_context([&] { std::get<1>(GetParam()).run(texture); }).join();
    glFinish();
    EXPECT_TRUE(matches(read_texture(texture), halves));

    // Shaders must see it as well.
    target_.bind();
    use_fragment_shader("uniform sampler2D image; void main() { gl_FragColor = texture2D(image, uv); }");
    glBindTextureUnit(0, texture);
    draw_rectangle();
    EXPECT_TRUE(shows(halves));
}

INSTANTIATE_TEST_SUITE_P(SharedContexts, UnflushedWrite,
                         testing::Combine(testing::ValuesIn(kWrites), testing::ValuesIn(kChanges)),
                         [](const auto& info) {
                             return std::string(std::get<0>(info.param).name) + "Then" +
                                    std::get<1>(info.param).name;
                         });

TEST_F(SharedContexts, ClearsSurviveFirstSamplingAtTheSameMoment)
{
    std::vector<GLuint> textures(100);
    for (GLuint& texture : textures)
        texture = make_red_texture();
    glFinish();
    std::barrier together(2);
    std::thread other = start_other_context([&] {
        for (const GLuint texture : textures) {
            together.arrive_and_wait();
            sample_left_half(texture);
        }
    });
    for (const GLuint texture : textures) {
        together.arrive_and_wait();
        clear_right_half(texture);
    }
    other.join();
    for (const GLuint texture : textures)
        ASSERT_TRUE(matches(read_texture(texture), halves));
}

TEST_F(SharedContexts, BufferUpdatesSurviveThoseOfAContextThatDraws)
{
    constexpr GLuint kWords = 1000;
    const GLuint buffer = make_buffer(GL_UNIFORM_BUFFER, std::vector<GLuint>(4 + kWords));
    glFinish();
    use_program("#version 450\nin vec4 position; void main() { gl_Position = position; }",
                "#version 450\nlayout(binding = 0) uniform Paint { vec4 paint; };"
                "out vec4 color; void main() { color = paint; }");
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer);
    std::barrier together(2);
    std::thread other = start_other_context([&] {
        together.arrive_and_wait();
        for (GLuint word = 0; word < kWords; ++word)
            glNamedBufferSubData(buffer, 16 + 4 * word, 4, &word);
    });
    together.arrive_and_wait();
    for (GLuint draw = 0; draw < kWords; ++draw) {
        glNamedBufferSubData(buffer, 0, 4, &draw);
        draw_rectangle(0, 0, 0.01f, 0.01f);
    }
    other.join();

    std::vector<GLuint> words(kWords);
    glGetNamedBufferSubData(buffer, 16, GLsizeiptr{4} * kWords, words.data());
    for (GLuint word = 0; word < kWords; ++word)
        ASSERT_EQ(words[word], word);
}

} // namespace
} // namespace mygpu::harness
