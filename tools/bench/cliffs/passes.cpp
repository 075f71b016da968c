// SPDX-License-Identifier: MIT
// Small pieces of work, many times over, in and around large images.
#include "bench/cliffs/cliffs.h"

namespace mygpu::bench {
namespace {

using namespace harness;

/// A thousand small draws, each followed by something that can end a pass.
Frame between_draws(const Frame::Step& step)
{
    return in_place([=] {
        for (int i = 0; i < 1000; ++i) {
            draw_dot(i);
            step();
        }
    });
}

Frame glyph_uploads()
{
    make_texture(waves(1024, 1024, 0));
    glEnable(GL_TEXTURE_2D);
    return between_draws([glyph = waves(16, 16, 1)] {
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 16, 16, GL_RGBA, GL_UNSIGNED_BYTE, glyph.pixels.data());
    });
}

GLuint make_layers(int side_px, int layers)
{
    GLuint texture = 0;
    glCreateTextures(GL_TEXTURE_2D_ARRAY, 1, &texture);
    glTextureStorage3D(texture, 1, GL_RGBA8, side_px, side_px, layers);
    glClearTexImage(texture, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    return texture;
}

/// Of one layer, or of all if that is negative.
GLuint make_framebuffer(GLuint texture, int layer)
{
    GLuint framebuffer = 0;
    glCreateFramebuffers(1, &framebuffer);
    if (layer < 0)
        glNamedFramebufferTexture(framebuffer, GL_COLOR_ATTACHMENT0, texture, 0);
    else
        glNamedFramebufferTextureLayer(framebuffer, GL_COLOR_ATTACHMENT0, texture, 0, layer);
    return framebuffer;
}

Frame::Step show_layers(GLuint texture)
{
    return [=] {
        glBindTextureUnit(0, texture);
        glTextureParameteri(texture, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
        glTextureParameteri(texture, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
        use_filter("uniform sampler2DArray layers;"
                   "void main() { result = texture(layers, vec3(uv * vec2(5, 1), floor(uv.x * 5.0))); }");
        draw_rectangle();
    };
}

// Fifty passes, each of one small rectangle, into an image with 512 layers.
Frame many_layers()
{
    const GLuint layers = make_layers(256, 512);
    glBindFramebuffer(GL_FRAMEBUFFER, make_framebuffer(layers, -1));
    glViewport(0, 0, 256, 256);
    return {[] {
                for (int i = 0; i < 50; ++i) {
                    glRectf(0, 0, 0.125f, 0.125f);
                    glFinish();
                }
            },
            show_layers(layers)};
}

// Each of 256 layers is scaled to half its size by a blit of its own.
Frame layer_blits()
{
    constexpr int kLayers = 256;
    const GLuint large = make_layers(64, kLayers);
    const GLuint small = make_layers(32, kLayers);
    std::vector<std::pair<GLuint, GLuint>> blits;
    for (int layer = 0; layer < kLayers; ++layer) {
        glTextureSubImage3D(large, 0, 0, 0, layer, 64, 64, 1, GL_RGBA, GL_UNSIGNED_BYTE,
                            waves(64, 64, layer).pixels.data());
        blits.emplace_back(make_framebuffer(large, layer), make_framebuffer(small, layer));
    }
    return {[=] {
                for (const auto& [from, to] : blits)
                    glBlitNamedFramebuffer(from, to, 0, 0, 64, 64, 0, 0, 32, 32, GL_COLOR_BUFFER_BIT,
                                           GL_LINEAR);
            },
            show_layers(small)};
}

// A hundred thumbnails, each drawn in a pass of its own from a corner of a large compressed texture.
Frame compressed_atlas()
{
    constexpr int kSide = 2048;
    const GLuint atlas = make_image(GL_COMPRESSED_RGBA8_ETC2_EAC, kSide, kSide);
    const std::vector<uint8_t> blocks(size_t{kSide} * kSide, 0x94);
    glCompressedTextureSubImage2D(atlas, 0, 0, 0, kSide, kSide, GL_COMPRESSED_RGBA8_ETC2_EAC,
                                  GLsizei(blocks.size()), blocks.data());
    glBindTextureUnit(0, atlas);
    use_filter("uniform sampler2D atlas; void main() { result = texture(atlas, uv / 32.0); }");
    std::vector<Canvas> thumbnails;
    while (thumbnails.size() < 100)
        thumbnails.push_back(Canvas(64, 64, {GL_RGBA8}));
    return {[=] {
                for (const Canvas& thumbnail : thumbnails) {
                    thumbnail.bind();
                    draw_rectangle();
                }
            },
            [=] { show_texture(thumbnails.back().colors[0]); }};
}

} // namespace

std::vector<Scene> pass_cliffs()
{
    const auto fence = [] { glDeleteSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0)); };
    return {
        {"flushes", [] { return between_draws(glFlush); }},
        {"fences", [=] { return between_draws(fence); }},
        {"glyph-uploads", glyph_uploads},
        {"many-layers", many_layers},
        {"layer-blits", layer_blits},
        {"compressed-atlas", compressed_atlas},
    };
}

} // namespace mygpu::bench
