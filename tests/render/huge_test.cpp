// SPDX-License-Identifier: MIT
// Resources of many gibibytes. Only a few places in each are written, so the tests need little memory. Those
// places lie so far apart that an offset of 32 bits would confuse them.
#include "tests/render/lookups.h"

#include <unistd.h>

namespace mygpu::harness {
namespace {

using Floats = std::vector<float>;

constexpr int kMax_px = 16384;

/// In a volume of 512x2048x2048 and 4-byte texels, 512 slices are about 2 GiB.
const Vec4s kVoxels = {{0, 0, 0},         {0, 0, 511},       {0, 0, 512}, {0, 0, 1024}, {5, 2047, 1023},
                       {511, 1000, 1536}, {511, 2047, 2047}, {0, 0, 31},  {0, 0, 33}};
const Floats kNumbers = {1, 2, 3, 4, 5, 6, 7, 8, 9};

void write_texel(GLuint texture, int level, const Vec4& at, float red)
{
    glTextureSubImage3D(texture, level, int(at[0]), int(at[1]), int(at[2]), 1, 1, 1, GL_RED, GL_FLOAT, &red);
}

float read_texel(GLuint texture, int level, const Vec4& at)
{
    float red = -1;
    glGetTextureSubImage(texture, level, int(at[0]), int(at[1]), int(at[2]), 1, 1, 1, GL_RED, GL_FLOAT,
                         sizeof red, &red);
    return red;
}

class Huge : public RenderTest {
protected:
    Huge() : RenderTest({Profile::Compatibility, 4, 5}) {}

    static GLuint make_volume(GLenum format, int levels = 1)
    {
        const GLuint volume = create_texture(GL_TEXTURE_3D);
        glTextureStorage3D(volume, levels, format, 512, 2048, 2048);
        return volume;
    }

    /// Each layer's first level is over 4 GiB.
    static GLuint make_posters(int levels = 1)
    {
        const GLuint posters = create_texture(GL_TEXTURE_2D_ARRAY);
        glTextureStorage3D(posters, levels, GL_RGBA32F, kMax_px, kMax_px, 2);
        return posters;
    }

    static void bind_layer(GLuint texture, int layer)
    {
        GLuint framebuffer = 0;
        glGenFramebuffers(1, &framebuffer);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0, layer);
    }
};

TEST_F(Huge, AVolumeKeepsItsVoxelsApart)
{
    const GLuint volume = make_volume(GL_R32F, 12);
    for (size_t n = 0; n < kVoxels.size(); ++n)
        write_texel(volume, 0, kVoxels[n], kNumbers[n]);
    write_texel(volume, 1, {255, 1023, 1023}, 10);
    write_texel(volume, 11, {}, 11);

    const std::string fetch = "result = texelFetch(t, i.xyz, i.w);";
    EXPECT_EQ(reds(evaluate("uniform sampler3D t;", fetch, kVoxels)), kNumbers);
    EXPECT_EQ(reds(evaluate("uniform sampler3D t;", fetch,
                            {{0, 0, 0, 11}, {0, 0, 0, 0}, {255, 1023, 1023, 1}, {0, 0, 2048, 0}})),
              (Floats{11, 1, 10, 0}));
    for (size_t n = 0; n < kVoxels.size(); ++n)
        EXPECT_EQ(read_texel(volume, 0, kVoxels[n]), kNumbers[n]);
}

TEST_F(Huge, AVolumeThatMemoryCannotHoldIsRefused)
{
    const auto accepted = [](GLenum format) {
        GLint width = -1;
        glTexImage3D(GL_PROXY_TEXTURE_3D, 0, GLint(format), 2048, 2048, 2048, 0, GL_RED, GL_FLOAT, nullptr);
        glGetTexLevelParameteriv(GL_PROXY_TEXTURE_3D, 0, GL_TEXTURE_WIDTH, &width);
        return width != 0;
    };
    EXPECT_TRUE(accepted(GL_R8));
    const int64_t memory_GiB = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) >> 30;
    EXPECT_TRUE(!accepted(GL_RGBA32F) || memory_GiB >= 256);
}

TEST_F(Huge, AFilterWrapsFromOneEndToTheOther)
{
    const GLuint volume = make_volume(GL_R32F);
    write_texel(volume, 0, {0, 0, 0}, 8);
    write_texel(volume, 0, {511, 2047, 2047}, 80);
    EXPECT_EQ(
        reds(evaluate("uniform sampler3D t;", "result = texture(t, p.xyz);", {{0, 0, 0}, {0.5, 0.5, 0.5}})),
        (Floats{11, 0}));

    const GLuint posters = make_posters();
    write_texel(posters, 0, {0, 0, 1}, 4);
    write_texel(posters, 0, {kMax_px - 1, kMax_px - 1, 1}, 40);
    EXPECT_EQ(
        reds(evaluate("uniform sampler2DArray t;", "result = texture(t, p.xyz);", {{0, 0, 0}, {0, 0, 1}})),
        (Floats{0, 11}));
    EXPECT_EQ(evaluate("uniform sampler2DArray t;", "result = textureGather(t, p.xyz);", {{0, 0, 1}}),
              (Vec4s{{0, 4, 0, 40}}));
}

