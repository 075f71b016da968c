// SPDX-License-Identifier: MIT
// Textures from upload to sample: addressing, filtering and the choice of level.
#include <algorithm>
#include <cmath>
#include <random>

#include "tests/render/fixture.h"

#include <algorithm>

namespace mygpu::harness {
namespace {

/// A colour that tells each texel of a small texture from every other.
Color numbered(int x, int y)
{
    return {uint8_t(x), uint8_t(y), uint8_t(x * 7 + y * 13), uint8_t(x ^ y)};
}

class Sampling : public RenderTest {
protected:
    void draw_texture(const std::string& coordinates) const
    {
        use_fragment_shader("uniform sampler2D source; void main() { gl_FragColor = texture2D(source, " +
                            coordinates + "); }");
        draw_rectangle();
    }

    static void wrap(GLint mode)
    {
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, mode);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, mode);
    }
};

TEST_F(Sampling, OddSizedTextureRepeats)
{
    make_texture(Image::painted(67, 35, numbered));
    draw_texture("gl_FragCoord.xy / vec2(67, 35)");
    EXPECT_TRUE(shows([](int x, int y) { return numbered(x % 67, y % 35); }));
}

TEST_F(Sampling, MirroredRepeatReflects)
{
    make_texture(Image::painted(64, 64, numbered));
    wrap(GL_MIRRORED_REPEAT);
    draw_texture("uv * 4.0 - 2.0");
    const auto mirrored = [](int i) { return i % 128 < 64 ? i % 64 : 63 - i % 64; };
    EXPECT_TRUE(shows([&](int x, int y) { return numbered(mirrored(x), mirrored(y)); }));
}

TEST_F(Sampling, LinearFilterRampsBetweenTexelCentres)
{
    make_texture(Image::painted(2, 2,
                                [](int x, int y) {
                                    return Color{uint8_t(x * 255), uint8_t(y * 255), 0};
                                }),
                 GL_LINEAR);
    wrap(GL_CLAMP_TO_EDGE);
    draw_texture("uv");
    const auto ramp = [](int i) { return uint8_t(std::clamp(2 * i + 1 - 128, 0, 255)); };
    EXPECT_TRUE(shows([&](int x, int y) { return Color{ramp(x), ramp(y), 0}; }, 2));
}

TEST_F(Sampling, ScaleChoosesTheLevel)
{
    make_texture(Image(kSize, kSize), GL_LINEAR_MIPMAP_NEAREST);
    for (int level = 0; kSize >> level; ++level) {
        const Image image(kSize >> level, kSize >> level, numbered(level, level));
        glTexSubImage2D(GL_TEXTURE_2D, level, 0, 0, image.width, image.height, GL_RGBA, GL_UNSIGNED_BYTE,
                        image.pixels.data());
    }
    for (int level : {0, 1, 4, 8}) {
        draw_texture("uv * " + std::to_string(1 << level) + ".0");
        EXPECT_TRUE(shows(numbered(level, level))) << "level " << level;
    }
}

TEST_F(Sampling, GeneratedMipmapsAverage)
{
    make_texture(Image::painted(64, 64, [](int x, int y) { return (x + y) % 2 ? kRed : kBlue; }),
                 GL_LINEAR_MIPMAP_LINEAR);
    draw_texture("uv * 23.0");
    EXPECT_TRUE(shows({128, 0, 128}, 2));
}

TEST_F(Sampling, UploadDoesNotReachAnEarlierDraw)
{
    make_texture(Image(1, 1, kGreen));
    draw_texture("uv");
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &kBlue);
    draw_rectangle(0, -1, 1, 1);
    EXPECT_TRUE(shows([](int x, int) { return x < 128 ? kGreen : kBlue; }));
}

TEST_F(Sampling, DirectionChoosesTheCubeFace)
{
    for (int face = 0; face < 6; ++face) {
        const Color color = numbered(face, face);
        glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                     &color);
    }
    use_fragment_shader(R"(uniform samplerCube source; uniform vec3 direction;
        void main() { gl_FragColor = textureCube(source, direction + 0.3 * uv.xyx); })");
    for (int face = 0; face < 6; ++face) {
        float direction[3] = {};
        direction[face / 2] = face % 2 ? -1 : 1;
        glUniform3fv(uniform("direction"), 1, direction);
        draw_rectangle();
        EXPECT_TRUE(shows(numbered(face, face))) << "face " << face;
    }
}

