// SPDX-License-Identifier: MIT
// Frames of games and simulators that are bound by their geometry or their changes of state.
#include "bench/frames/frames.h"
#include "bench/frames/parts.h"
#include "harness/mesh.h"

#include <cstring>
#include <memory>

namespace mygpu::bench {
namespace {

using namespace harness;

// 4,000 upright cards, in no order, whose leaves are cut out by a mipmapped texture's alpha.
Frame foliage()
{
    make_texture(
        Image::painted(
            256, 256,
            [](int x, int y) {
                const float leaf = std::sin(float(x) * 0.049f) * std::sin(float(y) * 0.037f);
                return Color{uint8_t(50 + x / 16), uint8_t(130 + y / 8), 40, uint8_t(255 * std::abs(leaf))};
            }),
        GL_LINEAR_MIPMAP_LINEAR);
    constexpr int kCards = 4000;
    Random random;
    std::vector<float> cards;
    for (int i = 0; i < kCards; ++i)
        cards.insert(cards.end(), {random.between(-10, 10), 0, random.between(-9, 4), random.between(-1, 1)});
    make_buffer(GL_ARRAY_BUFFER, cards);
    set_attributes({4}, 1);
    use_shaders(R"(
        in vec4 position;
        out vec2 uv;
        out float light;
        void main() {
            uv = vec2(gl_VertexID & 1, gl_VertexID >> 1);
            vec3 across = vec3(cos(position.w), 0, sin(position.w));
            light = 0.6 + 0.5 * uv.y;
            gl_Position = project(position.xyz + across * (uv.x - 0.5) * 0.8 + vec3(0, uv.y * 0.8, 0));
        })",
                R"(
        uniform sampler2D leaves;
        in vec2 uv;
        in float light;
        void main() {
            vec4 texel = texture(leaves, uv);
            if (texel.a < 0.4)
                discard;
            result = vec4(texel.rgb * light, 1);
        })");
    glEnable(GL_DEPTH_TEST);
    return [] { glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, kCards); };
}

// A building drawn from the front with no culling of its rooms: 300 large walls, nearly all behind the first
// few.
Frame hidden_triangles()
{
    constexpr int kWalls = 300;
    Random random;
    std::vector<float> walls;
    for (int i = 0; i < kWalls; ++i)
        walls.insert(walls.end(), {random.between(-0.7f, 0.7f), random.between(-0.5f, 0.5f),
                                   2 + 0.1f * float(i), random.between(-0.4f, 0.4f)});
    make_buffer(GL_ARRAY_BUFFER, walls);
    set_attributes({4}, 1);
    make_texture(waves(512, 512, 0), GL_LINEAR_MIPMAP_LINEAR);
    use_shaders(R"(
        in vec4 position;
        out vec2 uv;
        void main() {
            uv = vec2(gl_VertexID & 1, gl_VertexID >> 1);
            vec2 corner = uv - 0.5;
            float distance = position.z + corner.x * position.w;
            gl_Position = vec4((position.xy + corner * 1.3) * position.z, distance * 1.02 - 1.01, distance);
        })",
                "uniform sampler2D paper; in vec2 uv; void main() { result = texture(paper, uv); }");
    glEnable(GL_DEPTH_TEST);
    return [] { glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, kWalls); };
}

// A crowd of 64 figures of 6,400 triangles. Each vertex follows four of its figure's 32 bones.
Frame skinning()
{
    constexpr int kBones = 32;
    constexpr int kFigures = 64;
    use_shaders(R"(
        layout(std140, binding = 0) uniform Skeleton { mat4 bones[32]; };
        in vec3 position, normal;
        out vec3 facing, tint;
        void main() {
            float along = (position.y + 2.0) * 7.0, t = fract(along);
            ivec4 joints = int(along) + ivec4(0, 1, 2, 3);
            vec4 weights = vec4(1.0 - t, 2.0 - t, 1.0 + t, t) * 0.25;
            mat4 skin = bones[joints.x] * weights.x + bones[joints.y] * weights.y +
                        bones[joints.z] * weights.z + bones[joints.w] * weights.w;
            facing = mat3(skin) * normal;
            tint = rainbow(position.y * 0.2);
            gl_Position = project((skin * vec4(position, 1)).xyz);
        })",
                "in vec3 facing, tint; void main() { result = vec4(tint * daylight(facing), 1); }");
    std::vector<float> poses;
    for (int figure = 0; figure < kFigures; ++figure) {
        for (int bone = 0; bone < kBones; ++bone) {
            const float turn = float(figure) + 0.05f * float(bone);
            const float c = 0.4f * std::cos(turn), s = 0.4f * std::sin(turn);
            const float x = 1.5f * float(figure % 8) - 5.25f, z = 1.4f * float(figure >> 3) - 7;
            poses.insert(poses.end(), {c, 0, s, 0, 0, 0.4f, 0, 0, -s, 0, c, 0, x, 0.7f, z, 1});
        }
    }
    constexpr size_t kPose_B = size_t{kBones} * 16 * sizeof(float);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, make_buffer(GL_UNIFORM_BUFFER, nullptr, kPose_B, GL_DYNAMIC_DRAW));
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
    return [=, mesh = Mesh::knot(200, 16)] {
        for (size_t figure = 0; figure < kFigures; ++figure) {
            glBufferSubData(GL_UNIFORM_BUFFER, 0, kPose_B, &poses[figure * kBones * 16]);
            mesh.draw();
        }
    };
}