TEST_F(Huge, StorageImagesLoadStoreAndAdd)
{
    const GLuint volume = make_volume(GL_R32UI);
    glBindImageTexture(0, volume, 0, GL_TRUE, 0, GL_READ_WRITE, GL_R32UI);
    const std::string image = "layout(r32ui) uniform uimage3D t;";
    evaluate(image, "imageStore(t, i.xyz, uvec4(gl_GlobalInvocationID.x + 1));", kVoxels);
    EXPECT_EQ(reds(evaluate(image, "result.x = imageAtomicAdd(t, i.xyz, 100u);", kVoxels)), kNumbers);
    EXPECT_EQ(reds(evaluate(image, "result.x = imageLoad(t, i.xyz).x - 100u;", kVoxels)), kNumbers);

    GLuint last = 0;
    glGetTextureSubImage(volume, 0, 511, 2047, 2047, 1, 1, 1, GL_RED_INTEGER, GL_UNSIGNED_INT, sizeof last,
                         &last);
    EXPECT_EQ(last, 107U);
}

TEST_F(Huge, CompressedBlocksAreFoundInAnyLayer)
{
    // One format that generated code decodes, and one that the host does. Both blocks are white.
    const std::array<std::pair<GLenum, std::array<uint8_t, 8>>, 2> blocks{
        {{GL_COMPRESSED_RGB_S3TC_DXT1_EXT, {255, 255}}, {GL_COMPRESSED_RGB8_ETC2, {255, 255, 255}}}};
    for (const auto& [format, block] : blocks) {
        const GLuint texture = create_texture(GL_TEXTURE_2D_ARRAY);
        glTextureStorage3D(texture, 1, format, kMax_px, kMax_px, 40);
        glCompressedTextureSubImage3D(texture, 0, 16380, 16380, 39, 4, 4, 1, format, 8, block.data());
        EXPECT_EQ(reds(evaluate("uniform sampler2DArray t;", "result = round(texelFetch(t, i.xyz, 0));",
                                {{16383, 16383, 7}, {16383, 16383, 39}, {16379, 16383, 39}})),
                  (Floats{0, 1, 0}));
    }
}

TEST_F(Huge, ClearsCopiesAndBlitsReachTheFarCorner)
{
    const GLuint posters = make_posters();
    const float half = 0.5;
    glClearTexSubImage(posters, 0, kMax_px - 3, kMax_px - 3, 1, 3, 3, 1, GL_RED, GL_FLOAT, &half);
    glCopyImageSubData(posters, GL_TEXTURE_2D_ARRAY, 0, kMax_px - 4, kMax_px - 4, 1, posters,
                       GL_TEXTURE_2D_ARRAY, 0, 100, 9000, 0, 4, 4, 1);
    EXPECT_EQ(read_texel(posters, 0, {100, 9000, 0}), 0);
    EXPECT_EQ(read_texel(posters, 0, {101, 9001, 0}), half);

    bind_layer(posters, 1);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, target_.framebuffer());
    glBlitFramebuffer(kMax_px - 2, kMax_px - 2, kMax_px, kMax_px, 0, 0, kSize, kSize, GL_COLOR_BUFFER_BIT,
                      GL_NEAREST);
    EXPECT_TRUE(shows(Color{128, 0, 0}, 1));
}

TEST_F(Huge, TheLastSliceOfAVolumeCanBeDrawnTo)
{
    const GLuint volume = make_volume(GL_RGBA8);
    bind_layer(volume, 2047);
    glViewport(504, 2040, 8, 8);
    use_color(kRed);
    draw_rectangle();
    EXPECT_EQ(read_texel(volume, 0, {511, 2047, 2047}), 1);
    EXPECT_EQ(read_texel(volume, 0, {503, 2047, 2047}), 0);
}

TEST_F(Huge, TheLargestTargetIsDrawnAndResolved)
{
    std::array<GLuint, 2> textures{};
    glCreateTextures(GL_TEXTURE_2D_MULTISAMPLE, 2, textures.data());
    glTextureStorage2DMultisample(textures[0], 16, GL_RGBA32F, kMax_px, kMax_px, GL_TRUE);
    glTextureStorage2DMultisample(textures[1], 16, GL_DEPTH24_STENCIL8, kMax_px, kMax_px, GL_TRUE);
    GLuint framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, textures[0], 0);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, textures[1], 0);
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);

    // The last eight samples are red, and in front of what follows.
    glViewport(kMax_px - 100, kMax_px - 100, 100, 100);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_SAMPLE_MASK);
    glSampleMaski(0, 0xff00);
    use_color(kRed);
    draw_rectangle();
    glDisable(GL_SAMPLE_MASK);
    use_color(kGreen);
    draw_rectangle(-1, -1, 1, 1, 0.5);

    constexpr int kCorner = kMax_px - kSize;
    glBlitNamedFramebuffer(framebuffer, target_.framebuffer(), kCorner, kCorner, kMax_px, kMax_px, 0, 0,
                           kSize, kSize, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    EXPECT_TRUE(shows(
        [](int x, int y) {
            return x >= kSize - 100 && y >= kSize - 100 ? Color{128, 128, 0} : kBlue;
        },
        1));
}