class FloatSampling : public RenderTest {};

TEST_F(FloatSampling, AnInfiniteTexelMakesItsFootprintInfinite)
{
    make_texture(Image(2, 1), GL_LINEAR, GL_RGBA32F);
    const float texels[] = {INFINITY, 1, -INFINITY, 1, 1, INFINITY, -INFINITY, 1};
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 2, 1, GL_RGBA, GL_FLOAT, texels);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    use_fragment_shader(R"(uniform sampler2D source;
        void main() { gl_FragColor = texture2D(source, 0.3 + 0.4 * uv) * vec4(1e-9, 1e-9, -1e-9, 1); })");
    draw_rectangle();
    EXPECT_TRUE(shows(kWhite));
}

TEST_F(FloatSampling, HalvesKeepEqualTexelsAndInfinitiesWhereTheyBelong)
{
    make_texture(Image(3, 2), GL_LINEAR, GL_RGBA16F);
    const float texels[] = {1999, 1, INFINITY, 1, 1999, 1, 1, 1, 1999, INFINITY, 1, 1};
    for (const int row : {0, 1})
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, row, 3, 1, GL_RGBA, GL_FLOAT, texels);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    use_fragment_shader(R"(uniform sampler2D source;
        void main() {
            vec4 between = texture2D(source, vec2(0.2 + 0.25 * uv.x, uv.y));
            vec4 middle = texture2D(source, vec2(0.5, uv.y));
            gl_FragColor = vec4(between.r == 1999.0, between.b > 1e30, middle.gb == vec2(1), 1);
        })");
    draw_rectangle();
    EXPECT_TRUE(shows(kWhite));
}

class CompressedSampling : public testing::WithParamInterface<GLenum>, public RenderTest {};

INSTANTIATE_TEST_SUITE_P(, CompressedSampling,
                         testing::Values(GL_COMPRESSED_RGB8_ETC2, GL_COMPRESSED_SRGB8_ALPHA8_ETC2_EAC,
                                         GL_COMPRESSED_SIGNED_R11_EAC, GL_COMPRESSED_RGBA_BPTC_UNORM,
                                         GL_COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT,
                                         GL_COMPRESSED_RGBA_ASTC_6x5_KHR));

// From its third pass on, the device samples a decoded copy.
TEST_P(CompressedSampling, RepeatedPassesAgreeAndSeeEachUpdate)
{
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexStorage2D(GL_TEXTURE_2D, 3, GetParam(), 150, 70);
    std::mt19937 random(GetParam());
    const auto scramble = [&](int level) {
        GLint size_B = 0;
        glGetTexLevelParameteriv(GL_TEXTURE_2D, level, GL_TEXTURE_COMPRESSED_IMAGE_SIZE, &size_B);
        std::vector<uint8_t> blocks(size_B);
        std::generate(blocks.begin(), blocks.end(), std::ref(random));
        glCompressedTexSubImage2D(GL_TEXTURE_2D, level, 0, 0, 150 >> level, 70 >> level, GetParam(), size_B,
                                  blocks.data());
    };
    const auto render = [&] {
        draw_rectangle();
        return target_.read();
    };
    use_fragment_shader(
        "uniform sampler2D source; void main() { gl_FragColor = texture2D(source, uv * uv * 4.0); }");
    scramble(0);
    scramble(2);

    Image before(kSize, kSize);
    for (int update = 0; update < 2; ++update) {
        scramble(1);
        const Image first = render();
        EXPECT_FALSE(first.pixels == before.pixels);
        for (int pass = 0; pass < 3; ++pass)
            EXPECT_TRUE(matches(render(), [&](int x, int y) { return first.at(x, y); }));
        before = first;
    }
}

} // namespace
} // namespace mygpu::harness
