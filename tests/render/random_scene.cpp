// SPDX-License-Identifier: MIT
// Every choice follows from the seed. Nothing here races, but NaNs, infinities and denormals are common.
#include "tests/render/random_scene.h"

#include <algorithm>

#include "harness/objects.h"
#include "src/mygpu/fuzz/dice.h"

namespace mygpu::harness {
namespace {

// clang-format off
constexpr GLenum kTargetFormats[] = {
    GL_RGBA8, GL_RGBA8, GL_RGBA8, GL_SRGB8_ALPHA8, GL_RGB565, GL_RGB5_A1, GL_RGBA4, GL_RGB10_A2, GL_R8, GL_RG16,
    GL_RGBA16, GL_RGBA8_SNORM, GL_R11F_G11F_B10F, GL_RGBA16F, GL_R32F, GL_RGBA32F, GL_RGBA32F, GL_RGBA32UI};
constexpr GLenum kTextureFormats[] = {
    GL_RGBA8, GL_RGBA8, GL_RGB8, GL_SRGB8_ALPHA8, GL_R8, GL_RG8, GL_LUMINANCE8_ALPHA8, GL_RGB565, GL_RGBA16,
    GL_RG16_SNORM, GL_RGB9_E5, GL_R11F_G11F_B10F, GL_RGBA16F, GL_R32F, GL_RGBA32F};
constexpr GLenum kDepthFormats[] = {GL_DEPTH24_STENCIL8, GL_DEPTH32F_STENCIL8, GL_DEPTH_COMPONENT16};
constexpr GLenum kFactors[] = {
    GL_ZERO, GL_ONE, GL_SRC_COLOR, GL_ONE_MINUS_SRC_COLOR, GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_DST_COLOR,
    GL_ONE_MINUS_DST_COLOR, GL_DST_ALPHA, GL_ONE_MINUS_DST_ALPHA, GL_CONSTANT_COLOR, GL_ONE_MINUS_CONSTANT_ALPHA,
    GL_SRC_ALPHA_SATURATE};
constexpr GLenum kEquations[] = {GL_FUNC_ADD, GL_FUNC_ADD, GL_FUNC_SUBTRACT, GL_FUNC_REVERSE_SUBTRACT, GL_MIN, GL_MAX};
constexpr GLenum kStencilOps[] = {GL_KEEP, GL_ZERO, GL_REPLACE, GL_INCR, GL_DECR, GL_INCR_WRAP, GL_DECR_WRAP, GL_INVERT};
constexpr GLenum kWraps[] = {
    GL_REPEAT, GL_MIRRORED_REPEAT, GL_CLAMP, GL_CLAMP_TO_EDGE, GL_CLAMP_TO_BORDER, GL_MIRROR_CLAMP_TO_EDGE};
constexpr GLenum kFilters[] = {
    GL_NEAREST, GL_LINEAR, GL_NEAREST_MIPMAP_NEAREST, GL_LINEAR_MIPMAP_NEAREST, GL_NEAREST_MIPMAP_LINEAR,
    GL_LINEAR_MIPMAP_LINEAR};
constexpr GLenum kSwitches[] = {
    GL_CULL_FACE, GL_SCISSOR_TEST, GL_STENCIL_TEST, GL_DEPTH_CLAMP, GL_POLYGON_OFFSET_FILL, GL_LINE_SMOOTH,
    GL_POINT_SMOOTH, GL_LINE_STIPPLE, GL_COLOR_LOGIC_OP, GL_FRAMEBUFFER_SRGB, GL_SAMPLE_ALPHA_TO_COVERAGE,
    GL_SAMPLE_ALPHA_TO_ONE, GL_SAMPLE_COVERAGE, GL_SAMPLE_SHADING, GL_CLIP_DISTANCE0, GL_PROGRAM_POINT_SIZE,
    GL_TEXTURE_CUBE_MAP_SEAMLESS};
/// Each @ stands for another expression.
constexpr const char* kOperations[] = {
    "(@ + @)", "(@ - @)", "(@ * @)", "(@ / @)", "(@ * @ + @)", "(-@)", "@.yzwx", "abs(@)", "fract(@)", "sqrt(@)",
    "inversesqrt(@)", "sin(@)", "cos(@)", "exp2(@)", "log2(@)", "pow(@, @)", "min(@, @)", "max(@, @)",
    "mix(@, @, @)", "step(@, @)", "normalize(@)", "vec4(dot(@, @))", "(@.x < @.y ? @ : @)", "vec4(ivec4(@ * 9.0))",
    "vec4(floatBitsToUint(@) % 251u) / 251.0", "vec4(dvec4(@) * dvec4(@))", "texture(plane, @.xy)",
    "textureLod(plane, @.xy, @.z)", "textureGather(plane, @.xy)", "texture(cube, @.xyz)", "texture(volume, @.xyz)"};
// clang-format on

class Scene {
public:
    explicit Scene(uint32_t seed) : dice_(seed) {}

