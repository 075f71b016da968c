// SPDX-License-Identifier: MIT
// Draws that make far more primitives than the bins hold.
#include "tests/render/fixture.h"

namespace mygpu::harness {
namespace {

class Amplification : public RenderTest {
protected:
    Amplification() : RenderTest({Profile::Compatibility, 4, 0}) {}
};

// Each of 48 patches puts three points on each pixel of a square, which overfills three work items.
TEST_F(Amplification, EveryPrimitiveIsDrawnOnceAndInOrder)
{
    use_program({{GL_VERTEX_SHADER, "#version 400\nvoid main() {}"},
                 {GL_TESS_EVALUATION_SHADER, R"(#version 400
        layout(quads, point_mode) in;
        out vec3 place;
        void main() { place = vec3(round(gl_TessCoord.xy * 64.0) + 30.5, gl_PrimitiveID); })"},
                 {GL_GEOMETRY_SHADER, R"(#version 400
        layout(points) in;
        layout(points, max_vertices = 3) out;
        in vec3 place[];
        flat out vec4 paint;
        void main() {
            for (int i = 0; i < 3; ++i) {
                gl_Position = vec4(place[0].xy / 128.0 - 1.0, 0.9 - (place[0].z * 3.0 + i) / 100.0, 1);
                paint = vec4(1.0 / 255.0, 0, 0, 0);
                EmitVertex();
            }
        })"},
                 {GL_FRAGMENT_SHADER, R"(#version 400
        flat in vec4 paint;
        out vec4 color;
        void main() { color = paint; })"}});
    const float levels[] = {64, 64, 64, 64};
    glPatchParameteri(GL_PATCH_VERTICES, 1);
    glPatchParameterfv(GL_PATCH_DEFAULT_OUTER_LEVEL, levels);
    glPatchParameterfv(GL_PATCH_DEFAULT_INNER_LEVEL, levels);
    // Each point is nearer than those before it, so one that comes late is lost.
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    GLuint query = 0;
    glGenQueries(1, &query);

    glClearColor(0, 1, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glBeginQuery(GL_PRIMITIVES_GENERATED, query);
    glDrawArrays(GL_PATCHES, 0, 48);
    glEndQuery(GL_PRIMITIVES_GENERATED);

    const auto inside = [](int i) { return i >= 30 && i <= 94; };
    EXPECT_TRUE(shows([&](int x, int y) {
        return Color{uint8_t(inside(x) && inside(y) ? 144 : 0), 255, 0};
    }));
    GLuint primitives = 0;
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &primitives);
    EXPECT_EQ(primitives, 48U * 65 * 65 * 3);
}

} // namespace
} // namespace mygpu::harness
