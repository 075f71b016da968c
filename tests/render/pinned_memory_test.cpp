// SPDX-License-Identifier: MIT
// AMD_pinned_memory: the device uses a program's memory in place, and not one byte past its last page.
#include <sys/mman.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <span>

#include "tests/render/fixture.h"

namespace mygpu::harness {
namespace {

constexpr size_t kSize_B = 64 << 10;
constexpr const char* kVertex = "#version 450\nin vec4 position; void main() { gl_Position = position; }";

/// The pinned memory lies between two pages that cannot be read.
class PinnedMemory : public RenderTest {
protected:
    PinnedMemory() : RenderTest({Profile::Compatibility, 4, 5})
    {
        mprotect(bytes_.data(), kSize_B, PROT_READ | PROT_WRITE);
        std::iota(bytes_.begin(), bytes_.end(), 0);
    }

    ~PinnedMemory() override
    {
        glFinish();
        munmap(bytes_.data() - kSize_B, 3 * kSize_B);
    }

    void SetUp() override
    {
        if (std::strstr(reinterpret_cast<const char*>(glGetString(GL_EXTENSIONS)), "GL_AMD_pinned_memory") ==
            nullptr)
            GTEST_SKIP() << "a render node cannot use a program's memory";
    }

    static GLuint pin(std::span<uint8_t> bytes)
    {
        return make_buffer(GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD, bytes.data(), bytes.size(), GL_STREAM_DRAW);
    }

    static void draw_with(const std::string& fragment)
    {
        use_program(kVertex, "#version 450\nout vec4 color;" + fragment);
        draw_rectangle();
    }

    const std::span<uint8_t> bytes_{
        static_cast<uint8_t*>(mmap(nullptr, 3 * kSize_B, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) +
            kSize_B,
        kSize_B};
};

TEST_F(PinnedMemory, RewrittenIndicesReachOtherClientVertices)
{
    // The first three vertices are one point. The others cover the target.
    std::vector<std::array<float, 2>> vertices(300);
    vertices.insert(vertices.end(), {{-1, -1}, {3, -1}, {-1, 3}});
    const auto set_indices = [&](std::array<GLushort, 3> indices) {
        std::memcpy(bytes_.data(), &indices, sizeof indices);
    };
    use_color(kGreen);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, pin(bytes_));
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, vertices.data());
    glEnableVertexAttribArray(0);
    set_indices({0, 1, 2});
    for (int i = 0; i < 4; ++i)
        glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, nullptr);
    glFinish();
    set_indices({300, 301, 302});
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, nullptr);
    EXPECT_TRUE(shows(kGreen));
}

TEST_F(PinnedMemory, IsReadAndWrittenInPlace)
{
    const GLuint buffer = pin(bytes_.subspan(100, 5000));
    bytes_[101] = 77;
    glCopyNamedBufferSubData(buffer, buffer, 1, 4999, 1);
    glInvalidateBufferData(buffer);
    EXPECT_EQ(glMapNamedBuffer(buffer, GL_READ_ONLY), &bytes_[100]);
    glUnmapNamedBuffer(buffer);
    EXPECT_EQ(bytes_[5099], 77);
    EXPECT_EQ(bytes_[5100], 5100 % 256);

    glClearColor(0, 1, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, pin(bytes_));
    glReadPixels(0, 0, 128, 128, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    glFinish();
    EXPECT_TRUE(std::ranges::equal(bytes_.last(4), std::array{0, 255, 0, 255}));
}

TEST_F(PinnedMemory, VerticesAreFetchedUpToItsEnd)
{
    use_program("#version 450\nin vec4 position, color; flat out vec4 shade;"
                "void main() { gl_Position = position; shade = color; }",
                "#version 450\nflat in vec4 shade; out vec4 color; void main() { color = shade; }");
    const GLuint buffer = pin(bytes_);
    const auto draw_with_last_element = [&](GLenum type, size_t size_B, GLsizei stride_B, size_t gap_B) {
        glVertexAttribFormat(2, 3, type, GL_TRUE, 0);
        glBindVertexBuffer(2, buffer, static_cast<GLintptr>(kSize_B - size_B - gap_B), stride_B);
        glVertexBindingDivisor(2, 1);
        glEnableVertexAttribArray(2);
        draw_rectangle();
    };
    for (const GLsizei stride_B : {0, 16}) {
        for (const uint8_t gap_B : {0, 1, 2, 3}) {
            draw_with_last_element(GL_UNSIGNED_BYTE, 3, stride_B, gap_B);
            EXPECT_TRUE(shows(Color{uint8_t(253 - gap_B), uint8_t(254 - gap_B), uint8_t(255 - gap_B)}));
        }
    }
    std::memcpy(bytes_.last(12).data(), std::array{0.F, 1.F, 1.F}.data(), 12);
    draw_with_last_element(GL_FLOAT, 12, 12, 0);
    EXPECT_TRUE(shows(Color{0, 255, 255}));
}

TEST_F(PinnedMemory, ShadersLoadUpToItsEnd)
{
    const auto last_words = [](int x, int) {
        const auto first = static_cast<uint8_t>(256 - 4 * 8 + 4 * x);
        return x < 8 ? Color{first, uint8_t(first + 1), uint8_t(first + 2)} : kBlack;
    };
    const GLuint buffer = pin(bytes_);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer);
    draw_with("layout(binding = 0, std430) buffer B { uint words[]; };"
              "void main() { color = vec4(unpackUnorm4x8(words[16376 + int(gl_FragCoord.x)]).rgb, 1); }");
    EXPECT_TRUE(shows(last_words));

    glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer, kSize_B - 32, 32);
    draw_with("layout(binding = 0, std140) uniform B { uvec4 words[64]; };"
              "void main() { int x = int(gl_FragCoord.x); color = vec4(unpackUnorm4x8(words[x / 4][x % "
              "4]).rgb, 1); }");
    EXPECT_TRUE(shows(last_words));
}

TEST_F(PinnedMemory, TexelsAreFetchedUpToItsEnd)
{
    GLuint texture = 0;
    glCreateTextures(GL_TEXTURE_BUFFER, 1, &texture);
    glTextureBuffer(texture, GL_R8, pin(bytes_));
    glBindTextureUnit(0, texture);
    draw_with("uniform samplerBuffer texels; void main() { color = texelFetch(texels, 65280 + "
              "int(gl_FragCoord.x)); }");
    EXPECT_TRUE(shows([](int x, int) { return Color{uint8_t(x), 0, 0}; }));
}

TEST_F(PinnedMemory, IsGivenUpWhenTheBufferGetsANewStore)
{
    const GLuint buffer = pin(bytes_.first(4));
    const uint32_t value = 0xffffffff;
    glNamedBufferData(buffer, 4, &value, GL_STREAM_DRAW);
    glFinish();
    EXPECT_EQ(bytes_[0], 0);
}

TEST_F(PinnedMemory, MustBeAlignedToAWord)
{
    pin(bytes_.subspan(1));
    EXPECT_EQ(glGetError(), GLenum{GL_INVALID_OPERATION});
}

} // namespace
} // namespace mygpu::harness
