// SPDX-License-Identifier: MIT
// ARB_sparse_texture, ARB_sparse_texture2 and ARB_sparse_texture_clamp.
#include <cstring>

#include "tests/render/lookups.h"

namespace mygpu::harness {
namespace {

using Floats = std::vector<float>;
using Triple = std::array<int, 3>;

const std::string kExtensions = "#extension GL_ARB_sparse_texture2 : require\n"
                                "#extension GL_ARB_sparse_texture_clamp : require\n";

Triple page_size(GLenum target, GLenum format)
{
    Triple size{};
    for (int axis = 0; axis < 3; ++axis)
        glGetInternalformativ(target, format, GL_VIRTUAL_PAGE_SIZE_X_ARB + axis, 1, &size[axis]);
    return size;
}

GLuint create_sparse(GLenum target)
{
    const GLuint texture = create_texture(target);
    glTextureParameteri(texture, GL_TEXTURE_SPARSE_ARB, GL_TRUE);
    return texture;
}

/// Of the texture that is bound.
void commit(GLenum target, int level, Triple origin, Triple size, bool committed = true)
{
    const auto function =
        reinterpret_cast<PFNGLTEXPAGECOMMITMENTARBPROC>(eglGetProcAddress("glTexPageCommitmentARB"));
    function(target, level, origin[0], origin[1], origin[2], size[0], size[1], size[2], committed);
}

void fill(GLuint texture, int level, float red)
{
    glClearTexImage(texture, level, GL_RED, GL_FLOAT, &red);
}

/// For each point, the red of `texel` if `call` finds it resident, and otherwise -1 less that red.
Floats look_up(const std::string& declaration, const std::string& call, const Vec4s& points)
{
    return reds(evaluate(kExtensions + declaration,
                         "vec4 texel; int code = " + call +
                             "; result = sparseTexelsResidentARB(code) ? texel : -1.0 - texel;",
                         points));
}

void attach(GLenum attachment, GLuint texture, int layer = -1)
{
    GLuint framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    if (layer < 0)
        glFramebufferTexture(GL_FRAMEBUFFER, attachment, texture, 0);
    else
        glFramebufferTextureLayer(GL_FRAMEBUFFER, attachment, texture, 0, layer);
}

class SparseTextures : public RenderTest {
protected:
    SparseTextures() : RenderTest({Profile::Compatibility, 4, 5}) {}

    /// 512 squared, in pages of 128. Levels 0 to 2 are sparse, and nothing is committed.
    static GLuint make_flat(int levels = 10)
    {
        const GLuint texture = create_sparse(GL_TEXTURE_2D);
        glTextureStorage2D(texture, levels, GL_R32F, 512, 512);
        return texture;
    }
};

struct Kind {
    GLenum target;
    GLenum format;
    const char* glsl_format;
    GLenum channels, type; ///< of the pixels that have the format's own bits
    int texel_B;
};

/// A little over two pages across and one down and deep, of which every other one is committed.
class Chequered {
public:
    explicit Chequered(const Kind& kind)
        : kind_(kind),
          page_(page_size(kind.target, kind.format)), size_{2 * page_[0] + 5, page_[1] + 3, page_[2] + 2},
          texture_(create_sparse(kind.target))
    {
        glPixelStorei(GL_PACK_ALIGNMENT, 1);
        glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
        glTextureStorage3D(texture_, 1, kind.format, size_[0], size_[1], size_[2]);
        commit(kind.target, 0, {}, size_);
        for (Triple at{}; at[2] < size_[2]; at[2] += page_[2]) {
            for (at[1] = 0; at[1] < size_[1]; at[1] += page_[1]) {
                for (at[0] = 0; at[0] < size_[0]; at[0] += page_[0]) {
                    const auto length = [&](int axis) {
                        return std::min(page_[axis], size_[axis] - at[axis]);
                    };
                    if (!is_committed(at))
                        commit(kind.target, 0, at, {length(0), length(1), length(2)}, false);
                }
            }
        }
    }

