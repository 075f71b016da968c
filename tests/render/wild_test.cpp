// SPDX-License-Identifier: MIT
// Wild indices, arguments and coordinates give defined results, and new memory is zero.
#include "tests/render/fixture.h"

#include <algorithm>
#include <array>
#include <climits>
#include <limits>

namespace mygpu::harness {
namespace {

using Words = std::vector<uint32_t>;

class Wild : public RenderTest {
protected:
    Wild() : RenderTest({Profile::Compatibility, 4, 5}) {}

    void TearDown() override
    {
        // A context whose job has faulted would draw nothing.
        target_.bind();
        glBindBuffer(GL_ARRAY_BUFFER, 0);
        use_color(kBlue);
        draw_rectangle();
        EXPECT_TRUE(shows(kBlue));
        RenderTest::TearDown();
    }

    static Words read_buffer(GLuint buffer, size_t count)
    {
        Words words(count, 1);
        glMemoryBarrier(GL_ALL_BARRIER_BITS);
        glGetNamedBufferSubData(buffer, 0, GLsizeiptr(4 * count), words.data());
        return words;
    }

    /// Runs `body` once for each wild `i`, and returns each `result`.
    static Words compute(const std::string& declarations, const std::string& body)
    {
        const std::vector<int> wild = {-1,      -5000,       5000,        1 << 20,
                                       1 << 27, INT_MAX / 5, INT_MAX - 3, INT_MIN + 5000};
        const GLuint buffer = make_buffer(GL_SHADER_STORAGE_BUFFER, wild);
        glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer);
        use_program({{GL_COMPUTE_SHADER,
                      "#version 450\nlayout(local_size_x = 8) in;"
                      "layout(std430, binding = 0) buffer Io { int io[]; };" +
                          declarations + "void main() { int i = io[gl_LocalInvocationIndex], result = 0;" +
                          body + "io[gl_LocalInvocationIndex] = result; }"}});
        glDispatchCompute(1, 1, 1);
        return read_buffer(buffer, wild.size());
    }

    static void use_vertices(const std::vector<float>& coordinates)
    {
        make_buffer(GL_ARRAY_BUFFER, coordinates);
        glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, nullptr);
        glEnableVertexAttribArray(0);
    }
};

TEST_F(Wild, BuffersReadZeroAndKeepTheirNeighbours)
{
    const Words sevens(192, 7);
    const GLuint buffer = make_buffer(GL_SHADER_STORAGE_BUFFER, sevens);
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 1, buffer, 256, 256);
    glBindBufferRange(GL_UNIFORM_BUFFER, 1, buffer, 256, 256);
    EXPECT_EQ(compute("layout(std430, binding = 1) buffer B { int b[]; };",
                      "result = b[i] + atomicAdd(b[i], 3); b[i] = 9;"),
              Words(8, 0));
    EXPECT_EQ(compute("layout(std140, binding = 1) uniform U { ivec4 u[16]; };", "result = u[i].x;"),
              Words(8, 0));
    EXPECT_EQ(read_buffer(buffer, sevens.size()), sevens);
}

TEST_F(Wild, AnIndexOfMinusOneDoesNotAffectTheAccessBesideIt)
{
    const GLuint buffer = make_buffer(GL_SHADER_STORAGE_BUFFER, Words{1, 2, 4});
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, buffer);
    const std::string storage = "layout(std430, binding = 1) buffer B { int b[]; };";
    EXPECT_EQ(compute(storage, "result = b[i] + b[i + 1] + b[i + 2];")[0], 3U);
    compute(storage, "b[i] = 8; b[i + 1] = 9;");
    EXPECT_EQ(read_buffer(buffer, 3), (Words{9, 2, 4}));
    EXPECT_EQ(compute("shared int a[64];",
                      "a[gl_LocalInvocationIndex] = 5; barrier();"
                      "int left = a[i], middle = a[i + 1]; result = (i < 0 ? 0 : left) + middle;")[0],
              5U);
}

TEST_F(Wild, ABufferSpecifiedAgainIsZero)
{
    const GLuint buffer = make_buffer(GL_ARRAY_BUFFER, Words(4, 7));
    glBufferData(GL_ARRAY_BUFFER, 16, nullptr, GL_STATIC_DRAW);
    EXPECT_EQ(read_buffer(buffer, 4), Words(4, 0));
}

TEST_F(Wild, SharedMemoryAndArraysShowOnlyTheirOwnWords)
{
    for (const char* place : {"shared", ""}) {
        const Words results =
            compute(std::string(place) + " int a[64];",
                    "for (int k = 0; k < 64; ++k) a[k] = 7; barrier(); a[i] = 7; result = a[i + 1];");
        EXPECT_TRUE(std::ranges::all_of(results, [](uint32_t word) { return word == 0 || word == 7; }))
            << place;
    }
}

