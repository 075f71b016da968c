// SPDX-License-Identifier: MIT
// A product of matrices, and the main ways to sample a texture.
#include "bench/rates/rates.h"

#include "bench/frames/parts.h"

namespace mygpu::bench {
namespace {

using namespace harness;

constexpr int kOrder = 512;
constexpr int kTaps = 8;
constexpr int kSide = 512;

/// Each pixel adds up some `samples` of a sampler, at places `at` that move by about 1.4 texels a pixel.
Frame sample(const std::string& sampler, const std::string& expression)
{
    use_filter("uniform " + sampler + " source; const int kTaps = " + std::to_string(kTaps) + R"(;
        void main() {
            result = vec4(0);
            for (int tap = 0; tap < kTaps; ++tap) {
                vec2 at = mat2(3.4, 0.3, -0.2, 1.9) * uv + float(tap) * vec2(0.013, 0.021);
                result += vec4()" +
               expression + R"() / float(kTaps);
            }
        })");
    return {[] { draw_rectangle(); }, [] {}};
}

Frame sample_flat(GLenum format, GLenum filter, const char* place = "at", float anisotropy = 1)
{
    make_texture(waves(kSide, kSide, 0), filter, format);
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY, anisotropy);
    return sample("sampler2D", std::string("texture(source, ") + place + ")");
}

/// `depth` is that of the data: slices, or faces.
void bind_waves(GLenum target, GLenum format, int side_px, int depth)
{
    GLuint texture = 0;
    glCreateTextures(target, 1, &texture);
    if (target == GL_TEXTURE_3D)
        glTextureStorage3D(texture, 1, format, side_px, side_px, depth);
    else
        glTextureStorage2D(texture, 1, format, side_px, side_px);
    for (int slice = 0; slice < depth; ++slice)
        glTextureSubImage3D(texture, 0, 0, 0, slice, side_px, side_px, 1, GL_RGBA, GL_UNSIGNED_BYTE,
                            waves(side_px, side_px, 0).pixels.data());
    glTextureParameteri(texture, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glBindTextureUnit(0, texture);
}

Frame sample_volume()
{
    bind_waves(GL_TEXTURE_3D, GL_R16, 128, 128);
    return sample("sampler3D", "texture(source, vec3(at, at.x * 0.3 + at.y * 0.4))");
}

Frame sample_cube()
{
    bind_waves(GL_TEXTURE_CUBE_MAP, GL_SRGB8_ALPHA8, kSide, 6);
    glEnable(GL_TEXTURE_CUBE_MAP_SEAMLESS);
    return sample("samplerCube", "texture(source, vec3(at - vec2(1.6, 1.1), 0.7))");
}

Frame sample_shadow()
{
    std::vector<uint8_t> depths;
    for (Color color : waves(kSide, kSide, 0).pixels)
        depths.push_back(color.r);
    const GLuint map = make_image(GL_DEPTH_COMPONENT24, kSide, kSide);
    glTextureSubImage2D(map, 0, 0, 0, kSide, kSide, GL_DEPTH_COMPONENT, GL_UNSIGNED_BYTE, depths.data());
    glTextureParameteri(map, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    glBindTextureUnit(0, map);
    return sample("sampler2DShadow", "texture(source, vec3(at * 0.28, 0.5))");
}

} // namespace

std::vector<Scene> rates()
{
    const auto samples = [](const char* name, std::function<Frame()> prepare) {
        return Scene{
            .name = name, .prepare = std::move(prepare), .work = double{kTaps} * kWidthPx * kHeightPx};
    };
    return {
        {.name = "matrix",
         .prepare = [] { return square_matrix(kOrder); },
         .work = 2.0 * kOrder * kOrder * kOrder},
        samples("sample-nothing", [] { return sample("sampler2D", "at.xyyx"); }),
        samples("sample-nearest", [] { return sample_flat(GL_RGBA8, GL_NEAREST); }),
        samples("sample-bilinear", [] { return sample_flat(GL_RGBA8, GL_LINEAR); }),
        samples("sample-trilinear", [] { return sample_flat(GL_RGBA8, GL_LINEAR_MIPMAP_LINEAR); }),
        samples("sample-anisotropic-4x",
                [] { return sample_flat(GL_RGBA8, GL_LINEAR_MIPMAP_LINEAR, "at * vec2(1, 4)", 16); }),
        samples("sample-bilinear-srgb", [] { return sample_flat(GL_SRGB8_ALPHA8, GL_LINEAR); }),
        samples("sample-bilinear-half", [] { return sample_flat(GL_RGBA16F, GL_LINEAR); }),
        samples("sample-bilinear-bc1",
                [] { return sample_flat(GL_COMPRESSED_RGB_S3TC_DXT1_EXT, GL_LINEAR); }),
        samples("sample-shadow", sample_shadow),
        samples("sample-volume", sample_volume),
        samples("sample-cube", sample_cube),
    };
}

} // namespace mygpu::bench