    [[nodiscard]] GLuint texture() const { return texture_; }
    [[nodiscard]] const Triple& size() const { return size_; }

    [[nodiscard]] bool is_committed(const Triple& at) const
    {
        return (at[0] / page_[0] + at[1] / page_[1] + at[2] / page_[2]) % 2 == 0;
    }

    /// Texels on both sides of each edge between pages.
    [[nodiscard]] Vec4s near_edges() const
    {
        Vec4s points;
        for (const int z : {0, page_[2] - 1, page_[2], size_[2] - 1})
            for (const int y : {1, page_[1] - 1, page_[1], size_[1] - 1})
                for (const int x : {2, page_[0] - 1, page_[0], size_[0] - 1})
                    points.push_back({float(x), float(y), float(z)});
        return points;
    }

    /// Every texel, with all its bytes `byte(position)`.
    [[nodiscard]] std::vector<uint8_t> texels(const std::function<uint8_t(const Triple&)>& byte) const
    {
        std::vector<uint8_t> result(size_t(size_[0]) * size_[1] * size_[2] * kind_.texel_B);
        uint8_t* next = result.data();
        for (int z = 0; z < size_[2]; ++z)
            for (int y = 0; y < size_[1]; ++y)
                for (int x = 0; x < size_[0]; ++x, next += kind_.texel_B)
                    std::memset(next, byte({x, y, z}), kind_.texel_B);
        return result;
    }

