// SPDX-License-Identifier: MIT
// A few bytes of a large buffer between draws, and many short draws.
#include "bench/cliffs/cliffs.h"

#include <array>
#include <cstring>

namespace mygpu::bench {
namespace {

using namespace harness;

constexpr size_t kLargeBuffer_B = 4 << 20;
using Triangle = std::array<float, 6>;

Triangle small_triangle(int number)
{
    const float x = float(number * 37 % 160) / 80 - 1, y = float(number * 53 % 89) / 45 - 1;
    return {x, y, x + 0.013f, y, x, y + 0.021f};
}

GLuint load_triangles(int first, int count)
{
    std::vector<Triangle> triangles;
    triangles.reserve(count);
    for (int i = 0; i < count; ++i)
        triangles.push_back(small_triangle(first + i));
    const GLuint buffer = make_buffer(GL_ARRAY_BUFFER, triangles);
    set_attributes({2});
    return buffer;
}

void use_white(const std::string& vertex = "in vec4 position; void main() { gl_Position = position; }")
{
    use_shaders(vertex, "void main() { result = vec4(1); }");
}

/// `write` puts each of 200 triangles at the start of a large buffer, just before it is drawn.
Frame rewritten(void (*write)(const Triangle&))
{
    make_buffer(GL_ARRAY_BUFFER, std::vector<uint8_t>(kLargeBuffer_B));
    set_attributes({2});
    use_white();
    return in_place([=] {
        for (int i = 0; i < 200; ++i) {
            write(small_triangle(i));
            glDrawArrays(GL_TRIANGLES, 0, 3);
        }
    });
}

void update(const Triangle& triangle)
{
    glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof(triangle), triangle.data());
}

void orphan(const Triangle& triangle)
{
    glBufferData(GL_ARRAY_BUFFER, kLargeBuffer_B, nullptr, GL_STATIC_DRAW);
    update(triangle);
}

void map(const Triangle& triangle)
{
    std::memcpy(glMapBuffer(GL_ARRAY_BUFFER, GL_WRITE_ONLY), triangle.data(), sizeof(triangle));
    glUnmapBuffer(GL_ARRAY_BUFFER);
}

Frame update_uniforms()
{
    load_triangles(0, 1);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, make_buffer(GL_UNIFORM_BUFFER, std::vector<uint8_t>(1 << 20)));
    use_white("layout(binding = 0) uniform Object { vec2 corner; }; in vec4 position;"
              "void main() { gl_Position = position + vec4(corner + 1.0, 0, 0); }");
    return in_place([] {
        for (int i = 0; i < 2000; ++i) {
            glBufferSubData(GL_UNIFORM_BUFFER, 0, 2 * sizeof(float), small_triangle(i).data());
            glDrawArrays(GL_TRIANGLES, 0, 3);
        }
    });
}

Frame many_buffers()
{
    std::vector<GLuint> buffers(10'000);
    for (int i = 0; GLuint & buffer : buffers)
        buffer = load_triangles(i++, 1);
    use_white();
    return in_place([=] {
        for (GLuint buffer : buffers) {
            glBindVertexBuffer(0, buffer, 0, 2 * sizeof(float));
            glDrawArrays(GL_TRIANGLES, 0, 3);
        }
    });
}

// Every other triangle of a mesh, as after culling on the CPU. Most lie outside the viewport.
Frame tiny_ranges()
{
    constexpr int kRanges = 50'000;
    load_triangles(0, 2 * kRanges);
    use_white("in vec4 position; void main() { gl_Position = position * vec4(3, 3, 1, 1); }");
    std::vector<GLint> firsts(kRanges);
    for (int i = 0; GLint & first : firsts)
        first = 6 * i++;
    return in_place([=, counts = std::vector<GLsizei>(kRanges, 3)] {
        glMultiDrawArrays(GL_TRIANGLES, firsts.data(), counts.data(), kRanges);
    });
}

// A thousand small particle systems, each of which takes a step from one buffer into another.
Frame short_feedback()
{
    constexpr int kSystems = 1000;
    constexpr int kVertices = 30;
    constexpr size_t kSystem_B = kVertices * 2 * sizeof(float);
    const GLuint after = load_triangles(0, kSystems * kVertices / 3);
    load_triangles(0, kSystems * kVertices / 3);
    use_white(
        "in vec2 position; layout(xfb_offset = 0) out vec2 moved; void main() { moved = position * 0.5; }");
    glEnable(GL_RASTERIZER_DISCARD);
    return {[=] {
                for (int system = 0; system < kSystems; ++system) {
                    glBindBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, after, GLintptr(system * kSystem_B),
                                      kSystem_B);
                    glBeginTransformFeedback(GL_POINTS);
                    glDrawArrays(GL_POINTS, system * kVertices, kVertices);
                    glEndTransformFeedback();
                }
            },
            [=] {
                glDisable(GL_RASTERIZER_DISCARD);
                use_white();
                glBindVertexBuffer(0, after, 0, 2 * sizeof(float));
                glDrawArrays(GL_TRIANGLES, 0, kSystems * kVertices);
            }};
}

} // namespace

std::vector<Scene> buffer_cliffs()
{
    return {
        {"update-large-buffer", [] { return rewritten(update); }},
        {"orphan-large-buffer", [] { return rewritten(orphan); }},
        {"map-large-buffer", [] { return rewritten(map); }},
        {"update-large-uniforms", update_uniforms},
        {"many-buffers", many_buffers},
        {"tiny-ranges", tiny_ranges},
        {"short-feedback", short_feedback},
    };
}

} // namespace mygpu::bench
