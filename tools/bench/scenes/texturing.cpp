// SPDX-License-Identifier: MIT
// Scenes that are bound by sampling, blending or moving pixels.
#include "bench/scenes/scene.h"

#include <cmath>

namespace mygpu::bench {
namespace {

using namespace harness;

constexpr const char* kShowTexture = R"(#version 120
varying vec2 uv;
uniform sampler2D source;
void main() { gl_FragColor = texture2D(source, uv); }
)";

/// A plane that recedes from the viewer, with four textures on it.
Frame textured_plane(GLenum format, float anisotropy)
{
    use_program(R"(#version 120
        attribute vec4 position;
        varying vec2 uv;
        void main() {
            float w = 5.5 + 4.5 * position.y;
            uv = vec2(position.x * w * 0.5, w * 2.0);
            gl_Position = position * w;
        })",
                R"(#version 120
        varying vec2 uv;
        uniform sampler2D layers[4];
        void main() {
            gl_FragColor = 0.25 * (texture2D(layers[0], uv) + texture2D(layers[1], uv.yx * 0.7) +
                                   texture2D(layers[2], uv * 0.4) + texture2D(layers[3], uv * 1.3));
        })");
    const std::vector<GLint> units = {0, 1, 2, 3};
    glUniform1iv(uniform("layers"), 4, units.data());
    for (GLint unit : units) {
        glActiveTexture(GL_TEXTURE0 + unit);
        make_texture(waves(1024, 1024, unit), GL_LINEAR_MIPMAP_LINEAR, format);
        if (anisotropy > 1)
            glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY, anisotropy);
    }
    return [] { draw_rectangle(); };
}

} // namespace

Image waves(int width_px, int height_px, int phase, uint8_t alpha)
{
    const auto wave = [=](int i, int size, int count) {
        return 60 * std::sin(6.2831853f * float(i * count) / float(size) + float(phase));
    };
    return Image::painted(width_px, height_px, [&](int x, int y) {
        const float across = wave(x, width_px, 3);
        const float up = wave(y, height_px, 2);
        return Color{uint8_t(128 + across + up), uint8_t(128 - across), uint8_t(128 + up - across), alpha};
    });
}

Frame trilinear()
{
    return textured_plane(GL_RGBA8, 1);
}

Frame anisotropic()
{
    return textured_plane(GL_RGBA8, 16);
}

Frame block_compressed()
{
    return textured_plane(GL_COMPRESSED_RGB_S3TC_DXT1_EXT, 1);
}

// A wallpaper under twelve translucent windows, each shown at its own size.
Frame compositor()
{
    use_program(kFlatVertex, kShowTexture);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    const GLuint wallpaper = make_texture(waves(kWidthPx, kHeightPx, 0), GL_LINEAR);
    std::vector<GLuint> windows;
    for (int i = 0; i < 12; ++i)
        windows.push_back(make_texture(waves(640, 400, i, 200), GL_LINEAR));
    return [=] {
        glDisable(GL_BLEND);
        glViewport(0, 0, kWidthPx, kHeightPx);
        glBindTexture(GL_TEXTURE_2D, wallpaper);
        draw_rectangle();
        glEnable(GL_BLEND);
        for (int i = 0; i < int(windows.size()); ++i) {
            glViewport(i * 57, i * 131 % 320, 640, 400);
            glBindTexture(GL_TEXTURE_2D, windows[i]);
            draw_rectangle();
        }
    };
}

// Four video frames go through one texture, each drawn to a quarter of the target.
Frame uploads()
{
    use_program(kFlatVertex, kShowTexture);
    const Image video = waves(kWidthPx, kHeightPx, 0);
    make_texture(video, GL_LINEAR);
    return [=] {
        for (int i = 0; i < 4; ++i) {
            glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, kWidthPx, kHeightPx, GL_RGBA, GL_UNSIGNED_BYTE,
                            video.pixels.data());
            glViewport(i % 2 * kWidthPx / 2, i / 2 * kHeightPx / 2, kWidthPx / 2, kHeightPx / 2);
            draw_rectangle();
        }
    };
}

} // namespace mygpu::bench