    /// Whether the committed texels are as `byte` says, and the others zero, even once they are committed.
    [[nodiscard]] bool holds(const std::function<uint8_t(const Triple&)>& byte) const
    {
        const std::vector<uint8_t> expected =
            texels([&](const Triple& at) { return is_committed(at) ? byte(at) : 0; });
        const auto matches = [&] {
            std::vector<uint8_t> got(expected.size(), 1);
            glGetTextureImage(texture_, 0, kind_.channels, kind_.type, GLsizei(got.size()), got.data());
            return got == expected;
        };
        const bool before = matches();
        commit(kind_.target, 0, {}, size_);
        return before && matches();
    }

private:
    Kind kind_;
    Triple page_, size_;
    GLuint texture_;
};

std::vector<Kind> every_kind()
{
    std::vector<Kind> kinds;
    for (const GLenum target : {GL_TEXTURE_2D_ARRAY, GL_TEXTURE_3D}) {
        kinds.insert(kinds.end(), {{target, GL_R8UI, "r8ui", GL_RED_INTEGER, GL_UNSIGNED_BYTE, 1},
                                   {target, GL_R16UI, "r16ui", GL_RED_INTEGER, GL_UNSIGNED_SHORT, 2},
                                   {target, GL_R32UI, "r32ui", GL_RED_INTEGER, GL_UNSIGNED_INT, 4},
                                   {target, GL_RG32UI, "rg32ui", GL_RG_INTEGER, GL_UNSIGNED_INT, 8},
                                   {target, GL_RGBA32UI, "rgba32ui", GL_RGBA_INTEGER, GL_UNSIGNED_INT, 16}});
    }
    return kinds;
}

std::string suffix_of(const Kind& kind)
{
    return kind.target == GL_TEXTURE_3D ? "3D" : "2DArray";
}

uint8_t pattern(const Triple& at)
{
    return (at[0] + at[1] * 7 + at[2] * 31) % 251 + 1;
}

Triple whole(const Vec4& point)
{
    return {int(point[0]), int(point[1]), int(point[2])};
}

TEST_F(SparseTextures, PagesHaveTheStandardShapes)
{
    EXPECT_EQ(page_size(GL_TEXTURE_2D, GL_R8), (Triple{256, 256, 1}));
    EXPECT_EQ(page_size(GL_TEXTURE_RECTANGLE, GL_RGB565), (Triple{256, 128, 1}));
    EXPECT_EQ(page_size(GL_TEXTURE_CUBE_MAP, GL_RGB9_E5), (Triple{128, 128, 1}));
    EXPECT_EQ(page_size(GL_TEXTURE_2D_ARRAY, GL_RGBA16F), (Triple{128, 64, 1}));
    EXPECT_EQ(page_size(GL_TEXTURE_CUBE_MAP_ARRAY, GL_RGBA32F), (Triple{64, 64, 1}));
    EXPECT_EQ(page_size(GL_TEXTURE_3D, GL_RGBA8), (Triple{32, 32, 16}));
    EXPECT_EQ(page_size(GL_TEXTURE_2D, GL_COMPRESSED_RGB_S3TC_DXT1_EXT), (Triple{512, 256, 1}));
}

TEST_F(SparseTextures, UploadsAndFetchesMeetOnlyCommittedPages)
{
    for (const Kind& kind : every_kind()) {
        SCOPED_TRACE(suffix_of(kind) + kind.glsl_format);
        const Chequered image(kind);
        const auto [width, height, depth] = image.size();
        glTextureSubImage3D(image.texture(), 0, 0, 0, 0, width, height, depth, kind.channels, kind.type,
                            image.texels(pattern).data());
        glTextureParameteri(image.texture(), GL_TEXTURE_MIN_FILTER, GL_NEAREST);
        glTextureParameteri(image.texture(), GL_TEXTURE_MAG_FILTER, GL_NEAREST);
        Vec4s expected;
        for (const Vec4& point : image.near_edges())
            expected.push_back(image.is_committed(whole(point)) ? Vec4{float(pattern(whole(point))), 1}
                                                                : Vec4{});
        EXPECT_EQ(evaluate(kExtensions + "uniform usampler" + suffix_of(kind) + " t;",
                           "uvec4 texel; result.y = float(sparseTexelsResidentARB(sparseTexelFetchARB(t, "
                           "i.xyz, 0, texel)));"
                           "result.x = texel.x & 255u;",
                           image.near_edges()),
                  expected);
        EXPECT_TRUE(image.holds(pattern));
    }
}

TEST_F(SparseTextures, StoresToUncommittedPagesAreDropped)
{
    for (const Kind& kind : every_kind()) {
        SCOPED_TRACE(suffix_of(kind) + kind.glsl_format);
        const Chequered image(kind);
        glBindImageTexture(0, image.texture(), 0, GL_TRUE, 0, GL_READ_WRITE, kind.format);
        Vec4s expected;
        for (const Vec4& point : image.near_edges())
            expected.push_back(image.is_committed(whole(point)) ? Vec4{255, 1} : Vec4{});
        EXPECT_EQ(evaluate(kExtensions + "layout(" + kind.glsl_format + ") uniform uimage" + suffix_of(kind) +
                               " t;",
                           "imageStore(t, i.xyz, uvec4(255)); uvec4 texel;"
                           "result.y = float(sparseTexelsResidentARB(sparseImageLoadARB(t, i.xyz, texel)));"
                           "result.x = texel.x;",
                           image.near_edges()),
                  expected);
    }
}

TEST_F(SparseTextures, ClearsAndDrawsSkipUncommittedPages)
{
    use_program(R"(#version 450
        in vec4 position; void main() { gl_Position = position; })",
                R"(#version 450
        out uvec4 paint; void main() { paint = uvec4(~0u); })");
    for (const Kind& kind : every_kind()) {
        SCOPED_TRACE(suffix_of(kind) + kind.glsl_format);
        const Chequered image(kind);
        const std::vector<uint8_t> sevens(16, 7);
        glClearTexImage(image.texture(), 0, kind.channels, kind.type, sevens.data());
        const int last = image.size()[2] - 1;
        attach(GL_COLOR_ATTACHMENT0, image.texture(), last);
        glViewport(3, 0, image.size()[0], image.size()[1]);
        draw_rectangle();
        EXPECT_TRUE(image.holds([&](const Triple& at) { return at[2] == last && at[0] >= 3 ? 255 : 7; }));
    }
}

TEST_F(SparseTextures, AtomicsOnUncommittedPagesGiveZero)
{
    const GLuint texture = make_flat(1);
    commit(GL_TEXTURE_2D, 0, {}, {128, 128, 1});
    glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_READ_WRITE, GL_R32UI);
    EXPECT_EQ(reds(evaluate("layout(r32ui) uniform uimage2D t;",
                            "imageAtomicAdd(t, i.xy, 5u); result.x = imageAtomicAdd(t, i.xy, 1u);",
                            {{127, 127}, {128, 127}})),
              (Floats{5, 0}));
}

