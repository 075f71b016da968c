// SPDX-License-Identifier: MIT
// Pixels that are read back, uploaded or resolved, whole or a few at a time.
#include "bench/cliffs/cliffs.h"

#include <memory>

namespace mygpu::bench {
namespace {

using namespace harness;

struct Layout {
    const char* name;
    GLenum color_format;
    GLenum format;
    GLenum type;
};

constexpr size_t kLargestPicture_B = size_t{16} * kWidthPx * kHeightPx;

/// Leaves no tile of the bound framebuffer in one colour, depth or stencil value.
void paint()
{
    use_filter("void main() { result = vec4(uv, 0.5, 1); gl_FragDepth = 0.25 + 0.5 * uv.x;"
               "if (int(gl_FragCoord.x) % 32 == 31) discard; }");
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_ALWAYS, 200, 0xff);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    draw_rectangle();
}

/// Reads a picture four times, in pieces of a size, with a small draw before each time.
Frame read_back(const Layout& layout, bool into_buffer, int width_px, int height_px, int pieces)
{
    Canvas(kWidthPx, kHeightPx, {layout.color_format}, GL_DEPTH24_STENCIL8).bind();
    paint();
    const auto bytes = std::make_shared<std::vector<uint8_t>>(kLargestPicture_B);
    if (into_buffer)
        make_buffer(GL_PIXEL_PACK_BUFFER, nullptr, kLargestPicture_B, GL_STREAM_READ);
    const auto read = [=] {
        for (int round = 0; round < 4; ++round) {
            draw_rectangle(0.98f, 0.98f);
            for (int i = 0; i < pieces; ++i)
                glReadPixels(i * 37 % (kWidthPx - width_px + 1), i % (kHeightPx - height_px + 1), width_px,
                             height_px, layout.format, layout.type, into_buffer ? nullptr : bytes->data());
        }
    };
    return {read, [=] {
                if (into_buffer)
                    glGetBufferSubData(GL_PIXEL_PACK_BUFFER, 0, kLargestPicture_B, bytes->data());
                glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
                const GLenum format = layout.format == GL_DEPTH_COMPONENT || layout.format == GL_STENCIL_INDEX
                                          ? GL_RED
                                          : layout.format;
                const GLuint copy = make_image(GL_RGBA8, width_px, height_px);
                glTextureSubImage2D(copy, 0, 0, 0, width_px, height_px, format, layout.type, bytes->data());
                show_texture(copy);
            }};
}

Frame upload_from_buffer()
{
    const GLuint texture = make_image(GL_RGBA8, kWidthPx, kHeightPx);
    make_buffer(GL_PIXEL_UNPACK_BUFFER, waves(kWidthPx, kHeightPx, 0).pixels);
    return {[=] {
                for (int round = 0; round < 4; ++round)
                    glTextureSubImage2D(texture, 0, 0, 0, kWidthPx, kHeightPx, GL_RGBA, GL_UNSIGNED_BYTE,
                                        nullptr);
            },
            [=] { show_texture(texture); }};
}

/// Resolves a square of a multisampled 1080p picture, as a pick, a damaged area or a small camera does.
Frame resolve(int side_px)
{
    const Canvas resolved(1920, 1080, {GL_RGBA8}, GL_DEPTH24_STENCIL8);
    resolved.bind();
    glClear(GL_COLOR_BUFFER_BIT);
    const Target samples(1920, 1080, 4);
    paint();
    return {[=] {
                for (int round = 0; round < 40; ++round) {
                    glBlitNamedFramebuffer(samples.framebuffer(), resolved.framebuffer, 0, 0, side_px,
                                           side_px, 0, 0, side_px, side_px,
                                           GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT, GL_NEAREST);
                    glFinish();
                }
            },
            [=] { show_texture(resolved.colors[0]); }};
}

} // namespace

std::vector<Scene> transfer_cliffs()
{
    const Layout rgb = {"rgb", GL_RGBA8, GL_RGB, GL_UNSIGNED_BYTE};
    const Layout depth = {"depth", GL_RGBA8, GL_DEPTH_COMPONENT, GL_FLOAT};
    std::vector<Scene> cases = {
        {"read-rows", [=] { return read_back(rgb, false, kWidthPx, 1, kHeightPx); }},
        {"read-single-depths", [=] { return read_back(depth, false, 1, 1, 1000); }},
        {"upload-from-buffer", upload_from_buffer},
        {"resolve-one-pixel", [] { return resolve(1); }},
        {"resolve-corner", [] { return resolve(84); }},
    };
    for (const Layout& layout : {Layout{"rgba", GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE}, rgb,
                                 Layout{"floats", GL_RGBA32F, GL_RGBA, GL_FLOAT}, depth,
                                 Layout{"stencil", GL_RGBA8, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE}}) {
        for (const bool into_buffer : {false, true})
            cases.push_back({std::string("read-") + layout.name + (into_buffer ? "-into-buffer" : ""),
                             [=] { return read_back(layout, into_buffer, kWidthPx, kHeightPx, 1); }});
    }
    return cases;
}

} // namespace mygpu::bench
