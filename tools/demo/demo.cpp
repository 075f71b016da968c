// SPDX-License-Identifier: MIT
// Renders a still life to a PNG with OpenGL 2.1: a shadow map, a mipmapped floor, blended reflections.
#include "demo/shaders.h"
#include "harness/mesh.h"
#include "harness/objects.h"

#include <array>
#include <cstdio>
#include <exception>

namespace mygpu::demo {
namespace {

using namespace harness;

constexpr int kWidthPx = 1280;
constexpr int kHeightPx = 640;
constexpr int kShadowMapPx = 2048;

struct Object {
    bool is_knot;
    std::array<float, 4> place;
    std::array<float, 4> paint;
};

constexpr std::array kObjects = {
    Object{true, {0, 1.52f, 0, 1}, {1.0f, 0.62f, 0.2f, 1}},
    Object{false, {-3.1f, 0.85f, 0.2f, 0.85f}, {0.9f, 0.92f, 0.95f, 1}},
    Object{false, {2.9f, 0.7f, 0.9f, 0.7f}, {0.75f, 0.02f, 0.03f, 0}},
    Object{false, {-1.65f, 0.33f, 2.3f, 0.33f}, {0.0f, 0.42f, 0.45f, 0}},
    Object{false, {1.55f, 0.24f, 2.7f, 0.24f}, {0.9f, 0.88f, 0.8f, 0}},
    Object{false, {5.2f, 1.0f, -4.5f, 1.0f}, {0.03f, 0.12f, 0.7f, 0.2f}},
    Object{false, {-7.2f, 0.7f, -7.0f, 0.7f}, {0.8f, 0.25f, 0.02f, 0}},
};

void use_shaders(const char* vertex, const char* fragment)
{
    use_program(std::string(kPrelude) + vertex, std::string(kPrelude) + kLighting + fragment);
    glUniform1i(uniform("shadow_map"), 1);
    glUniform1i(uniform("tiles"), 2);
}

struct StillLife {
    Mesh knot = Mesh::knot(400, 48);
    Mesh sphere = Mesh::sphere(48);

    void draw(float mirror) const
    {
        glUniform1f(uniform("mirror"), mirror);
        glUniform1f(uniform("turn"), 0.45f);
        for (const Object& object : kObjects) {
            glUniform4fv(uniform("place"), 1, object.place.data());
            glUniform4fv(uniform("paint"), 1, object.paint.data());
            (object.is_knot ? knot : sphere).draw();
        }
    }
};

/// Leaves the shadow map bound to the active texture unit.
void render_shadow_map(const StillLife& objects)
{
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT24, kShadowMapPx, kShadowMapPx, 0, GL_DEPTH_COMPONENT,
                 GL_FLOAT, nullptr);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_R_TO_TEXTURE);

    GLuint framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, texture, 0);
    glDrawBuffer(GL_NONE);
    glReadBuffer(GL_NONE);
    glViewport(0, 0, kShadowMapPx, kShadowMapPx);
    glClear(GL_DEPTH_BUFFER_BIT);
    use_shaders(kMeshVertex, kDepthFragment);
    glUniform1i(uniform("for_sun"), GL_TRUE);
    objects.draw(1);
}

Color floor_tile(int x, int y)
{
    if (x % 256 < 3 || y % 256 < 3)
        return {20, 20, 24};
    return (x / 256 + y / 256) % 2 ? Color{205, 200, 190} : Color{34, 40, 54};
}

/// Blends the mirror image's nearest surfaces into the floor.
void draw_reflection(const StillLife& objects)
{
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    objects.draw(-1);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    glEnable(GL_BLEND);
    glBlendColor(0, 0, 0, 0.25f);
    glBlendFunc(GL_CONSTANT_ALPHA, GL_ONE_MINUS_CONSTANT_ALPHA);
    objects.draw(-1);
    glDisable(GL_BLEND);
}

Image render()
{
    const Target picture(kWidthPx, kHeightPx);
    const Target supersampled(2 * kWidthPx, 2 * kHeightPx);
    const StillLife objects;
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_LEQUAL);
    glActiveTexture(GL_TEXTURE2);
    make_texture(Image::painted(512, 512, floor_tile), GL_LINEAR_MIPMAP_LINEAR);
    glActiveTexture(GL_TEXTURE1);
    render_shadow_map(objects);

    supersampled.bind();
    use_shaders(kScreenVertex, kBackdropFragment);
    draw_rectangle(-1, -1, 1, 1, 1);
    use_shaders(kMeshVertex, kMeshFragment);
    draw_reflection(objects);
    glClear(GL_DEPTH_BUFFER_BIT);
    objects.draw(1);

    picture.bind();
    glActiveTexture(GL_TEXTURE0);
    glBindTexture(GL_TEXTURE_2D, supersampled.texture());
    use_shaders(kScreenVertex, kShrinkFragment);
    draw_rectangle();
    return picture.read();
}

} // namespace
} // namespace mygpu::demo

int main(int argc, char** argv)
{
    if (argc != 2) {
        std::fprintf(stderr, "usage: %s OUTPUT.png\n", argv[0]);
        return 2;
    }
    try {
        const mygpu::harness::Context context;
        std::fprintf(stderr, "Rendering on %s\n", mygpu::harness::renderer().data());
        mygpu::demo::render().write_png(argv[1]);
        std::puts(argv[1]);
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "demo: %s\n", error.what());
        return 1;
    }
}