    SceneResult draw()
    {
        const GLenum color = dice_.pick(kTargetFormats);
        const GLenum depth = dice_.pick(kDepthFormats);
        const int samples = dice_.one_in(2) ? 0 : 2 << dice_.below(4);
        integer_ = color == GL_RGBA32UI;
        const GLuint resolved = make_framebuffer(color, depth, 0);
        make_framebuffer(color, depth, samples);
        glViewport(0, 0, width_, height_);
        glClearColor(unit(), unit(), unit(), unit());
        glClear((integer_ ? 0 : GL_COLOR_BUFFER_BIT) | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
        for (const GLenum target : {GL_TEXTURE_2D, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_3D})
            bind_texture(target);

        SceneResult result{.description = "format " + std::to_string(color) + ", samples " +
                                          std::to_string(samples) + "\n"};
        GLuint query = 0;
        glGenQueries(1, &query);
        glBeginQuery(GL_SAMPLES_PASSED, query);
        result.description += use_random_program();
        for (uint32_t draws = 2 + dice_.below(4); draws != 0; --draws) {
            glPushAttrib(GL_ALL_ATTRIB_BITS & ~GL_TEXTURE_BIT);
            set_state();
            draw_primitives();
            glPopAttrib();
        }
        glEndQuery(GL_SAMPLES_PASSED);
        glGetQueryObjectuiv(query, GL_QUERY_RESULT, &result.samples_passed);

        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved);
        glBlitFramebuffer(0, 0, width_, height_, 0, 0, width_, height_,
                          GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT, GL_NEAREST);
        glBindFramebuffer(GL_FRAMEBUFFER, resolved);
        result.color = integer_ ? read(GL_RGBA_INTEGER, GL_UNSIGNED_INT, 4) : read(GL_RGBA, GL_FLOAT, 4);
        result.depth = read(GL_DEPTH_COMPONENT, GL_FLOAT, 1);
        if (depth != GL_DEPTH_COMPONENT16)
            result.stencil = read(GL_STENCIL_INDEX, GL_UNSIGNED_INT, 1);
        return result;
    }

private:
    float unit() { return float(dice_.below(1025)) / 1024; }
    float usually(float value, uint32_t chances)
    {
        return dice_.one_in(chances) ? std::bit_cast<float>(dice_.wild_float()) : value;
    }

    std::vector<uint32_t> read(GLenum format, GLenum type, size_t channels) const
    {
        std::vector<uint32_t> words(channels * width_ * height_);
        glReadPixels(0, 0, width_, height_, format, type, words.data());
        return words;
    }

    GLuint make_framebuffer(GLenum color, GLenum depth, int samples) const
    {
        GLuint framebuffer = 0;
        glGenFramebuffers(1, &framebuffer);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        const GLenum depth_point =
            depth == GL_DEPTH_COMPONENT16 ? GL_DEPTH_ATTACHMENT : GL_DEPTH_STENCIL_ATTACHMENT;
        for (const auto& [format, point] :
             {std::pair(color, GLenum(GL_COLOR_ATTACHMENT0)), std::pair(depth, depth_point)}) {
            GLuint buffer = 0;
            GLint most = 0;
            glGetIntegerv(GL_MAX_SAMPLES, &most);
            glCreateRenderbuffers(1, &buffer);
            glNamedRenderbufferStorageMultisample(buffer, std::min(samples, most), format, width_, height_);
            glFramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, buffer);
        }
        return framebuffer;
    }

