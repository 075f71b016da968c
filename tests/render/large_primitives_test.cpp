// SPDX-License-Identifier: MIT
// Varyings and depth on primitives that reach far beyond the view, against the same worked out in doubles.
#include "tests/render/fixture.h"

#include <array>
#include <cmath>

namespace mygpu::harness {
namespace {

using Vec4 = std::array<float, 4>;

/// A camera one unit above a floor, with the horizon on the top edge of the view. At distance d and x to the
/// side, the floor is at (x / d, 1 - 2 / d) in normalised device coordinates. All clip coordinates are exact.
class LargePrimitives : public RenderTest {
protected:
    static constexpr double kNear = 0.125;
    /// The rows above this show the floor from too far for floats.
    static constexpr int kRows = kSize - 16;

    LargePrimitives() : RenderTest({Profile::Compatibility, 4, 5})
    {
        attach(GL_COLOR_ATTACHMENT0, GL_RGBA32F);
        attach(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH32F_STENCIL8);
        glEnable(GL_DEPTH_TEST);
    }

    static void attach(GLenum attachment, GLenum format)
    {
        GLuint buffer = 0;
        glCreateRenderbuffers(1, &buffer);
        glNamedRenderbufferStorage(buffer, format, kSize, kSize);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, buffer);
    }

    static void use_floor(const std::string& color)
    {
        use_program(
            R"(#version 450 compatibility
            out vec2 place; noperspective out float row; flat out float last;
            void main() {
                place = gl_Vertex.xy;
                gl_Position = vec4(place.x, place.y - 2, place.y - 0.25, place.y);
                row = gl_Position.y / gl_Position.w;
                last = place.x;
            })",
            "#version 450\nin vec2 place; noperspective in float row; flat in float last; out vec4 color;"
            "void main() { color = " +
                color + "; }");
    }

    static void draw(GLenum mode, std::initializer_list<std::array<float, 2>> places)
    {
        glBegin(mode);
        for (const auto& place : places)
            glVertex2fv(place.data());
        glEnd();
    }

    static void draw_floor(float reach, float nearest)
    {
        draw(GL_TRIANGLE_STRIP, {{-reach, nearest}, {reach, nearest}, {-reach, reach}, {reach, reach}});
    }

    static void clear() { glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT); }
    static double centre(int pixel) { return (pixel + 0.5) / 128 - 1; }
    static double distance(int y) { return 2 / (1 - centre(y)); }

    template <typename Pixel>
    static std::vector<Pixel> read(GLenum format)
    {
        std::vector<Pixel> pixels(size_t{kSize} * kSize);
        glReadPixels(0, 0, kSize, kSize, format, GL_FLOAT, pixels.data());
        return pixels;
    }

    /// The greatest of `error(x, y, pixel)`; NaN if any is.
    template <typename Pixel, typename Error>
    static double worst(const std::vector<Pixel>& pixels, Error error)
    {
        double most = 0;
        for (int y = 0; y < kRows; ++y) {
            for (int x = 0; x < kSize; ++x) {
                const double here = std::fabs(error(x, y, pixels[size_t(y) * kSize + x]));
                most = std::isnan(most) || most > here ? most : here;
            }
        }
        return most;
    }
};

TEST_F(LargePrimitives, VaryingsTheirDerivativesAndDepthAreExactOnAFloorOfAnySize)
{
    use_floor("vec4(place, dFdxFine(place.x), 1)");
    for (const float reach : {64.0f, 1e4f, 1e6f}) {
        for (const float nearest : {-reach, 0.5f}) {
            SCOPED_TRACE(testing::Message() << "from " << nearest << " to " << reach);
            clear();
            draw_floor(reach, nearest);
            const auto pixels = read<Vec4>(GL_RGBA);
            const auto step = [](int y) { return distance(y) / 128; };
            EXPECT_LT(worst(pixels,
                            [&](int x, int y, Vec4 p) { return (p[0] - centre(x) * distance(y)) / step(y); }),
                      1e-3);
            EXPECT_LT(worst(pixels, [&](int, int y, Vec4 p) { return (p[1] - distance(y)) / step(y); }),
                      1e-3);
            EXPECT_LT(worst(pixels, [&](int, int y, Vec4 p) { return p[2] / step(y) - 1; }), 1e-3);
            EXPECT_LT(worst(read<float>(GL_DEPTH_COMPONENT),
                            [](int, int y, float z) { return z - (1 - kNear / distance(y)); }),
                      1.3e-7);
        }
    }
}

