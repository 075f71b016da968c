// SPDX-License-Identifier: MIT
// Each internal format with each kind of pixel that it takes: a pixel buffer must give the bytes that client
// memory does. GL leaves the rounding of conversions open, so the two routes are compared with each other.
#include <cstdlib>
#include <cstring>

#include "tests/render/transfers.h"

namespace mygpu::harness {
namespace {

using Enums = std::vector<GLenum>;
using Pixels = std::vector<Pixel>;

constexpr Box kImage = {{}, {12, 4, 1}};
constexpr int kPixelCount = kImage.extent[0] * kImage.extent[1];

Pixels each_with_each(const Enums& formats, const Enums& types, Pixels pixels = {})
{
    for (const GLenum format : formats) {
        for (const GLenum type : types)
            pixels.push_back({format, type});
    }
    return pixels;
}

const Enums kIntegerTypes = {GL_UNSIGNED_BYTE, GL_BYTE, GL_UNSIGNED_SHORT, GL_SHORT, GL_UNSIGNED_INT, GL_INT};
const Enums kPlainTypes = {GL_UNSIGNED_BYTE, GL_BYTE, GL_UNSIGNED_SHORT, GL_SHORT,
                           GL_UNSIGNED_INT,  GL_INT,  GL_HALF_FLOAT,     GL_FLOAT};
const Enums kTypesOfThree = {GL_UNSIGNED_BYTE_3_3_2, GL_UNSIGNED_BYTE_2_3_3_REV, GL_UNSIGNED_SHORT_5_6_5,
                             GL_UNSIGNED_SHORT_5_6_5_REV};
const Enums kTypesOfFour = {GL_UNSIGNED_SHORT_4_4_4_4,  GL_UNSIGNED_SHORT_4_4_4_4_REV,
                            GL_UNSIGNED_SHORT_5_5_5_1,  GL_UNSIGNED_SHORT_1_5_5_5_REV,
                            GL_UNSIGNED_INT_8_8_8_8,    GL_UNSIGNED_INT_8_8_8_8_REV,
                            GL_UNSIGNED_INT_10_10_10_2, GL_UNSIGNED_INT_2_10_10_10_REV};

Pixels color_pixels()
{
    Pixels pixels = {{GL_RGB, GL_UNSIGNED_INT_10F_11F_11F_REV}, {GL_RGB, GL_UNSIGNED_INT_5_9_9_9_REV}};
    pixels = each_with_each({GL_RGB}, kTypesOfThree, pixels);
    pixels = each_with_each({GL_RGBA, GL_BGRA}, kTypesOfFour, pixels);
    return each_with_each({GL_RED, GL_GREEN, GL_ALPHA, GL_RG, GL_RGB, GL_BGR, GL_RGBA, GL_BGRA, GL_ABGR_EXT,
                           GL_LUMINANCE, GL_LUMINANCE_ALPHA},
                          kPlainTypes, pixels);
}

Pixels integer_pixels()
{
    Pixels pixels = each_with_each({GL_RGB_INTEGER}, kTypesOfThree);
    pixels = each_with_each({GL_RGBA_INTEGER, GL_BGRA_INTEGER}, kTypesOfFour, pixels);
    return each_with_each({GL_RED_INTEGER, GL_BLUE_INTEGER, GL_ALPHA_INTEGER, GL_RG_INTEGER, GL_RGB_INTEGER,
                           GL_RGBA_INTEGER, GL_BGRA_INTEGER, GL_LUMINANCE_INTEGER_EXT,
                           GL_LUMINANCE_ALPHA_INTEGER_EXT},
                          kIntegerTypes, pixels);
}

/// Random bits, which include NaNs and denormals, with ordinary values and extremes among them.
Bytes awkward_pixels(Pixel pixel, uint32_t seed)
{
    const int element_B = pixel.element_B();
    Bytes bytes = random_bytes(size_t(kPixelCount) * pixel.size_B(), seed);
    const bool is_float = pixel.type == GL_FLOAT || pixel.type == GL_FLOAT_32_UNSIGNED_INT_24_8_REV;
    for (size_t element = 0; element < bytes.size() / element_B; ++element) {
        uint8_t* const at = &bytes[element * element_B];
        if (element % 11 == 0) {
            std::memset(at, 0, element_B);
            at[element_B - 1] = 0x80;
        } else if (element % 11 == 1) {
            std::memset(at, 0xfe, element_B);
        } else if (element % 11 == 2) {
            at[element_B - 1] |= 0x7f;
        } else if (element % 11 < 9 && is_float) {
            const float value = float(at[0] + 256 * at[1]) / 50000 - 0.15F;
            std::memcpy(at, &value, sizeof value);
        } else if (element % 11 < 5) {
            std::memset(at + 1, 0, element_B - 1);
        }
    }
    return bytes;
}

class TransferFormats : public TransferTest {
protected:
    /// `widest` holds every value of the internal formats. All pairs take too long for every run, so each
    /// format meets a share of the pixels; MYGPU_TEST_ALL=1 runs the rest.
    void sweep(const Enums& internal_formats, const Pixels& pixels, Pixel widest, GLenum attachment)
    {
        const size_t share = std::getenv("MYGPU_TEST_ALL") != nullptr ? 1 : pixels.size() / 8 | 1;
        glCreateFramebuffers(1, &framebuffer_);
        glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer_);
        attachment_ = attachment;
        for (size_t i = 0; i < internal_formats.size(); ++i) {
            GLint format = 0;
            GLint type = 0;
            glGetInternalformativ(GL_TEXTURE_2D, internal_formats[i], GL_TEXTURE_IMAGE_FORMAT, 1, &format);
            glGetInternalformativ(GL_TEXTURE_2D, internal_formats[i], GL_TEXTURE_IMAGE_TYPE, 1, &type);
            for (size_t j = 0; j < pixels.size(); ++j) {
                const bool is_own = pixels[j].format == GLenum(format) && pixels[j].type == GLenum(type);
                if (is_own || (i + j) % share == 0)
                    compare_routes(internal_formats[i], pixels[j], widest);
            }
        }
    }

private:
    static GLuint upload(Route route, GLenum internal_format, Pixel pixel, const Bytes& bytes)
    {
        GLuint texture = 0;
        glGenTextures(1, &texture);
        glBindTexture(GL_TEXTURE_2D, texture);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
        unpack(route, bytes, 0, [&](const void* data) {
            glTexImage2D(GL_TEXTURE_2D, 0, GLint(internal_format), kImage.extent[0], kImage.extent[1], 0,
                         pixel.format, pixel.type, data);
        });
        return texture;
    }

