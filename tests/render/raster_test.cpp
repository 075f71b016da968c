// SPDX-License-Identifier: MIT
// Which pixels a primitive covers, in what order, and with what interpolated values.
#include "tests/render/fixture.h"

#include <random>

namespace mygpu::harness {
namespace {

class Raster : public RenderTest {
protected:
    /// Draws vertices given as pairs of pixel coordinates.
    static void draw(GLenum mode, std::vector<float> points)
    {
        for (float& coordinate : points)
            coordinate = clip(coordinate);
        make_buffer(GL_ARRAY_BUFFER, points);
        glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
        glEnableVertexAttribArray(0);
        glDrawArrays(mode, 0, GLsizei(points.size() / 2));
    }

    void count_fragments_in_red() const
    {
        use_color({1, 0, 0, 0});
        glEnable(GL_BLEND);
        glBlendFunc(GL_ONE, GL_ONE);
    }
};

TEST_F(Raster, TriangleCoversThePixelsWhoseCentresAreInside)
{
    use_color(kGreen);
    draw(GL_TRIANGLES, {10, 20, 210, 20, 10, 120});
    EXPECT_TRUE(shows([](int x, int y) {
        return x >= 10 && y >= 20 && (x + 0.5 - 10) + 2 * (y + 0.5 - 20) < 200 ? kGreen : kBlack;
    }));
}

TEST_F(Raster, MeshCoversEachPixelExactlyOnce)
{
    // Corners are moved by half pixels, which puts many pixel centres exactly on shared edges.
    constexpr int kCells = 32;
    std::mt19937 random(1);
    std::vector<float> corners;
    for (int row = 0; row <= kCells; ++row)
        for (int column = 0; column <= kCells; ++column)
            for (int step : {column, row})
                corners.push_back(float(step * 8) + (step % kCells ? float(random() % 7) / 2 - 1.5f : 0));
    std::vector<float> points;
    for (int row = 0; row < kCells; ++row) {
        for (int column = 0; column < kCells; ++column) {
            for (int offset : {0, 1, kCells + 1, kCells + 1, 1, kCells + 2}) {
                const size_t corner = row * (kCells + 1) + column + offset;
                points.insert(points.end(), {corners[2 * corner], corners[2 * corner + 1]});
            }
        }
    }
    count_fragments_in_red();
    draw(GL_TRIANGLES, points);
    EXPECT_TRUE(shows({1, 0, 0}));
}

TEST_F(Raster, HugeClippedTrianglesLeaveNoCrack)
{
    count_fragments_in_red();
    draw(GL_TRIANGLE_FAN, {100.5, 77.5, -1e6, -2e6, 3e6, -1e6, 2e6, 4e6, -5e6, 1e6, -1e6, -2e6});
    EXPECT_TRUE(shows({1, 0, 0}));
}

TEST_F(Raster, LaterPrimitivesWinAcrossALongDraw)
{
    // Every small square is drawn in five layers; only the last layer is green.
    std::vector<float> points;
    std::vector<Color> colors;
    for (Color color : {kRed, kBlue, kWhite, kRed, kGreen}) {
        for (int y = 0; y < kSize; y += 4) {
            for (int x = 0; x < kSize; x += 4) {
                for (int coordinate : {x, y, x + 4, y, x + 4, y + 4, x, y + 4})
                    points.push_back(float(coordinate));
                colors.insert(colors.end(), 4, color);
            }
        }
    }
    glColorPointer(4, GL_UNSIGNED_BYTE, 0, colors.data());
    glEnableClientState(GL_COLOR_ARRAY);
    draw(GL_QUADS, points);
    EXPECT_TRUE(shows(kGreen));
}

TEST_F(Raster, BackFacesAreCulled)
{
    use_color(kGreen);
    glEnable(GL_CULL_FACE);
    draw_rectangle(-1, -1, 0, 1);
    draw_rectangle(1, -1, 0, 1);
    EXPECT_TRUE(shows([](int x, int) { return x < 128 ? kGreen : kBlack; }));
}

TEST_F(Raster, ScissorLimitsDrawsAndClears)
{
    glEnable(GL_SCISSOR_TEST);
    glScissor(3, 5, 130, 67);
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glScissor(101, 0, 1, 255);
    use_color(kGreen);
    draw_rectangle();
    EXPECT_TRUE(shows([](int x, int y) {
        if (x == 101 && y < 255)
            return kGreen;
        return x >= 3 && x < 133 && y >= 5 && y < 72 ? kBlue : kBlack;
    }));
}

TEST_F(Raster, NearAndFarPlanesClip)
{
    use_program(
        "attribute vec4 position; void main() { gl_Position = vec4(position.xy, 2.0 * position.x, 1); }",
        "void main() { gl_FragColor = vec4(1); }");
    draw_rectangle();
    EXPECT_TRUE(shows([](int x, int) { return x >= 64 && x < 192 ? kWhite : kBlack; }));
}

TEST_F(Raster, VaryingsArePerspectiveCorrect)
{
    use_program("attribute vec4 position; varying float t;"
                "void main() { t = position.x * 0.5 + 0.5; gl_Position = position * (1.0 + 3.0 * t); }",
                "varying float t; void main() { gl_FragColor = vec4(t, 0, 0, 1); }");
    draw_rectangle();
    const auto expected = [](int x, int) {
        const double s = (x + 0.5) / kSize;
        return Color{uint8_t(255 * (s / 4) / (1 - s + s / 4)), 0, 0};
    };
    EXPECT_TRUE(shows(expected, 1));
}

TEST_F(Raster, AShadersPointSizeIsClampedToTheStatedRange)
{
    use_program("void main() { gl_Position = vec4(-1, 0, 0, 1); gl_PointSize = 600.0; }",
                "void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
    glEnable(GL_PROGRAM_POINT_SIZE);
    draw(GL_POINTS, {0, 0});
    GLint range[2] = {};
    glGetIntegerv(GL_ALIASED_POINT_SIZE_RANGE, range);
    const Image image = target_.read();
    EXPECT_EQ(image.at(range[1] / 2 - 1, 128), kGreen);
    EXPECT_EQ(image.at(range[1] / 2 + 1, 128), kBlack);
}

TEST_F(Raster, WidePointIsASquare)
{
    glPointSize(10);
    draw(GL_POINTS, {64, 128});
    EXPECT_TRUE(
        shows([](int x, int y) { return x >= 59 && x < 69 && y >= 123 && y < 133 ? kWhite : kBlack; }));
}

TEST_F(Raster, LineLeavesOutItsLastPixel)
{
    draw(GL_LINES, {10.5, 7.5, 200.5, 7.5});
    EXPECT_TRUE(shows([](int x, int y) { return y == 7 && x >= 10 && x < 200 ? kWhite : kBlack; }));
}

TEST_F(Raster, OcclusionQueryCountsVisibleSamples)
{
    use_color(kGreen);
    glEnable(GL_DEPTH_TEST);
    draw_rectangle(-1, -1, clip(100), 1, -0.5);
    GLuint query = 0;
    glGenQueries(1, &query);
    glBeginQuery(GL_SAMPLES_PASSED, query);
    draw_rectangle();
    glEndQuery(GL_SAMPLES_PASSED);
    GLuint samples = 0;
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &samples);
    EXPECT_EQ(samples, 156u * kSize);
}

TEST_F(Raster, StippleRunsOnAroundAPolygon)
{
    const auto outline = [&](GLenum mode) {
        glClear(GL_COLOR_BUFFER_BIT);
        glBegin(mode);
        for (const auto& [x, y] : {std::pair{20, 20}, {201, 20}, {201, 111}, {150, 162}, {20, 162}})
            glVertex2f(clip(float(x) + 0.5f), clip(float(y) + 0.5f));
        glEnd();
        return target_.read();
    };
    use_color(kWhite);
    glEnable(GL_LINE_STIPPLE);
    glLineStipple(3, 0x00ff);
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
    const Image loop = outline(GL_LINE_LOOP);
    EXPECT_EQ(loop.at(21, 20), kWhite);
    EXPECT_TRUE(matches(outline(GL_POLYGON), [&](int x, int y) { return loop.at(x, y); }));
}

} // namespace
} // namespace mygpu::harness