TEST_F(LargePrimitives, FlatAndLinearInputsKeepTheirMeaningBesidePerspectiveOnes)
{
    use_floor("vec4(place.y, row, last, 1)");
    clear();
    draw_floor(1e4f, 0.5f);
    const auto pixels = read<Vec4>(GL_RGBA);
    EXPECT_LT(worst(pixels, [](int, int y, Vec4 p) { return p[0] / distance(y) - 1; }), 1e-5);
    EXPECT_LT(worst(pixels, [](int, int y, Vec4 p) { return p[1] - centre(y); }), 1e-6);
    EXPECT_EQ(worst(pixels, [](int, int, Vec4 p) { return std::fabs(p[2]) - 1e4; }), 0);
}

TEST_F(LargePrimitives, LinesAndOutlinesAreExact)
{
    use_floor("vec4(place.y, 0, 0, 1)");
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
    for (const GLenum mode : {GL_LINES, GL_TRIANGLES}) {
        for (const float width : {1.0f, 5.0f}) {
            SCOPED_TRACE(testing::Message() << "mode " << mode << ", width " << width);
            clear();
            glLineWidth(width);
            // The other two sides of the triangle are out of sight.
            draw(mode, {{0.001f, 1e5f}, {0.001f, -1e5f}, {1e6f, 1e5f}});
            const auto pixels = read<Vec4>(GL_RGBA);
            EXPECT_LT(
                worst(pixels, [](int x, int y, Vec4 p) { return x == 128 ? p[0] / distance(y) - 1 : 0; }),
                1e-5);
        }
    }
}

TEST_F(LargePrimitives, OneUnitOfOffsetSeparatesASurfaceFromItself)
{
    use_program("#version 450 compatibility\nvoid main() { gl_Position = gl_Vertex; }",
                "#version 450\nvoid main() {}");
    const std::array<Vec4, 3> triangles[] = {
        {{{-9, -7, -9, 1}, {50, -3, 30, 1}, {-2, 60, 27, 1}}},
        {{{0, -9.5e3f, -1.0001e4f, -1e4f}, {1e4f, 9e3f, 9999, 1e4f}, {-1e4f, 9.1e3f, 9999, 1e4f}}},
        {{{-0.9f, -0.9f, -0.9f, 1}, {0.9f, 0.9f, 0.9f, 1}, {0.8f, 0.9f, -0.8f, 1}}},
        {{{-0.3f, -0.3f, 0.99f, 1}, {0.3f, 0.3f, -0.9f, 1}, {0.28f, 0.3f, 0.8f, 1}}},
    };
    GLuint query = 0;
    glGenQueries(1, &query);
    const auto count_passing = [&](const std::array<Vec4, 3>& triangle) {
        glBeginQuery(GL_SAMPLES_PASSED, query);
        glBegin(GL_TRIANGLES);
        for (const Vec4& vertex : triangle)
            glVertex4fv(vertex.data());
        glEnd();
        glEndQuery(GL_SAMPLES_PASSED);
        GLuint count = 0;
        glGetQueryObjectuiv(query, GL_QUERY_RESULT, &count);
        return count;
    };
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_STENCIL_ATTACHMENT, GL_RENDERBUFFER, 0);
    glEnable(GL_POLYGON_OFFSET_FILL);
    glDepthRange(0.01, 0.99); // so that no depth is clamped
    for (const GLenum format : {GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT24, GL_DEPTH_COMPONENT32F}) {
        attach(GL_DEPTH_ATTACHMENT, format);
        for (const auto& triangle : triangles) {
            clear();
            glPolygonOffset(0, 0);
            const GLuint covered = count_passing(triangle);
            EXPECT_GT(covered, 20U);
            glPolygonOffset(0, -1);
            EXPECT_EQ(count_passing(triangle), covered)
                << "format " << format << ", triangle " << &triangle - triangles;
        }
    }
}

} // namespace
} // namespace mygpu::harness
