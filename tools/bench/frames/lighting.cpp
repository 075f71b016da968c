// SPDX-License-Identifier: MIT
// Frames of game engines that are bound by their lighting.
#include "bench/frames/frames.h"
#include "bench/frames/parts.h"
#include "harness/mesh.h"

namespace mygpu::bench {
namespace {

using namespace harness;

/// For draw_rectangle(): the ground under grid_vertex_shader()'s objects, with the same outputs.
constexpr const char* kGroundVertex = R"(
    in vec3 position;
    out vec3 world, facing, tint;
    void main() {
        world = vec3(position.x * 24.0, 0, position.y * 14.0 - 8.0);
        facing = vec3(0, 1, 0);
        tint = vec3(0.7);
        gl_Position = project(world);
    })";

// Three targets of surface properties, 24 lights added into a half-float image, and tone mapping.
Frame deferred()
{
    const Canvas surfaces(kWidthPx, kHeightPx, {GL_RGBA8, GL_RGBA16F, GL_RGBA16F}, GL_DEPTH_COMPONENT24);
    const Canvas lit(kWidthPx, kHeightPx, {GL_RGBA16F});
    const char* record = R"(
        in vec3 world, facing, tint;
        layout(location = 1) out vec4 normal;
        layout(location = 2) out vec4 place;
        void main() { result = vec4(tint, 0.5); normal = vec4(normalize(facing), 20); place = vec4(world, 1); })";
    const GLuint ground = use_shaders(kGroundVertex, record);
    const GLuint objects = use_shaders(grid_vertex_shader(), record);
    glUniform1i(0, 6);
    const GLuint lights = use_shaders(R"(
        flat out vec3 lamp, glow;
        void main() {
            lamp = vec3(gl_InstanceID % 6, 1, gl_InstanceID / 6) * vec3(2.6, 1.4, 3) - vec3(6.5, 0, 7);
            glow = 3.0 * rainbow(float(gl_InstanceID) * 0.29);
            gl_Position = project(lamp);
            gl_Position.xy += (vec2(gl_VertexID & 1, gl_VertexID >> 1) - 0.5) * vec2(5.6, 10);
        })",
                                      R"(
        layout(binding = 0) uniform sampler2D surfaces[3];
        flat in vec3 lamp, glow;
        void main() {
            ivec2 pixel = ivec2(gl_FragCoord.xy);
            vec4 albedo = texelFetch(surfaces[0], pixel, 0), normal = texelFetch(surfaces[1], pixel, 0);
            vec3 world = texelFetch(surfaces[2], pixel, 0).xyz, to_lamp = normalize(lamp - world);
            float shine = pow(max(dot(normal.xyz, normalize(to_lamp + normalize(kEye - world))), 1e-4), normal.w);
            float reach = max(1.0 - distance(lamp, world) / 2.5, 0.0);
            result = vec4((albedo.rgb * max(dot(normal.xyz, to_lamp), 0.0) + albedo.a * shine) * glow * reach, 0);
        })");
    const GLuint tone_map = use_filter(R"(
        layout(binding = 0) uniform sampler2D albedo;
        layout(binding = 3) uniform sampler2D lit;
        void main() {
            vec3 color = texture(lit, uv).rgb + 0.1 * texture(albedo, uv).rgb;
            result = vec4(pow(color / (1.0 + color), vec3(1.0 / 2.2)), 1);
        })");
    glBindTextures(0, 3, surfaces.colors.data());
    glBindTextureUnit(3, lit.colors[0]);
    glBlendFunc(GL_ONE, GL_ONE);
    return [=, back = way_back(), mesh = Mesh::sphere(20)] {
        surfaces.bind();
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        glEnable(GL_DEPTH_TEST);
        glUseProgram(objects);
        mesh.draw(36);
        glUseProgram(ground);
        draw_rectangle();
        glDisable(GL_DEPTH_TEST);

        lit.bind();
        glClear(GL_COLOR_BUFFER_BIT);
        glEnable(GL_BLEND);
        glUseProgram(lights);
        glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, 24);
        glDisable(GL_BLEND);

        back();
        glUseProgram(tone_map);
        draw_rectangle();
    };
}

