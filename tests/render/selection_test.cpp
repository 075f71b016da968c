// SPDX-License-Identifier: MIT
// GL_SELECT and GL_FEEDBACK: which primitives arrive, in what order, and with what values.
#include "tests/render/fixture.h"

#include <array>
#include <cmath>

namespace mygpu::harness {
namespace {

struct Hit {
    std::vector<GLuint> names;
    /// In hundredths of the depth range.
    long nearest = 50;
    long farthest = 50;

    bool operator==(const Hit&) const = default;
};

std::ostream& operator<<(std::ostream& stream, const Hit& hit)
{
    return stream << testing::PrintToString(hit.names) << " from " << hit.nearest << " to " << hit.farthest;
}

using Hits = std::vector<Hit>;
using Floats = std::vector<float>;
constexpr float kPoint = GL_POINT_TOKEN;
constexpr float kLine = GL_LINE_TOKEN;
constexpr float kResetLine = GL_LINE_RESET_TOKEN;
constexpr float kPolygon = GL_POLYGON_TOKEN;

class Selection : public RenderTest {
protected:
    Selection() : RenderTest({Profile::Compatibility, 4, 5}) {}

    /// The name stack starts with one 0.
    static Hits select(const std::function<void()>& draw)
    {
        std::vector<GLuint> buffer(100'000);
        glSelectBuffer(GLsizei(buffer.size()), buffer.data());
        glRenderMode(GL_SELECT);
        glPushName(0);
        draw();
        Hits hits(std::max(glRenderMode(GL_RENDER), 0));
        const GLuint* record = buffer.data();
        for (Hit& hit : hits) {
            const auto hundredths = [](GLuint depth) { return std::lround(100.0 * depth / UINT32_MAX); };
            hit = {{record + 3, record + 3 + record[0]}, hundredths(record[1]), hundredths(record[2])};
            record += 3 + record[0];
        }
        return hits;
    }

    /// The values are rounded to 64ths.
    static Floats feedback(GLenum type, const std::function<void()>& draw)
    {
        Floats buffer(1'000'000);
        glFeedbackBuffer(GLsizei(buffer.size()), type, buffer.data());
        glRenderMode(GL_FEEDBACK);
        draw();
        buffer.resize(std::max(glRenderMode(GL_RENDER), 0));
        for (float& value : buffer)
            value = std::round(value * 64) / 64;
        return buffer;
    }

    /// The coordinates are pixels.
    static void draw(GLenum topology, std::initializer_list<std::array<float, 2>> vertices)
    {
        glBegin(topology);
        for (const auto& [x, y] : vertices)
            glVertex2f(clip(x), clip(y));
        glEnd();
    }

    static void draw_square(float z = 0) { draw_rectangle(-0.5f, -0.5f, 0.5f, 0.5f, z); }
};

TEST_F(Selection, HitsBearTheNamesOfTheirTime)
{
    const GLuint list = glGenLists(1);
    glNewList(list, GL_COMPILE);
    glPushName(7);
    glRectf(0, 0, 1, 1);
    glPopName();
    glLoadName(8);
    glRectf(2, 2, 3, 3);
    glEndList();
    EXPECT_EQ(select([&] {
                  glLoadName(1);
                  draw_square(-0.5f);
                  draw_square(1);
                  glLoadName(2);
                  glCallList(list);
                  glLoadName(3);
                  glRasterPos3f(0, 0, 0.5f);
                  draw_square(0);
                  glInitNames();
                  draw_square();
              }),
              (Hits{{{1}, 25, 100}, {{2, 7}}, {{3}, 50, 75}, {{}}}));
    EXPECT_TRUE(shows(kBlack));
}

TEST_F(Selection, ThousandsOfNamedDrawsKeepTheirOrder)
{
    Hits expected;
    const Hits hits = select([&] {
        for (GLuint name = 0; name < 6000; ++name) {
            glLoadName(name);
            glRectf(float(name % 3) * 2, 0, float(name % 3) * 2 + 0.5f, 1);
            if (name % 3 == 0)
                expected.push_back({{name}});
        }
    });
    EXPECT_TRUE(hits == expected);
}

TEST_F(Selection, DepthsAreThoseOfTheClippedPart)
{
    // Its depth is a quarter of x, and it surrounds the view.
    const auto slope = [] {
        glBegin(GL_TRIANGLES);
        glVertex3f(-8, -2, -2);
        glVertex3f(8, -2, 2);
        glVertex3f(0, 8, 0);
        glEnd();
    };
    glScalef(1, 1, 0.8f);
    EXPECT_EQ(select(slope), (Hits{{{0}, 40, 60}}));
    glClipPlane(GL_CLIP_PLANE5, std::array{1.0, 0.0, 0.0, -0.5}.data());
    glEnable(GL_CLIP_PLANE5);
    EXPECT_EQ(select(slope), (Hits{{{0}, 55, 60}}));
    glDisable(GL_CLIP_PLANE5);

    EXPECT_EQ(select([] { draw_square(2); }), Hits{});
    glEnable(GL_DEPTH_CLAMP);
    glDepthRange(0.1, 0.7);
    EXPECT_EQ(select([] { draw_square(2); }), (Hits{{{0}, 70, 70}}));
}

TEST_F(Selection, CulledFacesAndTheInsidesOfOutlinesAreNotHit)
{
    const auto around_view = [] { glRectf(-2, -2, 2, 2); };
    glEnable(GL_CULL_FACE);
    EXPECT_EQ(select(around_view).size(), 1);
    glFrontFace(GL_CW);
    EXPECT_EQ(select(around_view).size(), 0);
    glDisable(GL_CULL_FACE);
    glPolygonMode(GL_BACK, GL_LINE);
    EXPECT_EQ(select(around_view).size(), 0);
    EXPECT_EQ(select([] { glRectf(-2, -2, 0, 2); }).size(), 1);
}

TEST_F(Selection, ShadersReadTexturesAndInstances)
{
    make_texture(Image::painted(3, 1, [](int x, int) { return Color{uint8_t(51 * (x + 1))}; }));
    use_program(R"(#version 450
        in vec4 position;
        uniform sampler2D depths;
        void main() {
            gl_Position = vec4(position.xy, texelFetch(depths, ivec2(gl_InstanceID, 0), 0).r, 1);
            gl_CullDistance[0] = gl_InstanceID == 0 ? -1.0 : 1.0;
        })",
                "#version 450\nvoid main() {}");
    EXPECT_EQ(select([] { glDrawArraysInstanced(GL_POINTS, 0, 1, 3); }), (Hits{{{0}, 70, 80}}));
    make_buffer(GL_DRAW_INDIRECT_BUFFER, std::vector<GLuint>{1, 2, 0, 0});
    EXPECT_EQ(select([] { glDrawArraysIndirect(GL_POINTS, nullptr); }), (Hits{{{0}, 70, 70}}));
}

TEST_F(Selection, GeometryShadersAndTessellationMakeThePrimitives)
{
    const Shader vertex{GL_VERTEX_SHADER, "#version 450\nvoid main() { gl_Position = vec4(9); }"};
    use_program({vertex, {GL_GEOMETRY_SHADER, R"(#version 450
        layout(points) in;
        layout(line_strip, max_vertices = 3) out;
        void main() { for (int i = 0; i < 3; ++i) { gl_Position = vec4(i * 0.25, 0, 0, 1); EmitVertex(); } })"}});
    EXPECT_EQ(feedback(GL_2D, [] { glDrawArrays(GL_POINTS, 0, 1); }),
              (Floats{kLine, 128, 128, 160, 128, kLine, 160, 128, 192, 128}));

    // This is more than the driver first makes room for.
    use_program({vertex, {GL_TESS_EVALUATION_SHADER, R"(#version 450
        layout(quads) in;
        void main() { gl_Position = vec4(gl_TessCoord.xy * 0.5, gl_TessCoord.x * 0.4, 1); })"}});
    glPatchParameteri(GL_PATCH_VERTICES, 1);
    glPatchParameterfv(GL_PATCH_DEFAULT_OUTER_LEVEL, Floats(4, 64).data());
    glPatchParameterfv(GL_PATCH_DEFAULT_INNER_LEVEL, Floats(2, 64).data());
    EXPECT_EQ(feedback(GL_2D, [] { glDrawArrays(GL_PATCHES, 0, 3); }).size(), 3 * 64 * 64 * 2 * 8);
    EXPECT_EQ(select([] { glDrawArrays(GL_PATCHES, 0, 1); }), (Hits{{{0}, 50, 70}}));
}

TEST_F(Selection, DrawsAroundItAreDrawnAndCountedAsEver)
{
    GLuint query = 0;
    glGenQueries(1, &query);
    use_color(kGreen);
    glBeginQuery(GL_PRIMITIVES_GENERATED, query);
    draw_rectangle(-1, -1, 0, 1);
    EXPECT_EQ(select([] { draw_square(); }).size(), 1);
    draw_rectangle(0, -1, 1, 1);
    glEndQuery(GL_PRIMITIVES_GENERATED);
    GLuint primitives = 0;
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &primitives);
    EXPECT_EQ(primitives, 4);
    EXPECT_TRUE(shows(kGreen));
}

TEST_F(Selection, FeedbackKeepsTheOrderOfPrimitivesAndTokens)
{
    EXPECT_EQ(feedback(GL_2D,
                       [] {
                           draw(GL_POINTS, {{1, 2}, {300, 0}});
                           glPassThrough(5);
                           draw(GL_LINE_LOOP, {{0, 0}, {8, 0}, {8, 8}});
                           glWindowPos2i(3, 4);
                           glBitmap(0, 0, 0, 0, 0, 0, nullptr);
                           draw(GL_TRIANGLE_STRIP, {{0, 0}, {8, 0}, {0, 8}, {8, 8}});
                           draw(GL_LINES, {{192, 0}, {320, 64}});
                       }),
              (Floats{kPoint,
                      1,
                      2,
                      GL_PASS_THROUGH_TOKEN,
                      5, //
                      kLine,
                      0,
                      0,
                      8,
                      0,
                      kLine,
                      8,
                      0,
                      8,
                      8,
                      kLine,
                      8,
                      8,
                      0,
                      0, //
                      GL_BITMAP_TOKEN,
                      3,
                      4, //
                      kPolygon,
                      3,
                      0,
                      0,
                      8,
                      0,
                      0,
                      8,
                      kPolygon,
                      3,
                      0,
                      8,
                      8,
                      0,
                      8,
                      8, //
                      kLine,
                      192,
                      0,
                      256,
                      32}));
}

TEST_F(Selection, RestartIndicesSplitStripsAndResetTheStipple)
{
    const Floats positions = {-1, -1, 0, -1, 0, 0};
    const std::array<uint8_t, 7> indices = {0, 1, 2, 255, 255, 2, 0};
    glVertexPointer(2, GL_FLOAT, 0, positions.data());
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    glEnable(GL_LINE_STIPPLE);
    glLineStipple(1, 0x00ff);
    EXPECT_EQ(feedback(GL_2D, [&] { glDrawElements(GL_LINE_STRIP, 7, GL_UNSIGNED_BYTE, indices.data()); }),
              (Floats{kResetLine, 0, 0, 128, 0, kLine, 128, 0, 128, 128, kResetLine, 128, 128, 0, 0}));
}

TEST_F(Selection, OutlinesLackDiagonalsAndUnflaggedEdges)
{
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
    EXPECT_EQ(feedback(GL_2D,
                       [] {
                           draw(GL_QUADS, {{0, 0}, {8, 0}, {8, 8}, {0, 8}});
                       }),
              (Floats{kResetLine, 0, 8, 0, 0, kLine, 0, 0, 8, 0, kLine, 8, 0, 8, 8, kLine, 8, 8, 0, 8}));
    EXPECT_EQ(feedback(GL_2D,
                       [] {
                           glBegin(GL_TRIANGLES);
                           for (int corner = 0; corner < 3; ++corner) {
                               glEdgeFlag(corner == 1);
                               glVertex2f(corner == 1 ? 1 : 0, corner == 2 ? 1 : 0);
                           }
                           glEnd();
                       }),
              (Floats{kResetLine, 256, 128, 128, 256}));
}

TEST_F(Selection, FeedbackClipsColorsAndTextureCoordinates)
{
    const auto line = [] {
        glBegin(GL_LINES);
        for (float end : {0, 1}) {
            glColor4f(end, 0, 1, 1);
            glTexCoord2f(4 * end, 3);
            glVertex4f(8 * end, 0, 0, 2);
        }
        glEnd();
    };
    EXPECT_EQ(feedback(GL_4D_COLOR_TEXTURE, line),
              (Floats{kLine, 128, 128, 0.5, 2,    0, 0, 1, 1, 0, 3, 0, 1, //
                      256,   128, 0.5, 2,   0.25, 0, 1, 1, 1, 3, 0, 1}));
    glShadeModel(GL_FLAT);
    EXPECT_EQ(feedback(GL_3D_COLOR, line),
              (Floats{kLine, 128, 128, 0.5, 1, 0, 1, 1, 256, 128, 0.5, 1, 0, 1, 1}));
}

TEST_F(Selection, BackFacesAreLitAsSuch)
{
    glEnable(GL_LIGHTING);
    glLightModeli(GL_LIGHT_MODEL_TWO_SIDE, GL_TRUE);
    glLightModelfv(GL_LIGHT_MODEL_AMBIENT, Floats(4, 0).data());
    glMaterialfv(GL_FRONT, GL_EMISSION, Floats{1, 0, 0, 1}.data());
    glMaterialfv(GL_BACK, GL_EMISSION, Floats{0, 1, 0, 1}.data());
    for (const bool front : {true, false}) {
        glFrontFace(front ? GL_CCW : GL_CW);
        const Floats values = feedback(GL_3D_COLOR, [] { draw(GL_TRIANGLES, {{0, 0}, {8, 0}, {0, 8}}); });
        ASSERT_EQ(values.size(), 2 + 3 * 7);
        EXPECT_EQ(Floats(&values[5], &values[8]), (Floats{float(front), float(!front), 0}));
    }
}

} // namespace
} // namespace mygpu::harness