TEST_F(Huge, SamplesAreStoredAndFetchedOneByOne)
{
    const GLuint texture = create_texture(GL_TEXTURE_2D_MULTISAMPLE);
    glTextureStorage2DMultisample(texture, 16, GL_R32F, kMax_px, kMax_px, GL_TRUE);
    glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_R32F);
    const Vec4s samples = {{16383, 16383, 0}, {16383, 16383, 4}, {16383, 16383, 15}};
    evaluate("writeonly uniform image2DMS t;", "imageStore(t, i.xy, i.z, p.zzzz + 1.0);", samples);
    EXPECT_EQ(reds(evaluate("uniform sampler2DMS t;", "result = texelFetch(t, i.xy, i.z);", samples)),
              (Floats{1, 5, 16}));
}

/// Just under 4 GiB, and a whole number of vec4s.
constexpr GLsizeiptr kLargestBuffer_B = 0xfffffff0;
constexpr GLintptr kFar_B = kLargestBuffer_B - 64;

TEST_F(Huge, ABufferIsWrittenCopiedAndMappedAtItsEnd)
{
    const GLuint buffer = make_buffer(GL_ARRAY_BUFFER, nullptr, kLargestBuffer_B);
    const Floats triangle = {-1, -1, 3, -1, -1, 3};
    glNamedBufferSubData(buffer, kFar_B - 24, 24, triangle.data());
    glCopyNamedBufferSubData(buffer, buffer, kFar_B - 24, kFar_B, 24);
    const auto* mapped =
        static_cast<const float*>(glMapNamedBufferRange(buffer, kFar_B, 24, GL_MAP_READ_BIT));
    ASSERT_NE(mapped, nullptr);
    EXPECT_EQ(Floats(mapped, mapped + 6), triangle);
    glUnmapNamedBuffer(buffer);

    use_color(kGreen);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLES, kFar_B / 8, 3);
    EXPECT_TRUE(shows(kGreen));

    // The buffer is busy, so these go through staging memory. They move the triangle out of sight.
    glDrawArrays(GL_TRIANGLES, kFar_B / 8, 3);
    const float one = 1;
    glClearNamedBufferSubData(buffer, GL_R32F, kFar_B, 4, GL_RED, GL_FLOAT, &one);
    *static_cast<float*>(
        glMapNamedBufferRange(buffer, kFar_B + 16, 4, GL_MAP_WRITE_BIT | GL_MAP_INVALIDATE_RANGE_BIT)) = 1;
    glUnmapNamedBuffer(buffer);
    use_color(kRed);
    glDrawArrays(GL_TRIANGLES, kFar_B / 8, 3);
    EXPECT_TRUE(shows(kGreen));
    Floats moved(6);
    glGetNamedBufferSubData(buffer, kFar_B, 24, moved.data());
    EXPECT_EQ(moved, (Floats{1, -1, 3, -1, 1, 3}));
}

TEST_F(Huge, ShadersReachAllOfAStorageBuffer)
{
    const GLuint buffer = make_buffer(GL_SHADER_STORAGE_BUFFER, nullptr, kLargestBuffer_B);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, buffer);
    const std::string block = "layout(std430, binding = 1) buffer B { uvec4 v[]; };";
    // The element is x times 2^20, less y. The last lies just past the end.
    const std::string element = "v[(i.x << 20) - i.y]";
    const Vec4s places = {{0, 0, 1}, {128, 1, 2}, {128, 0, 3}, {256, 2, 4}, {256, 1, 5}};
    evaluate(block, element + " = uvec4(i.z);", places);
    EXPECT_EQ(reds(evaluate(block, "result.x = atomicAdd(" + element + ".w, 10u);", places)),
              (Floats{1, 2, 3, 4, 0}));
    EXPECT_EQ(reds(evaluate(block, "result.x = " + element + ".w;", places)), (Floats{11, 12, 13, 14, 0}));
    EXPECT_EQ(reds(evaluate(block, "result = " + element + ";", places)), (Floats{1, 2, 3, 4, 0}));
    EXPECT_EQ(reds(evaluate(block, "result.x = (1 << 28) - v.length();", {{}})), Floats{1});
}

} // namespace
} // namespace mygpu::harness