    void bind_texture(GLenum target)
    {
        const auto length = [&] { return int(dice_.one_in(2) ? 4U << dice_.below(4) : 4 + dice_.below(29)); };
        const int width = length();
        const int height = target == GL_TEXTURE_CUBE_MAP ? width : length();
        const int depth = target == GL_TEXTURE_2D ? 1 : 6;
        std::vector<float> texels(size_t{4} * width * height * depth);
        const uint32_t chances = dice_.one_in(3) ? 16 : UINT32_MAX;
        std::ranges::generate(texels, [&] { return usually(unit(), chances); });

        GLuint texture = 0;
        glCreateTextures(target, 1, &texture);
        if (target == GL_TEXTURE_3D)
            glTextureStorage3D(texture, 3, dice_.pick(kTextureFormats), width, height, depth);
        else
            glTextureStorage2D(texture, 3, dice_.pick(kTextureFormats), width, height);
        if (target == GL_TEXTURE_2D)
            glTextureSubImage2D(texture, 0, 0, 0, width, height, GL_RGBA, GL_FLOAT, texels.data());
        else
            glTextureSubImage3D(texture, 0, 0, 0, 0, width, height, depth, GL_RGBA, GL_FLOAT, texels.data());
        glGenerateTextureMipmap(texture);
        glTextureParameteri(texture, GL_TEXTURE_MIN_FILTER, GLint(dice_.pick(kFilters)));
        glTextureParameteri(texture, GL_TEXTURE_MAG_FILTER, GLint(kFilters[dice_.below(2)]));
        for (const GLenum axis : {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R})
            glTextureParameteri(texture, axis, GLint(dice_.pick(kWraps)));
        glTextureParameterfv(texture, GL_TEXTURE_BORDER_COLOR, texels.data());
        glTextureParameterf(texture, GL_TEXTURE_LOD_BIAS, dice_.one_in(3) ? 2 * unit() : 0);
        glTextureParameterf(texture, GL_TEXTURE_MAX_ANISOTROPY, dice_.one_in(4) ? 16 : 1);
        glBindTextureUnit(next_unit_++, texture);
    }

    std::string expression(uint32_t depth, bool per_pixel)
    {
        constexpr const char* kLeaves[] = {"v",
                                           "v",
                                           "given",
                                           "vec4(0.3, -1.5, 2, 0)",
                                           "(gl_FragCoord / 32.0)",
                                           "texture(plane, v.xy)",
                                           "dFdx(v)",
                                           "fwidth(v)"};
        if (depth == 0)
            return kLeaves[dice_.below(per_pixel ? std::size(kLeaves) : 4)];
        std::string text;
        for (const char letter : std::string_view(dice_.pick(kOperations)))
            text += letter == '@' ? "(" + expression(dice_.below(depth), per_pixel) + ")"
                                  : std::string(1, letter);
        return text;
    }

    std::string use_random_program()
    {
        constexpr const char* kQualifiers[] = {"", "", "", "flat", "noperspective", "centroid", "sample"};
        const std::string start = std::string(R"(#version 450
            uniform vec4 given;
            layout(binding = 0) uniform sampler2D plane;
            layout(binding = 1) uniform samplerCube cube;
            layout(binding = 2) uniform sampler3D volume;
            )") + dice_.pick(kQualifiers);
        const std::string vertex = start + R"( out vec4 passed; in vec4 position, color;
            void main() {
                gl_Position = position; gl_PointSize = color.x * 9.0; gl_ClipDistance[0] = color.y - 0.2;
                vec4 v = color; passed = )" +
                                   expression(dice_.below(3), false) + "; }\n";
        std::string fragment =
            start + " in vec4 passed; out " + (integer_ ? "uvec4" : "vec4") +
            " paint; void main() { vec4 v = passed; v = " + expression(dice_.below(5), true) + ";";
        if (dice_.one_in(4))
            fragment += "for (int i = 0; i < 4 && v.x < 0.8; ++i) v += " + expression(2, false) + ";";
        if (dice_.one_in(6))
            fragment += "if ((" + expression(1, true) + ").x > 0.7) discard;";
        if (dice_.one_in(6))
            fragment += "gl_FragDepth = (" + expression(1, true) + ").x;";
        fragment += integer_ ? "paint = floatBitsToUint(v); }\n" : "paint = v; }\n";
        use_program(vertex, fragment);
        return vertex + fragment;
    }