TEST_F(SparseTextures, AFilterIsResidentIfAllThatItWeighsIs)
{
    const GLuint texture = make_flat();
    commit(GL_TEXTURE_2D, 0, {}, {128, 128, 1});
    commit(GL_TEXTURE_2D, 1, {}, {256, 128, 1});
    fill(texture, 0, 4);
    fill(texture, 1, 8);
    glTextureParameteri(texture, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    const std::string sampler = "uniform sampler2D t;";
    // Inside; on the last centre; across the page's edge; across the wrap; and three blends of levels.
    EXPECT_EQ(look_up(sampler, "sparseTextureLodARB(t, p.xy / 512.0, p.z, texel)",
                      {{9, 9}, {127.5, 9}, {128, 9}, {9, 0}, {9, 9, 0.5}, {200, 9, 0.5}, {9, 9, 1.5}}),
              (Floats{4, 4, -3, -3, 6, -5, -5}));
    EXPECT_EQ(
        look_up(sampler, "sparseTextureOffsetARB(t, p.xy / 512.0, ivec2(7, 0), texel)", {{100, 9}, {125, 9}}),
        (Floats{4, -1}));
    EXPECT_EQ(look_up(sampler, "sparseTextureGatherARB(t, p.xy / 512.0, texel)", {{127, 9}, {128, 9}}),
              (Floats{4, -5}));
    EXPECT_EQ(look_up(sampler,
                      "sparseTextureGatherOffsetsARB(t, p.xy / 512.0, ivec2[](ivec2(0), ivec2(0), ivec2(9), "
                      "ivec2(0)), texel)",
                      {{100, 9}, {125, 9}}),
              (Floats{4, -5}));

    const Vec4 border = {2, 2, 2, 2};
    glTextureParameteri(texture, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_BORDER);
    glTextureParameterfv(texture, GL_TEXTURE_BORDER_COLOR, border.data());
    EXPECT_EQ(look_up(sampler, "sparseTextureARB(t, p.xy / 512.0, texel)", {{9, 0}, {300, -9}}),
              (Floats{3, 2}));
}

TEST_F(SparseTextures, AClampKeepsALookupInTheCoarserLevels)
{
    const GLuint texture = make_flat();
    commit(GL_TEXTURE_2D, 2, {}, {128, 128, 1});
    fill(texture, 2, 1);
    glTextureParameteri(texture, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_NEAREST);
    EXPECT_EQ(look_up("uniform sampler2D t;",
                      "sparseTextureGradClampARB(t, vec2(0.5), vec2(p.x / 512.0, 0), vec2(0), p.y, texel)",
                      {{1, 0}, {1, 2}, {4, 0}, {8, 2}}),
              (Floats{-1, 1, 1, -1}));

    // The target is half the texture's size, so the level would be 1.
    for (const float anisotropy : {1.0F, 16.0F}) {
        glTextureParameterf(texture, GL_TEXTURE_MAX_ANISOTROPY_EXT, anisotropy);
        use_program("#version 450\nin vec4 position; void main() { gl_Position = position; }",
                    "#version 450\n" + kExtensions + R"(uniform sampler2D t; out vec4 paint;
            void main() {
                vec2 at = gl_FragCoord.xy / vec2(256, 512);
                vec4 texel;
                bool coarse = sparseTexelsResidentARB(sparseTextureClampARB(t, at, 2.0, texel));
                bool fine = sparseTexelsResidentARB(sparseTextureARB(t, at, texel));
                paint = vec4(fine, coarse, textureClampARB(t, at, 2.0).r, 1);
            })");
        draw_rectangle();
        EXPECT_TRUE(shows(Color{0, 255, 255}));
    }
}

TEST_F(SparseTextures, EachLayerCommitsItsMipTailAsOne)
{
    const GLuint texture = create_sparse(GL_TEXTURE_2D_ARRAY);
    glTextureStorage3D(texture, 9, GL_R32F, 256, 256, 2);
    GLint sparse_levels = 0;
    glGetTextureParameteriv(texture, GL_NUM_SPARSE_LEVELS_ARB, &sparse_levels);
    EXPECT_EQ(sparse_levels, 2);

    const auto residency = [] {
        return look_up("uniform sampler2DArray t;", "sparseTexelFetchARB(t, ivec3(0, 0, i.x), i.y, texel)",
                       {{1, 1}, {1, 2}, {1, 8}, {0, 5}});
    };
    commit(GL_TEXTURE_2D_ARRAY, 5, {0, 0, 1}, {8, 8, 1});
    EXPECT_EQ(residency(), (Floats{-1, 0, 0, -1}));
    commit(GL_TEXTURE_2D_ARRAY, 2, {0, 0, 1}, {64, 64, 1}, false);
    EXPECT_EQ(residency(), (Floats{-1, -1, -1, -1}));
}

TEST_F(SparseTextures, CommitsAreInOrderWithDraws)
{
    const GLuint texture = make_flat(1);
    use_fragment_shader("uniform sampler2D t; void main() { gl_FragColor = texture2D(t, vec2(0.1)); }");
    commit(GL_TEXTURE_2D, 0, {}, {128, 128, 1});
    fill(texture, 0, 1);
    draw_rectangle(-1, -1, 0, 1);
    commit(GL_TEXTURE_2D, 0, {}, {128, 128, 1}, false);
    draw_rectangle(0, -1, 1, 1);
    EXPECT_TRUE(shows([](int x, int) { return x < kSize / 2 ? kRed : kBlack; }));
}

TEST_F(SparseTextures, MipmapsAndFlippedBlitsReadHolesAsZero)
{
    const GLuint texture = create_sparse(GL_TEXTURE_2D);
    glTextureStorage2D(texture, 2, GL_RGBA8, kSize, kSize);
    commit(GL_TEXTURE_2D, 0, {}, {256, 128, 1});
    commit(GL_TEXTURE_2D, 1, {}, {128, 128, 1});
    fill(texture, 0, 1);
    glGenerateTextureMipmap(texture);
    EXPECT_EQ(look_up("uniform sampler2D t;", "sparseTexelFetchARB(t, i.xy, 1, texel)", {{9, 63}, {9, 64}}),
              (Floats{1, 0}));

    attach(GL_COLOR_ATTACHMENT0, texture);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, target_.framebuffer());
    glBlitFramebuffer(0, 200, kSize, 0, 0, 0, kSize, 200, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    EXPECT_TRUE(shows([](int, int y) { return y < 72 ? Color{0, 0, 0, 0} : y < 200 ? kRed : kBlack; }));
}

TEST_F(SparseTextures, SamplesShareTheirPixelsResidency)
{
    const GLuint texture = create_sparse(GL_TEXTURE_2D_MULTISAMPLE);
    glTextureStorage2DMultisample(texture, 4, GL_RGBA8, kSize, kSize, GL_TRUE);
    commit(GL_TEXTURE_2D_MULTISAMPLE, 0, {128, 0, 0}, {128, 256, 1});
    attach(GL_COLOR_ATTACHMENT0, texture);
    use_color(kRed);
    draw_rectangle();
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, target_.framebuffer());
    glBlitFramebuffer(0, 0, kSize, kSize, 0, 0, kSize, kSize, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    EXPECT_TRUE(shows([](int x, int) { return x < 128 ? Color{0, 0, 0, 0} : kRed; }));
    EXPECT_EQ(look_up("uniform sampler2DMS t;", "sparseTexelFetchARB(t, i.xy, i.z, texel)",
                      {{127, 0, 3}, {128, 0, 0}, {255, 255, 3}}),
              (Floats{-1, 1, 1}));
}

TEST_F(SparseTextures, DepthAndStencilAreCommittedTogether)
{
    const Triple page = page_size(GL_TEXTURE_2D, GL_DEPTH24_STENCIL8);
    const GLuint texture = create_sparse(GL_TEXTURE_2D);
    glTextureStorage2D(texture, 1, GL_DEPTH24_STENCIL8, 2 * page[0], page[1]);
    commit(GL_TEXTURE_2D, 0, {}, {2 * page[0], page[1], 1});
    attach(GL_DEPTH_STENCIL_ATTACHMENT, texture);
    glClearBufferfi(GL_DEPTH_STENCIL, 0, 1, 0x42);
    commit(GL_TEXTURE_2D, 0, {}, page, false);
    std::array<GLuint, 2> pixels{};
    glReadPixels(page[0] - 1, page[1] - 1, 2, 1, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, pixels.data());
    EXPECT_EQ(pixels, (std::array<GLuint, 2>{0, 0xffffff42}));

    glTextureParameteri(texture, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    EXPECT_EQ(look_up("uniform sampler2DShadow t;", "sparseTextureARB(t, p.xyz, texel.x)",
                      {{0.25, 0.5, 0.5}, {0.75, 0.5, 0.5}}),
              (Floats{-1, 1}));
}

TEST_F(SparseTextures, AMissingCompressedBlockIsZero)
{
    const GLuint texture = create_sparse(GL_TEXTURE_2D);
    glTextureStorage2D(texture, 1, GL_COMPRESSED_RGB8_ETC2, 1024, 256);
    commit(GL_TEXTURE_2D, 0, {512, 0, 0}, {512, 256, 1});
    const std::array<uint8_t, 16> white{255, 255, 255, 0, 0, 0, 0, 0, 255, 255, 255};
    glCompressedTextureSubImage2D(texture, 0, 508, 252, 8, 4, GL_COMPRESSED_RGB8_ETC2, 16, white.data());
    EXPECT_EQ(
        look_up("uniform sampler2D t;", "sparseTexelFetchARB(t, i.xy, 0, texel)", {{511, 255}, {512, 255}}),
        (Floats{-1, 1}));
}

TEST_F(SparseTextures, ACubeCommitsItsFacesApart)
{
    const GLuint texture = create_sparse(GL_TEXTURE_CUBE_MAP);
    glTextureStorage2D(texture, 1, GL_R32F, 128, 128);
    commit(GL_TEXTURE_CUBE_MAP, 0, {0, 0, 4}, {128, 128, 1});
    fill(texture, 0, 2);
    glEnable(GL_TEXTURE_CUBE_MAP_SEAMLESS);
    EXPECT_EQ(look_up("uniform samplerCube t;", "sparseTextureARB(t, p.xyz, texel)",
                      {{0, 0, 1}, {0, 0, -1}, {1, 0, 1}}),
              (Floats{2, -1, -2}));
}

TEST_F(SparseTextures, RectanglesAndCubeArraysCanBeSparse)
{
    const GLuint rectangle = create_sparse(GL_TEXTURE_RECTANGLE);
    glTextureStorage2D(rectangle, 1, GL_R32F, 200, 130);
    commit(GL_TEXTURE_RECTANGLE, 0, {128, 128, 0}, {72, 2, 1});
    fill(rectangle, 0, 3);
    EXPECT_EQ(look_up("uniform sampler2DRect t;", "sparseTextureARB(t, p.xy, texel)",
                      {{199.5, 129.5}, {199.5, 127.5}}),
              (Floats{3, -1}));

    const GLuint cubes = create_sparse(GL_TEXTURE_CUBE_MAP_ARRAY);
    glTextureStorage3D(cubes, 1, GL_R32F, 128, 128, 12);
    commit(GL_TEXTURE_CUBE_MAP_ARRAY, 0, {0, 0, 6}, {128, 128, 1});
    fill(cubes, 0, 4);
    EXPECT_EQ(look_up("uniform samplerCubeArray t;", "sparseTextureARB(t, p, texel)",
                      {{1, 0, 0, 1}, {1, 0, 0, 0}, {-1, 0, 0, 1}}),
              (Floats{4, -1, -1}));
}

TEST_F(SparseTextures, OneSliceOfAVolumeCanBeAStorageImage)
{
    const GLuint volume = create_sparse(GL_TEXTURE_3D);
    glTextureStorage3D(volume, 1, GL_R32F, 64, 32, 32);
    commit(GL_TEXTURE_3D, 0, {32, 0, 16}, {32, 32, 16});
    glBindImageTexture(0, volume, 0, GL_FALSE, 21, GL_WRITE_ONLY, GL_R32F);
    evaluate("writeonly uniform image2D t;", "imageStore(t, i.xy, vec4(8));", {{31, 31}, {32, 31}});
    EXPECT_EQ(look_up("uniform sampler3D t;", "sparseTexelFetchARB(t, i.xyz, 0, texel)",
                      {{31, 31, 21}, {32, 31, 21}, {32, 31, 20}}),
              (Floats{-1, 8, 0}));
}

TEST_F(SparseTextures, AnArrayOfATebibyteHoldsItsFewPages)
{
    const GLuint texture = create_sparse(GL_TEXTURE_2D_ARRAY);
    glTextureStorage3D(texture, 1, GL_R32F, 16384, 16384, 1024);
    commit(GL_TEXTURE_2D_ARRAY, 0, {16256, 16256, 1023}, {128, 128, 1});
    const float red = 3;
    glTextureSubImage3D(texture, 0, 16383, 16383, 1023, 1, 1, 1, GL_RED, GL_FLOAT, &red);
    EXPECT_EQ(look_up("uniform sampler2DArray t;", "sparseTexelFetchARB(t, i.xyz, 0, texel)",
                      {{16383, 16383, 1023}, {16383, 16383, 1019}, {16256, 16256, 1023}}),
              (Floats{3, -1, 0}));
}

TEST_F(SparseTextures, AnOrdinaryTextureIsAlwaysResident)
{
    make_texture(Image(4, 4, kRed));
    EXPECT_EQ(look_up("uniform sampler2D t;", "sparseTextureARB(t, p.xy, texel)", {{0.5, 0.5}}), Floats{1});
}

TEST_F(SparseTextures, ABindlessHandleSeesLaterCommits)
{
    const GLuint texture = make_flat(1);
    const GLuint64 handle =
        reinterpret_cast<PFNGLGETTEXTUREHANDLEARBPROC>(eglGetProcAddress("glGetTextureHandleARB"))(texture);
    reinterpret_cast<PFNGLMAKETEXTUREHANDLERESIDENTARBPROC>(
        eglGetProcAddress("glMakeTextureHandleResidentARB"))(handle);
    commit(GL_TEXTURE_2D, 0, {128, 0, 0}, {128, 128, 1});
    fill(texture, 0, 5);
    // Our handles are small numbers, which a float can carry.
    EXPECT_EQ(evaluate(kExtensions + "#extension GL_ARB_bindless_texture : require\n",
                       "sampler2D t = sampler2D(uvec2(i.zw));"
                       "int code = sparseTexelFetchARB(t, i.xy, 0, result);"
                       "result.w = float(sparseTexelsResidentARB(code));",
                       {{127, 0, float(handle)}, {128, 0, float(handle)}}),
              (Vec4s{{0, 0, 0, 0}, {5, 0, 0, 1}}));
}

} // namespace
} // namespace mygpu::harness