// The sun's depth map of 2048x2048, and nine filtered comparisons with it for each pixel.
Frame shadows()
{
    const std::string from_sun = R"(
        vec4 from_sun(vec3 point) {
            const vec3 kAcross = vec3(0.6, 0, -0.8);
            return vec4(vec3(dot(point, kAcross), dot(point, cross(kSun, kAcross)), -dot(point, kSun)) / 13.0, 1);
        })";
    const Canvas map(2048, 2048, {}, GL_DEPTH_COMPONENT24);
    glTextureParameteri(map.depth, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    glBindTextureUnit(0, map.depth);
    const GLuint casters = use_shaders(from_sun + grid_vertex_shader("from_sun"), "void main() {}");
    glUniform1i(0, 4);
    const std::string receive = from_sun + R"(
        uniform sampler2DShadow map;
        in vec3 world, facing, tint;
        void main() {
            vec3 at = from_sun(world + facing * 0.05).xyz * 0.5 + 0.5;
            float light = 0.0;
            for (int y = -1; y <= 1; ++y)
                for (int x = -1; x <= 1; ++x)
                    light += texture(map, at + vec3(x, y, -2) / 2048.0);
            result = vec4(tint * mix(0.3, daylight(facing), light / 9.0), 1);
        })";
    const GLuint ground = use_shaders(kGroundVertex, receive);
    const GLuint objects = use_shaders(grid_vertex_shader(), receive);
    glUniform1i(0, 4);
    glEnable(GL_DEPTH_TEST);
    return [=, back = way_back(), mesh = Mesh::knot(100, 12)] {
        map.bind();
        glClear(GL_DEPTH_BUFFER_BIT);
        glUseProgram(casters);
        mesh.draw(16);
        back();
        glUseProgram(objects);
        mesh.draw(16);
        glUseProgram(ground);
        draw_rectangle();
    };
}

GLuint make_cube_map(GLenum format, int side_px, int levels)
{
    GLuint cube = 0;
    glCreateTextures(GL_TEXTURE_CUBE_MAP, 1, &cube);
    glTextureStorage2D(cube, levels, format, side_px, side_px);
    for (int face = 0; face < 6; ++face)
        glTextureSubImage3D(cube, 0, 0, 0, face, side_px, side_px, 1, GL_RGBA, GL_UNSIGNED_BYTE,
                            waves(side_px, side_px, 0).pixels.data());
    glTextureParameteri(cube, GL_TEXTURE_MIN_FILTER, levels > 1 ? GL_LINEAR_MIPMAP_LINEAR : GL_LINEAR);
    glGenerateTextureMipmap(cube);
    return cube;
}

// Lighting from images: an sRGB sky, and objects with an sRGB texture that reflect two half-float cube maps.
Frame cube_maps()
{
    make_texture(waves(512, 512, 1), GL_LINEAR_MIPMAP_LINEAR, GL_SRGB8_ALPHA8);
    glBindTextureUnit(1, make_cube_map(GL_SRGB8_ALPHA8, 512, 1));
    glBindTextureUnit(2, make_cube_map(GL_RGBA16F, 256, 6));
    glBindTextureUnit(3, make_cube_map(GL_RGBA16F, 32, 1));
    glEnable(GL_TEXTURE_CUBE_MAP_SEAMLESS);
    const GLuint sky = use_filter(R"(
        layout(binding = 1) uniform samplerCube sky;
        void main() { result = sqrt(texture(sky, kForward + vec3(uv.x * 3.0 - 1.5, 0, 0) + kUp * (uv.y - 0.5))); })");
    const GLuint objects = use_shaders(grid_vertex_shader(), R"(
        layout(binding = 0) uniform sampler2D albedo;
        layout(binding = 2) uniform samplerCube reflections;
        layout(binding = 3) uniform samplerCube irradiance;
        in vec3 world, facing, tint;
        void main() {
            vec3 normal = normalize(facing), view = normalize(world - kEye);
            float fresnel = 0.3 + 0.7 * pow(clamp(1.0 + dot(normal, view), 0.0, 1.0), 5.0);
            vec3 diffuse = texture(albedo, normal.xy * 0.4).rgb * texture(irradiance, normal).rgb;
            vec3 mirror = textureLod(reflections, reflect(view, normal), tint.r * 4.0).rgb;
            result = vec4(sqrt(mix(diffuse, mirror, fresnel)), 1);
        })");
    glUniform1i(0, 3);
    glEnable(GL_DEPTH_TEST);
    return [=, mesh = Mesh::sphere(32)] {
        glUseProgram(objects);
        mesh.draw(9);
        glUseProgram(sky);
        draw_rectangle(-1, -1, 1, 1, 0.9999f);
    };
}

} // namespace

std::vector<Scene> lighting()
{
    return {{"deferred", deferred}, {"shadows", shadows}, {"cube-maps", cube_maps}};
}

} // namespace mygpu::bench