TEST_F(Wild, TexturesAndImagesReadZero)
{
    const Image white(4, 4, kWhite);
    const GLuint texture = make_texture(white, GL_NEAREST, GL_RGBA8);
    glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_READ_WRITE, GL_RGBA8);
    EXPECT_EQ(compute("uniform sampler2D t; layout(rgba8) uniform image2D m;",
                      "imageStore(m, ivec2(0, i), vec4(0)); result = int(texelFetch(t, ivec2(i, 0), 0).r +"
                      "texelFetch(t, ivec2(0), i).r + imageLoad(m, ivec2(i)).r);"),
              Words(8, 0));
    // Whatever the coordinate, a filter sees only texels.
    EXPECT_EQ(compute("uniform sampler2D t;",
                      "float f = intBitsToFloat(i); result = int(textureLod(t, vec2(f, i), f).r);"),
              Words(8, 1));
}

TEST_F(Wild, DivisionByZeroGivesAllOnesOrInfinity)
{
    EXPECT_EQ(compute("uniform int zero;", "result = (i / zero) & (i % zero) & int(uint(i) / uint(zero));"),
              Words(8, ~0U));
    EXPECT_EQ(compute("uniform float zero;", "result = floatBitsToInt(abs(float(i) / zero));"),
              Words(8, 0x7f800000));
    EXPECT_EQ(compute("uniform int zero;", "result = (zero | int(0x80000000)) / (zero - 1);"),
              Words(8, 0x80000000));
}

TEST_F(Wild, VerticesPastTheirBufferDrawNothing)
{
    use_color(kGreen);
    use_vertices({-1, -1, 0, 1, 1, -1, 0, 1, 0, 1, 0, 1});
    make_buffer(GL_ELEMENT_ARRAY_BUFFER, Words{3, 0x7fffffff, 0xfffffffe});
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, nullptr);
    glDrawElementsBaseVertex(GL_TRIANGLES, 3000, GL_UNSIGNED_INT, nullptr, INT_MIN / 2);
    glDrawArrays(GL_TRIANGLES, INT_MAX - 3000, 3000);

    make_buffer(GL_DRAW_INDIRECT_BUFFER, Words{3000, 2, 0xffff0000, 0x80000000, ~0U});
    glDrawArraysIndirect(GL_TRIANGLES, nullptr);
    glDrawElementsIndirect(GL_TRIANGLES, GL_UNSIGNED_INT, nullptr);
    EXPECT_TRUE(shows(kBlack));
}

TEST_F(Wild, NanAndHugeCoordinatesStayInTheScissor)
{
    using Limits = std::numeric_limits<float>;
    constexpr std::array kValues = {Limits::quiet_NaN(),
                                    Limits::infinity(),
                                    -Limits::infinity(),
                                    Limits::max(),
                                    -1e30F,
                                    1e-30F,
                                    0.0F,
                                    1.0F,
                                    -0.5F,
                                    70000.0F};
    std::vector<float> coordinates(12000);
    std::ranges::generate(coordinates, [&, seed = 1U]() mutable {
        seed = seed * 1103515245 + 12345;
        return kValues[(seed >> 16) % kValues.size()];
    });
    use_color(kGreen);
    use_vertices(coordinates);
    glEnable(GL_SCISSOR_TEST);
    glScissor(120, 120, 16, 16);
    for (const GLenum topology : {GL_POINTS, GL_LINES, GL_TRIANGLES})
        glDrawArrays(topology, 0, 3000);
    glClear(GL_COLOR_BUFFER_BIT);
    glDisable(GL_SCISSOR_TEST);
    EXPECT_TRUE(shows(kBlack));
}

TEST_F(Wild, NewMemoryIsZero)
{
    for (const int size : {4, 60, 256, 1024}) {
        const Words zeros(size_t(size) * size);
        const Words ones(zeros.size(), ~0U);
        // From the second round on, the memory is what the round before has filled and freed.
        for (int round = 0; round < 3; ++round) {
            const GLuint buffer = make_buffer(GL_COPY_WRITE_BUFFER, nullptr, 4 * zeros.size());
            EXPECT_EQ(read_buffer(buffer, zeros.size()), zeros);
            glNamedBufferSubData(buffer, 0, GLsizeiptr(4 * ones.size()), ones.data());

            GLuint texture = 0;
            glCreateTextures(GL_TEXTURE_2D, 1, &texture);
            glTextureStorage2D(texture, 1, GL_R32UI, size, size);
            Words texels = ones;
            glGetTextureImage(texture, 0, GL_RED_INTEGER, GL_UNSIGNED_INT, 4 * size * size, texels.data());
            EXPECT_EQ(texels, zeros);
            glClearTexImage(texture, 0, GL_RED_INTEGER, GL_UNSIGNED_INT, ones.data());
            glTextureSubImage2D(texture, 0, 1, 1, size - 1, size - 1, GL_RED_INTEGER, GL_UNSIGNED_INT,
                                ones.data());
            glDeleteTextures(1, &texture);
            glDeleteBuffers(1, &buffer);
            glFinish();
        }
    }
    for (int round = 0; round < 2; ++round)
        EXPECT_EQ(compute("shared int s[8];", "result = s[i & 7]; barrier(); s[i & 7] = 9;"), Words(8, 0));
}

} // namespace
} // namespace mygpu::harness
