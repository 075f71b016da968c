// SPDX-License-Identifier: MIT
// EGL's calls for dma-bufs, and pictures to put in them.
#include "tests/render/dma_buf.h"

#include <sys/mman.h>

namespace mygpu::harness {

GLuint import(const DmaBuf& buffer, GLenum target, std::vector<EGLAttrib> more)
{
    more.insert(more.end(),
                {EGL_WIDTH, kSide_px, EGL_HEIGHT, kSide_px, EGL_LINUX_DRM_FOURCC_EXT, buffer.fourcc,
                 EGL_DMA_BUF_PLANE0_FD_EXT, buffer.fd, EGL_DMA_BUF_PLANE0_OFFSET_EXT, buffer.offset_B,
                 EGL_DMA_BUF_PLANE0_PITCH_EXT, buffer.stride_B});
    if (buffer.modifier != DRM_FORMAT_MOD_LINEAR) {
        more.insert(more.end(), {EGL_DMA_BUF_PLANE0_MODIFIER_LO_EXT, EGLAttrib(buffer.modifier & UINT32_MAX),
                                 EGL_DMA_BUF_PLANE0_MODIFIER_HI_EXT, EGLAttrib(buffer.modifier >> 32)});
    }
    more.push_back(EGL_NONE);
    EGLImage image =
        eglCreateImage(eglGetCurrentDisplay(), nullptr, EGL_LINUX_DMA_BUF_EXT, nullptr, more.data());
    if (!image)
        return 0;
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    EGL_FUNCTION(glEGLImageTargetTexture2DOES, void (*)(GLenum, void*))(target, image);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    eglDestroyImage(eglGetCurrentDisplay(), image);
    return texture;
}

DmaBuf export_texture(GLuint texture)
{
    EGLDisplay display = eglGetCurrentDisplay();
    EGLImage image = eglCreateImage(display, eglGetCurrentContext(), EGL_GL_TEXTURE_2D,
                                    reinterpret_cast<EGLClientBuffer>(uintptr_t{texture}), nullptr);
    DmaBuf buffer;
    int planes = 0;
    EGL_FUNCTION(eglExportDMABUFImageQueryMESA, PFNEGLEXPORTDMABUFIMAGEQUERYMESAPROC)
    (display, image, &buffer.fourcc, &planes, &buffer.modifier);
    EGL_FUNCTION(eglExportDMABUFImageMESA, PFNEGLEXPORTDMABUFIMAGEMESAPROC)
    (display, image, &buffer.fd, &buffer.stride_B, &buffer.offset_B);
    eglDestroyImage(display, image);
    return buffer;
}

void draw_with(const std::string& declarations, const std::string& color)
{
    use_program("attribute vec4 position; varying vec2 uv; void main() { gl_Position = position; uv = "
                "position.xy * .5 + .5; }",
                declarations + "\nprecision highp float; varying vec2 uv; void main() { gl_FragColor = " +
                    color + "; }");
    draw_rectangle();
}

Color gradient(int x, int y)
{
    return {uint8_t(x), uint8_t(y), 0};
}

void draw_gradient()
{
    draw_with("", "vec4(mod(floor(gl_FragCoord.xy), 256.) / 255., 0, 1)");
}

Image sample(GLuint texture, GLenum target)
{
    const Target result(kSide_px, kSide_px);
    glBindTexture(target, texture);
    draw_with(target == GL_TEXTURE_2D
                  ? "uniform sampler2D image;"
                  : "#extension GL_OES_EGL_image_external : require\nuniform samplerExternalOES image;",
              "texture2D(image, uv)");
    return result.read();
}

Image read_mapped(const DmaBuf& buffer)
{
    const size_t size_B = buffer.offset_B + size_t{kSide_px} * buffer.stride_B;
    void* const bytes = mmap(nullptr, size_B, PROT_READ, MAP_SHARED, buffer.fd, 0);
    if (bytes == MAP_FAILED)
        throw std::runtime_error("the dma-buf cannot be mapped");
    const Image image = Image::painted(kSide_px, kSide_px, [&](int x, int y) {
        return static_cast<const Color*>(bytes)[(buffer.offset_B + y * buffer.stride_B) / 4 + x];
    });
    munmap(bytes, size_B);
    return image;
}

} // namespace mygpu::harness