    void set_state()
    {
        for (const GLenum name : kSwitches)
            (dice_.one_in(6) ? glEnable : glDisable)(name);
        for (const GLenum name : {GL_BLEND, GL_DEPTH_TEST})
            (dice_.one_in(2) ? glEnable : glDisable)(name);
        glUniform4f(uniform("given"), usually(unit(), 4), usually(unit(), 4), unit(), unit());
        glBlendFuncSeparate(dice_.pick(kFactors), dice_.pick(kFactors), dice_.pick(kFactors),
                            dice_.pick(kFactors));
        glBlendEquationSeparate(dice_.pick(kEquations), dice_.pick(kEquations));
        if (dice_.one_in(3))
            glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
        glBlendColor(unit(), unit(), unit(), unit());
        glLogicOp(GL_CLEAR + dice_.below(16));
        glColorMask(!dice_.one_in(8), !dice_.one_in(8), !dice_.one_in(8), !dice_.one_in(8));
        glDepthFunc(dice_.one_in(2) ? GL_LESS : GL_NEVER + dice_.below(8));
        glDepthMask(!dice_.one_in(4));
        for (const GLenum face : {GL_FRONT, GL_BACK}) {
            glStencilFuncSeparate(face, GL_NEVER + dice_.below(8), GLint(dice_.below(3)), dice_.word());
            glStencilOpSeparate(face, dice_.pick(kStencilOps), dice_.pick(kStencilOps),
                                dice_.pick(kStencilOps));
            glPolygonMode(face, dice_.one_in(8) ? GL_POINT + dice_.below(2) : GL_FILL);
        }
        glScissor(GLint(dice_.below(70)), GLint(dice_.below(70)), GLint(dice_.below(99)),
                  GLint(dice_.below(99)));
        glPolygonOffset(4 * unit(), 900 * unit());
        glLineWidth(dice_.one_in(2) ? 1 : 0.5F + 6 * unit());
        glPointSize(0.5F + 12 * unit());
        glLineStipple(2, dice_.word());
        glSampleCoverage(unit(), dice_.one_in(2));
        glMinSampleShading(1);
    }

    /// Many small primitives, in several chunks and packed warps, or a few large ones.
    void draw_primitives()
    {
        const bool small = dice_.one_in(2);
        const float reach = small ? 0.15F : 3;
        std::vector<float> vertices;
        std::array<float, 2> centre{};
        for (uint32_t i = 0, count = small ? 1500 : 12; i < count; ++i) {
            const float step = i % 3 == 0 ? 0.3F : 0;
            for (float& coordinate : centre)
                coordinate = std::clamp(coordinate + step * (unit() - 0.5F), -1.0F, 1.0F);
            const float w = 0.5F + unit();
            for (const float value :
                 {w * (centre[0] + reach * (unit() - 0.5F)), w * (centre[1] + reach * (unit() - 0.5F)),
                  w * (2.1F * unit() - 1.05F), w, unit(), unit(), unit(), unit()})
                vertices.push_back(usually(value, 400));
        }
        for (const GLuint attribute : {0, 2}) {
            glVertexAttribPointer(attribute, 4, GL_FLOAT, GL_FALSE, 32,
                                  vertices.data() + size_t{2} * attribute);
            glEnableVertexAttribArray(attribute);
        }
        glDrawArrays(dice_.one_in(2) ? GL_TRIANGLES : dice_.below(GL_POLYGON), 0,
                     GLsizei(vertices.size() / 8));
    }

    fuzz::Dice dice_;
    const int width_ = int(40 + dice_.below(110));
    const int height_ = int(40 + dice_.below(60));
    bool integer_ = false;
    GLuint next_unit_ = 0;
};

} // namespace

SceneResult draw_random_scene(uint32_t seed)
{
    return Scene(seed).draw();
}

} // namespace mygpu::harness
