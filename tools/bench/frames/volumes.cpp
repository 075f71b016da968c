// SPDX-License-Identifier: MIT
// Frames whose fragment shader follows a ray: through a scan, or through a field of distances.
#include "bench/frames/frames.h"
#include "bench/frames/parts.h"

#include <cmath>

namespace mygpu::bench {
namespace {

using namespace harness;

constexpr const char* kRay = R"(
    vec3 ray() { return normalize(kForward + vec3((uv.x - 0.5) / 0.5625, 0, 0) + kUp * (uv.y - 0.5)); })";

// A 16-bit scan of 128 cubed, coloured by a table, and lit by its gradient where it is dense.
Frame volume()
{
    constexpr int kSide = 128;
    std::vector<uint16_t> voxels;
    for (int i = 0; i < kSide * kSide * kSide; ++i) {
        const auto along = [=](int stride) { return 2 * float(i / stride % kSide) / kSide - 1; };
        const float x = along(1), y = along(kSide), z = along(kSide * kSide);
        const float ball = std::max(0.0f, 1 - 0.8f * (x * x + y * y + z * z));
        voxels.push_back(
            uint16_t(ball * (40000 + 25000 * std::sin(7 * x) * std::sin(6 * y) * std::sin(8 * z))));
    }
    GLuint scan = 0;
    glCreateTextures(GL_TEXTURE_3D, 1, &scan);
    glTextureStorage3D(scan, 1, GL_R16, kSide, kSide, kSide);
    glTextureSubImage3D(scan, 0, 0, 0, 0, kSide, kSide, kSide, GL_RED, GL_UNSIGNED_SHORT, voxels.data());
    glTextureParameteri(scan, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    for (GLenum axis : {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R})
        glTextureParameteri(scan, axis, GL_CLAMP_TO_EDGE);
    glBindTextureUnit(0, scan);

    std::vector<float> colors;
    for (int i = 0; i < 256; ++i) {
        const float density = float(i) / 255;
        colors.insert(colors.end(),
                      {0.4f + density, 0.9f - 0.5f * density, 1 - density, 0.2f * density * density});
    }
    const GLuint table = make_image(GL_RGBA32F, 256, 1);
    glTextureSubImage2D(table, 0, 0, 0, 256, 1, GL_RGBA, GL_FLOAT, colors.data());
    glBindTextureUnit(1, table);

    use_filter(kRay + std::string(R"(
        layout(binding = 0) uniform sampler3D scan;
        layout(binding = 1) uniform sampler2D table;
        void main() {
            vec3 direction = ray();
            vec3 a = (-2.0 - kEye) / direction, b = (2.0 - kEye) / direction, near = min(a, b), far = max(a, b);
            float end = min(far.x, min(far.y, far.z));
            vec4 sum = vec4(0);
            for (float t = max(near.x, max(near.y, near.z)); t < end && sum.a < 0.97; t += 0.05) {
                vec3 at = (kEye + direction * t) * 0.25 + 0.5;
                float density = texture(scan, at).r;
                vec4 color = texture(table, vec2(density, 0.5));
                if (density > 0.5) {
                    vec2 step = vec2(0.01, 0);
                    vec3 ahead = vec3(texture(scan, at + step.xyy).r, texture(scan, at + step.yxy).r,
                                      texture(scan, at + step.yyx).r);
                    color.rgb *= daylight(density - ahead + 1e-4);
                }
                sum += (1.0 - sum.a) * color.a * vec4(color.rgb, 1);
            }
            result = sum;
        })"));
    return [] { draw_rectangle(-0.4f, -0.7f, 0.4f, 0.6f); };
}

// Rings and balls on a floor, with soft shadows.
Frame ray_marching()
{
    use_filter(kRay + std::string(R"(
        float nearest(vec3 point) {
            vec3 cell = vec3(mod(point.x, 3.0) - 1.5, point.y - 0.5, mod(point.z, 3.0) - 1.5);
            float ring = length(vec2(length(cell.xz) - 0.9, cell.y)) - 0.2, ball = length(cell) - 0.55;
            float blend = clamp(0.5 + (ring - ball), 0.0, 1.0);
            return min(point.y, mix(ring, ball, blend) - 0.5 * blend * (1.0 - blend));
        }
        void main() {
            vec3 direction = ray(), point = kEye;
            for (int i = 0; i < 48; ++i) {
                float distance = nearest(point);
                if (distance < 0.004)
                    break;
                point += direction * distance;
            }
            vec2 step = vec2(0.01, 0);
            vec3 normal = vec3(nearest(point + step.xyy), nearest(point + step.yxy), nearest(point + step.yyx));
            float light = 1.0;
            for (float t = 0.1; t < 1.3; t += 0.15)
                light = min(light, 4.0 * nearest(point + kSun * t) / t);
            vec3 color = rainbow(point.y * 0.4) * daylight(normal - nearest(point));
            result = vec4(sqrt(color * (0.4 + 0.6 * max(light, 0.0))), 1);
        })"));
    return [] { draw_rectangle(); };
}

} // namespace

std::vector<Scene> volumes()
{
    return {{"volume", volume}, {"ray-marching", ray_marching}};
}

} // namespace mygpu::bench
