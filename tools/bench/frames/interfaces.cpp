// SPDX-License-Identifier: MIT
// Frames of terminals, toolkits, video players and picture viewers.
#include "bench/frames/frames.h"
#include "bench/frames/parts.h"

#include <array>
#include <cmath>

namespace mygpu::bench {
namespace {

using namespace harness;

constexpr const char* kCopy = "uniform sampler2D source; void main() { result = texture(source, uv); }";

// A terminal of 160x45 cells. Its vertices are sent anew, and each glyph is blended from an atlas of one
// channel.
Frame text()
{
    make_texture(Image::painted(128, 256,
                                [](int x, int y) {
                                    const int glyph = x / 8 + y / 16 * 16;
                                    const float ink = std::sin(float(x % 8 * (glyph % 3 + 1)) * 0.4f) *
                                                      std::sin(float(y % 16 * (glyph % 5 + 1)) * 0.2f);
                                    return Color{uint8_t(255 * ink * ink)};
                                }),
                 GL_LINEAR, GL_R8);
    std::vector<float> vertices;
    for (int cell = 0; cell < 160 * 45; ++cell) {
        const int glyph = cell * 37 % 251, row = cell / 160;
        for (int corner : {0, 1, 2, 2, 1, 3}) {
            const int right = corner & 1, top = corner >> 1;
            vertices.insert(vertices.end(), {float(cell % 160 + right) / 80 - 1, float(row + top) / 22.5f - 1,
                                             float(glyph % 16 + right) / 16, float((glyph >> 4) + top) / 16,
                                             float(cell >> 3) / 7});
        }
    }
    make_buffer(GL_ARRAY_BUFFER, vertices);
    set_attributes({4, 1});
    use_shaders(R"(
        in vec4 position;
        layout(location = 1) in float hue;
        out vec2 uv;
        out vec3 ink;
        void main() { gl_Position = vec4(position.xy, 0, 1); uv = position.zw; ink = rainbow(fract(hue)); })",
                "uniform sampler2D atlas; in vec2 uv; in vec3 ink;"
                "void main() { result = vec4(ink, texture(atlas, uv).r); }");
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    return [=] {
        glBufferData(GL_ARRAY_BUFFER, GLsizeiptr(vertices.size() * sizeof(float)), vertices.data(),
                     GL_STREAM_DRAW);
        glDrawArrays(GL_TRIANGLES, 0, GLsizei(vertices.size() / 5));
    };
}

// A 1080p frame in three planes goes through a pixel buffer, and is converted to RGB and scaled.
Frame video()
{
    struct Plane {
        int width_px;
        int height_px;
        GLuint texture = 0;
        std::vector<uint8_t> bytes = {};
    };
    std::array<Plane, 3> planes = {{{1920, 1080}, {960, 540}, {960, 540}}};
    for (int unit = 0; Plane & plane : planes) {
        for (Color color : waves(plane.width_px, plane.height_px, unit).pixels)
            plane.bytes.push_back(color.r);
        plane.texture = make_image(GL_R8, plane.width_px, plane.height_px);
        glBindTextureUnit(unit++, plane.texture);
    }
    use_filter(R"(
        layout(binding = 0) uniform sampler2D planes[3];
        void main() {
            vec3 yuv = vec3(texture(planes[0], uv).r, texture(planes[1], uv).r, texture(planes[2], uv).r);
            result = vec4(mat3(1.164, 1.164, 1.164, 0, -0.213, 2.112, 1.793, -0.533, 0) * (yuv - vec3(0.063, 0.5, 0.5)), 1);
        })");
    make_buffer(GL_PIXEL_UNPACK_BUFFER, nullptr, 0);
    return [=] {
        for (const Plane& plane : planes) {
            glBufferData(GL_PIXEL_UNPACK_BUFFER, GLsizeiptr(plane.bytes.size()), plane.bytes.data(),
                         GL_STREAM_DRAW);
            glTextureSubImage2D(plane.texture, 0, 0, 0, plane.width_px, plane.height_px, GL_RED,
                                GL_UNSIGNED_BYTE, nullptr);
        }
        draw_rectangle();
    };
}

// An overview of four windows: each has changed, so its mipmaps are made again before it is shown small.
Frame mipmaps()
{
    const Image contents = waves(1600, 1000, 0);
    std::vector<GLuint> windows;
    for (GLenum format : {GL_RGBA8, GL_RGBA8, GL_RGBA8, GL_SRGB8_ALPHA8})
        windows.push_back(make_texture(contents, GL_LINEAR_MIPMAP_LINEAR, format));
    use_filter(kCopy);
    return [=] {
        for (int i = 0; i < int(windows.size()); ++i) {
            glBindTexture(GL_TEXTURE_2D, windows[i]);
            glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, contents.width, 16, GL_RGBA, GL_UNSIGNED_BYTE,
                            contents.pixels.data());
            glGenerateMipmap(GL_TEXTURE_2D);
            glViewport(80 + i % 2 * 640, 30 + i / 2 * 360, 480, 300);
            draw_rectangle();
        }
    };
}

// Sixty cards of a toolkit. Each is drawn off screen, blurred across and then up, and blended into the
// window.
Frame small_passes()
{
    const Canvas first(96, 96, {GL_RGBA8});
    const Canvas second(96, 96, {GL_RGBA8});
    const GLuint card = use_filter(R"(
        layout(location = 0) uniform float hue;
        void main() {
            float outside = length(max(abs(uv - 0.5) - 0.25, 0.0));
            result = vec4(rainbow(hue), 1) * (1.0 - smoothstep(0.12, 0.14, outside));
        })");
    const GLuint blur = use_filter(R"(
        uniform sampler2D source;
        layout(location = 0) uniform vec2 step;
        void main() {
            result = 0.227 * texture(source, uv) +
                     0.316 * (texture(source, uv + step * 1.38) + texture(source, uv - step * 1.38)) +
                     0.070 * (texture(source, uv + step * 3.23) + texture(source, uv - step * 3.23));
        })");
    const GLuint copy = use_filter(kCopy);
    glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    return [=, back = way_back()] {
        const auto blur_into = [](const Canvas& to, const Canvas& from, float across, float up) {
            to.bind();
            glBindTextureUnit(0, from.colors[0]);
            glUniform2f(0, across / 96, up / 96);
            draw_rectangle();
        };
        for (int i = 0; i < 60; ++i) {
            glDisable(GL_BLEND);
            first.bind();
            glUseProgram(card);
            glUniform1f(0, float(i) / 60);
            draw_rectangle();
            glUseProgram(blur);
            blur_into(second, first, 1, 0);
            blur_into(first, second, 0, 1);
            back();
            glViewport(16 + i % 10 * 128, 12 + i / 10 * 120, 96, 96);
            glEnable(GL_BLEND);
            glUseProgram(copy);
            glBindTextureUnit(0, first.colors[0]);
            draw_rectangle();
        }
    };
}

} // namespace

std::vector<Scene> interfaces()
{
    return {{"text", text}, {"video", video}, {"mipmaps", mipmaps}, {"small-passes", small_passes}};
}

} // namespace mygpu::bench
