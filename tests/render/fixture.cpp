// SPDX-License-Identifier: MIT
// Compares pictures, and describes the first difference.
#include "tests/render/fixture.h"

namespace mygpu::harness {

std::ostream& operator<<(std::ostream& stream, Color color)
{
    return stream << "rgba(" << +color.r << ", " << +color.g << ", " << +color.b << ", " << +color.a << ")";
}

testing::AssertionResult matches(const Image& image, const Painter& expected, int tolerance)
{
    testing::AssertionResult failure = testing::AssertionFailure();
    int wrong = 0;
    for (int y = 0; y < image.height; ++y) {
        for (int x = 0; x < image.width; ++x) {
            const Color got = image.at(x, y);
            const Color want = expected(x, y);
            const bool close = abs(got.r - want.r) <= tolerance && abs(got.g - want.g) <= tolerance &&
                               abs(got.b - want.b) <= tolerance && abs(got.a - want.a) <= tolerance;
            if (!close && wrong++ == 0)
                failure << "pixel (" << x << ", " << y << ") is " << got << ", not " << want;
        }
    }
    return wrong ? failure << "; " << wrong << " are wrong in all" : testing::AssertionSuccess();
}

RenderTest::RenderTest(Api api) : api_(api), context_(api), target_(kSize, kSize)
{
    static_assert(clip(kSize) == 1);
    if (api.profile == Profile::Core) {
        GLuint vertex_array = 0;
        glGenVertexArrays(1, &vertex_array);
        glBindVertexArray(vertex_array);
    }
}

void RenderTest::TearDown()
{
    EXPECT_EQ(glGetError(), GLenum(GL_NO_ERROR));
}

testing::AssertionResult RenderTest::shows(const Painter& expected, int tolerance) const
{
    return matches(target_.read(), expected, tolerance);
}

testing::AssertionResult RenderTest::shows(Color everywhere, int tolerance) const
{
    return shows([=](int, int) { return everywhere; }, tolerance);
}

void RenderTest::use_fragment_shader(const std::string& source) const
{
    const std::string prelude =
        std::string(api_.profile == Profile::Es ? "#version 100\nprecision highp float;" : "#version 120\n") +
        "varying vec2 uv;\n";
    use_program(prelude + "attribute vec4 position;"
                          "void main() { gl_Position = position; uv = position.xy * 0.5 + 0.5; }",
                prelude + source);
}

void RenderTest::use_color(Color color) const
{
    use_fragment_shader("uniform vec4 paint; void main() { gl_FragColor = paint / 255.0; }");
    glUniform4f(uniform("paint"), color.r, color.g, color.b, color.a);
}

} // namespace mygpu::harness