// 900 objects, each with one of 24 programs and two of 64 textures.
Frame materials()
{
    constexpr int kColumns = 30;
    std::vector<GLuint> programs;
    for (int i = 0; i < 24; ++i) {
        programs.push_back(use_shaders(grid_vertex_shader(), "const int kKind = " + std::to_string(i) + R"(;
            layout(binding = 0) uniform sampler2D albedo;
            layout(binding = 1) uniform sampler2D bumps;
            in vec3 world, facing, tint;
            void main() {
                vec2 uv = facing.xy * 0.2 + 0.5;
                vec3 normal = facing, color = texture(albedo, uv).rgb;
                if (kKind % 2 == 1)
                    normal += 0.3 * (texture(bumps, uv).xyz - 0.5);
                color *= mix(tint, vec3(1), float(kKind) / 24.0) * daylight(normal);
                if (kKind % 3 != 0)
                    color += pow(max(dot(normalize(normal), normalize(kSun + normalize(kEye - world))), 0.0), 20.0);
                result = vec4(mix(color, vec3(0.6), 0.01 * distance(world, kEye)), 1);
            })"));
        glUniform1i(0, kColumns);
    }
    std::vector<GLuint> textures;
    for (int i = 0; i < 64; ++i)
        textures.push_back(make_texture(waves(128, 128, i), GL_LINEAR_MIPMAP_LINEAR));
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
    return [=, mesh = Mesh::sphere(6)] {
        for (int object = 0; object < kColumns * kColumns; ++object) {
            glUseProgram(programs[object / 3 % programs.size()]);
            glBindTextureUnit(0, textures[object % textures.size()]);
            glBindTextureUnit(1, textures[size_t(object) * 7 % textures.size()]);
            glUniform1i(1, object);
            mesh.draw();
        }
    };
}

// Water that the CPU simulates: 300 strips of 800 vertices, each written to a ring buffer just before its
// draw.
Frame streamed_vertices()
{
    constexpr int kStrips = 300;
    constexpr int kVertices = 800;
    constexpr size_t kStrip_B = size_t{kVertices} * 6 * sizeof(float);
    constexpr int kStripsInRing = 50;
    std::vector<float> water;
    for (int strip = 0; strip < kStrips; ++strip) {
        for (int i = 0; i < kVertices; ++i) {
            const float x = 0.04f * float(i >> 1) - 8, z = 0.04f * float(strip + i % 2) - 8;
            water.insert(water.end(), {x, 0.15f * std::sin(2 * x + z), z, -0.6f * std::cos(2 * x + z), 1, 0});
        }
    }
    make_buffer(GL_ARRAY_BUFFER, nullptr, kStripsInRing * kStrip_B, GL_STREAM_DRAW);
    set_attributes({3, 3});
    use_shaders("in vec3 position, normal; out vec3 facing;"
                "void main() { gl_Position = project(position); facing = normal; }",
                "in vec3 facing; void main() { result = vec4(vec3(0.2, 0.6, 1) * daylight(facing), 1); }");
    glEnable(GL_DEPTH_TEST);
    return [=] {
        for (int strip = 0; strip < kStrips; ++strip) {
            const int place = strip % kStripsInRing;
            const GLbitfield access = place == 0 ? GL_MAP_INVALIDATE_BUFFER_BIT : GL_MAP_UNSYNCHRONIZED_BIT;
            std::memcpy(glMapBufferRange(GL_ARRAY_BUFFER, GLintptr(place * kStrip_B), kStrip_B,
                                         GL_MAP_WRITE_BIT | access),
                        &water[size_t(strip) * kVertices * 6], kStrip_B);
            glUnmapBuffer(GL_ARRAY_BUFFER);
            glDrawArrays(GL_TRIANGLE_STRIP, place * kVertices, kVertices);
        }
    };
}

// Twenty steps of a robot's camera of 84x84 pixels, with four samples. Each is read back as colour and as
// depth.
Frame camera()
{
    constexpr int kSide = 84;
    const Target view(kSide, kSide, 4);
    const Canvas resolved(kSide, kSide, {GL_RGBA8}, GL_DEPTH24_STENCIL8);
    use_shaders(grid_vertex_shader(),
                "in vec3 facing, tint; void main() { result = vec4(tint * daylight(facing), 1); }");
    glUniform1i(0, 4);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
    const auto colors = std::make_shared<std::vector<uint8_t>>(kSide * kSide * 3);
    const auto depths = std::make_shared<std::vector<float>>(kSide * kSide);
    const auto steps = [=, mesh = Mesh::sphere(10)] {
        for (int step = 0; step < 20; ++step) {
            view.bind();
            glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
            for (int object = 0; object < 16; ++object) {
                glUniform1i(1, object);
                mesh.draw();
            }
            glBlitNamedFramebuffer(view.framebuffer(), resolved.framebuffer, 0, 0, kSide, kSide, 0, 0, kSide,
                                   kSide, GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT, GL_NEAREST);
            resolved.bind();
            glReadPixels(0, 0, kSide, kSide, GL_RGB, GL_UNSIGNED_BYTE, colors->data());
            glReadPixels(0, 0, kSide, kSide, GL_DEPTH_COMPONENT, GL_FLOAT, depths->data());
        }
    };
    return {steps, [=] {
                const GLuint both = make_image(GL_RGBA8, 2 * kSide, kSide);
                glTextureSubImage2D(both, 0, 0, 0, kSide, kSide, GL_RGB, GL_UNSIGNED_BYTE, colors->data());
                glTextureSubImage2D(both, 0, kSide, 0, kSide, kSide, GL_RED, GL_FLOAT, depths->data());
                show_texture(both);
            }};
}

} // namespace

std::vector<Scene> games()
{
    return {
        {"foliage", foliage},     {"hidden-triangles", hidden_triangles},   {"skinning", skinning},
        {"materials", materials}, {"streamed-vertices", streamed_vertices}, {"camera", camera},
    };
}

} // namespace mygpu::bench