    void compare_downloads(GLuint texture, Pixel pixel, const std::string& pair) const
    {
        const auto agree = [&](const std::function<void(void*)>& read) {
            const size_t size_B = size_t(kPixelCount) * pixel.size_B();
            return same_bytes(pack(Route::PixelBuffer, size_B, 0, read),
                              pack(Route::ClientMemory, size_B, 0, read));
        };
        EXPECT_TRUE(agree([&](void* data) { read_box(texture, 0, kImage, pixel, data); }))
            << "glGetTexImage of " << pair;
        glNamedFramebufferTexture(framebuffer_, attachment_, texture, 0);
        if (glCheckFramebufferStatus(GL_READ_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
            return;
        for (const GLenum clamp : {GL_TRUE, GL_FALSE}) {
            glClampColor(GL_CLAMP_READ_COLOR, clamp);
            EXPECT_TRUE(agree([&](void* data) {
                glReadPixels(0, 0, kImage.extent[0], kImage.extent[1], pixel.format, pixel.type, data);
            })) << "glReadPixels of "
                << pair << ", clamp " << clamp;
        }
    }

    void compare_routes(GLenum internal_format, Pixel pixel, Pixel widest) const
    {
        const std::string pair =
            (testing::Message() << "internal format 0x" << std::hex << internal_format << ", " << pixel)
                .GetString();
        const Bytes bytes = awkward_pixels(pixel, internal_format);
        const std::array textures = {
            upload(Route::ClientMemory, internal_format, pixel, bytes),
            upload(Route::PixelBuffer, internal_format, pixel, bytes),
            upload(Route::ClientMemory, internal_format, widest, awkward_pixels(widest, pixel.type))};
        for (const Pixel view : {pixel, widest}) {
            EXPECT_TRUE(
                same_bytes(read_box(textures[1], 0, kImage, view), read_box(textures[0], 0, kImage, view)))
                << "glTexImage of " << pair;
        }
        compare_downloads(textures[0], pixel, pair);
        compare_downloads(textures[2], pixel, pair);
        glDeleteTextures(textures.size(), textures.data());
        EXPECT_EQ(glGetError(), GLenum(GL_NO_ERROR)) << pair;
    }

    GLuint framebuffer_ = 0;
    GLenum attachment_ = GL_NONE;
};

constexpr Pixel kFloats = {GL_RGBA, GL_FLOAT};

TEST_F(TransferFormats, Normalised)
{
    sweep({GL_R8, GL_RG8, GL_RGB8, GL_RGBA8, GL_R16, GL_RG16, GL_RGB16, GL_RGBA16, GL_R3_G3_B2, GL_RGB565,
           GL_RGBA4, GL_RGB5_A1, GL_RGB10, GL_RGB10_A2, GL_SRGB8, GL_SRGB8_ALPHA8},
          color_pixels(), kFloats, GL_COLOR_ATTACHMENT0);
}

TEST_F(TransferFormats, SignedAndFloat)
{
    sweep({GL_R8_SNORM, GL_RGB8_SNORM, GL_RGBA8_SNORM, GL_RG16_SNORM, GL_RGB16_SNORM, GL_RGBA16_SNORM,
           GL_R16F, GL_RGB16F, GL_RGBA16F, GL_R32F, GL_RG32F, GL_RGB32F, GL_RGBA32F, GL_R11F_G11F_B10F,
           GL_RGB9_E5},
          color_pixels(), kFloats, GL_COLOR_ATTACHMENT0);
}

TEST_F(TransferFormats, LuminanceIntensityAndAlpha)
{
    sweep({GL_ALPHA8, GL_LUMINANCE8, GL_LUMINANCE8_ALPHA8, GL_INTENSITY8, GL_LUMINANCE4_ALPHA4, GL_ALPHA16,
           GL_LUMINANCE16_ALPHA16, GL_SLUMINANCE8, GL_SLUMINANCE8_ALPHA8, GL_LUMINANCE8_SNORM,
           GL_INTENSITY16_SNORM, GL_ALPHA8_SNORM, GL_LUMINANCE8_ALPHA8_SNORM, GL_INTENSITY16F_ARB,
           GL_ALPHA16F_ARB, GL_LUMINANCE_ALPHA16F_ARB, GL_LUMINANCE32F_ARB, GL_INTENSITY32F_ARB},
          color_pixels(), kFloats, GL_COLOR_ATTACHMENT0);
}

TEST_F(TransferFormats, CompressedOnTheWay)
{
    sweep({GL_COMPRESSED_RGBA_S3TC_DXT5_EXT, GL_COMPRESSED_SRGB_S3TC_DXT1_EXT, GL_COMPRESSED_SIGNED_RG_RGTC2,
           GL_COMPRESSED_LUMINANCE_ALPHA_LATC2_EXT},
          color_pixels(), kFloats, GL_COLOR_ATTACHMENT0);
}

TEST_F(TransferFormats, Integer)
{
    sweep({GL_R8I, GL_RGBA8I, GL_RG16I, GL_RGB16I, GL_R32I, GL_RGBA32I, GL_LUMINANCE_ALPHA8I_EXT},
          integer_pixels(), {GL_RGBA_INTEGER, GL_INT}, GL_COLOR_ATTACHMENT0);
    sweep({GL_RG8UI, GL_RGBA8UI, GL_R16UI, GL_RGBA16UI, GL_RGB32UI, GL_RGBA32UI, GL_RGB10_A2UI,
           GL_ALPHA16UI_EXT, GL_INTENSITY32UI_EXT},
          integer_pixels(), {GL_RGBA_INTEGER, GL_UNSIGNED_INT}, GL_COLOR_ATTACHMENT0);
}

TEST_F(TransferFormats, DepthAndStencil)
{
    const Pixels depths = each_with_each({GL_DEPTH_COMPONENT}, kPlainTypes);
    const Pixels both =
        each_with_each({GL_DEPTH_STENCIL}, {GL_UNSIGNED_INT_24_8, GL_FLOAT_32_UNSIGNED_INT_24_8_REV});
    sweep({GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT24, GL_DEPTH_COMPONENT32, GL_DEPTH_COMPONENT32F}, depths,
          depths.back(), GL_DEPTH_ATTACHMENT);
    sweep({GL_DEPTH24_STENCIL8, GL_DEPTH32F_STENCIL8}, depths, depths.back(), GL_DEPTH_STENCIL_ATTACHMENT);
    sweep({GL_DEPTH24_STENCIL8, GL_DEPTH32F_STENCIL8}, both, both.back(), GL_DEPTH_STENCIL_ATTACHMENT);
    sweep({GL_STENCIL_INDEX8}, each_with_each({GL_STENCIL_INDEX}, kIntegerTypes),
          {GL_STENCIL_INDEX, GL_UNSIGNED_BYTE}, GL_STENCIL_ATTACHMENT);
}

TEST_F(TransferFormats, StencilValuesWidenToTheTypeAskedFor)
{
    constexpr Box kTwo = {{}, {2, 1, 1}};
    const GLuint texture = make_storage(GL_TEXTURE_2D, GL_STENCIL_INDEX8, kTwo.extent);
    write_box(texture, 2, 0, kTwo, {GL_STENCIL_INDEX, GL_UNSIGNED_BYTE}, Bytes{3, 200}.data());
    for (const Route route : kRoutes) {
        const Bytes got = pack(route, 8, 0, [&](void* data) {
            read_box(texture, 0, kTwo, {GL_STENCIL_INDEX, GL_UNSIGNED_INT}, data);
        });
        EXPECT_TRUE(same_bytes(got, {3, 0, 0, 0, 200, 0, 0, 0})) << route;
    }
}

TEST_F(TransferFormats, SwappedBytes)
{
    PixelStore{.swap_bytes = true}.apply();
    sweep({GL_RGBA8, GL_RG16F, GL_RGB10_A2}, color_pixels(), kFloats, GL_COLOR_ATTACHMENT0);
    sweep({GL_RGBA8UI}, integer_pixels(), {GL_RGBA_INTEGER, GL_UNSIGNED_INT}, GL_COLOR_ATTACHMENT0);
}

TEST_F(TransferFormats, ScaleAndBias)
{
    glPixelTransferf(GL_RED_SCALE, 0.5);
    glPixelTransferf(GL_GREEN_BIAS, 0.25);
    glPixelTransferf(GL_DEPTH_SCALE, 0.5);
    glPixelTransferi(GL_INDEX_OFFSET, 3);
    sweep({GL_RGBA8, GL_RGBA32F}, color_pixels(), kFloats, GL_COLOR_ATTACHMENT0);
    const Pixels depths = each_with_each({GL_DEPTH_COMPONENT}, kPlainTypes);
    sweep({GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT32F}, depths, depths.back(), GL_DEPTH_ATTACHMENT);
    const Pixel stencil = {GL_STENCIL_INDEX, GL_UNSIGNED_BYTE};
    sweep({GL_STENCIL_INDEX8}, {stencil}, stencil, GL_STENCIL_ATTACHMENT);
}

} // namespace
} // namespace mygpu::harness
