// SPDX-License-Identifier: MIT
// Frames of scientific viewers and CAD programs: points, lines and wireframes.
#include "bench/frames/frames.h"
#include "bench/frames/parts.h"
#include "harness/mesh.h"

namespace mygpu::bench {
namespace {

using namespace harness;

/// A scan of rolling ground, as a position and a value for each point. The scanner sweeps it line by line.
void load_scan(int count)
{
    Random random;
    std::vector<float> points;
    for (int i = 0; i < count; ++i) {
        const float x = float(i % 1000) * 0.014f - 7 + random.between(-0.03f, 0.03f);
        const float z = 12 * float(i) / float(count) - 8 + random.between(-0.03f, 0.03f);
        const float height = 0.5f * std::sin(x) * std::cos(1.3f * z);
        points.insert(points.end(), {x, height + random.between(0, 0.03f), z, 0.3f * height + 0.03f * x});
    }
    make_buffer(GL_ARRAY_BUFFER, points);
}

Frame point_cloud(int count, float size_px, const std::string& shape)
{
    load_scan(count);
    set_attributes({4});
    use_shaders(R"(
        in vec4 position;
        out vec3 tint;
        void main() { gl_Position = project(position.xyz); tint = rainbow(position.w); })",
                "in vec3 tint; void main() {" + shape + "result = vec4(tint, 1); }");
    glPointSize(size_px);
    glEnable(GL_POINT_SPRITE);
    glEnable(GL_DEPTH_TEST);
    return [=] { glDrawArrays(GL_POINTS, 0, count); };
}

// Gaussian splatting: 100,000 soft ellipses of some ten pixels across, blended from the back.
Frame splats()
{
    constexpr int kCount = 100'000;
    load_scan(kCount);
    set_attributes({4}, 1);
    use_shaders(R"(
        in vec4 position;
        out vec2 offset;
        flat out vec3 tint;
        void main() {
            offset = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 2.0;
            vec2 axis = vec2(cos(float(gl_InstanceID % 61)), sin(float(gl_InstanceID % 61)));
            gl_Position = project(position.xyz);
            gl_Position.xy += (axis * offset.x + vec2(-axis.y, axis.x) * offset.y * 0.6) * vec2(0.045, 0.08);
            tint = rainbow(position.w);
        })",
                R"(
        in vec2 offset;
        flat in vec3 tint;
        void main() {
            float power = dot(offset, offset);
            if (power > 4.0)
                discard;
            result = vec4(tint, 1) * 0.6 * exp(-power);
        })");
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    return [] { glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, kCount); };
}

// A chart of noisy signals, with 2,000 samples in each. They lie so close that they fill their band, because
// GL leaves the edges of wide and smooth lines to the driver.
Frame polylines(int signals, float width_px, bool smooth)
{
    constexpr int kSamples = 2000;
    Random random;
    std::vector<float> samples;
    for (int signal = 0; signal < signals; ++signal) {
        for (int i = 0; i < kSamples; ++i) {
            const float x = 2.1f * float(i) / kSamples - 1.05f;
            const float level = 0.003f * width_px * (float(signal) - float(signals) / 2);
            samples.insert(samples.end(),
                           {x, level + 0.2f * std::sin(5 * x) + random.between(-0.015f, 0.015f)});
        }
    }
    make_buffer(GL_ARRAY_BUFFER, samples);
    set_attributes({2});
    use_shaders("in vec4 position; void main() { gl_Position = position; }",
                "layout(location = 0) uniform float hue; void main() { result = vec4(rainbow(hue), 1); }");
    glLineWidth(width_px);
    if (smooth) {
        glEnable(GL_LINE_SMOOTH);
        glEnable(GL_BLEND);
        glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    }
    return [=] {
        for (int signal = 0; signal < signals; ++signal) {
            glUniform1f(0, 0.3f * float(signal) / float(signals));
            glDrawArrays(GL_LINE_STRIP, signal * kSamples, kSamples);
        }
    };
}

// Nine parts of 8,000 triangles, shaded and then outlined.
Frame wireframe()
{
    use_shaders(grid_vertex_shader(), R"(
        layout(location = 2) uniform float brightness;
        in vec3 facing, tint;
        void main() { result = vec4(tint * daylight(facing) * brightness, 1); })");
    glUniform1i(0, 3);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_POLYGON_OFFSET_FILL);
    glPolygonOffset(1, 1);
    return [mesh = Mesh::knot(250, 16)] {
        for (GLenum mode : {GL_FILL, GL_LINE}) {
            glPolygonMode(GL_FRONT_AND_BACK, mode);
            glUniform1f(2, mode == GL_FILL ? 1 : 0.6f);
            mesh.draw(9);
        }
    };
}

} // namespace

std::vector<Scene> plots()
{
    const char* disc = "if (length(gl_PointCoord - 0.5) > 0.5) discard;";
    return {
        {"point-cloud", [] { return point_cloud(1'000'000, 1, ""); }},
        {"round-points", [=] { return point_cloud(200'000, 5, disc); }},
        {"splats", splats},
        {"thin-lines", [] { return polylines(200, 1, false); }},
        {"wide-lines", [] { return polylines(60, 4, false); }},
        {"smooth-lines", [] { return polylines(100, 1.5f, true); }},
        {"wireframe", wireframe},
    };
}

} // namespace mygpu::bench
