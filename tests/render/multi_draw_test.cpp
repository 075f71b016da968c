// SPDX-License-Identifier: MIT
// A multi-draw of many tiny ranges draws just those, and its shaders still see each as a draw of its own.
#include "tests/render/fixture.h"

namespace mygpu::harness {
namespace {

/// Vertex n is a point at pixel n of the bottom row.
class MultiDraw : public RenderTest {
protected:
    static constexpr int kRanges = 40;

    MultiDraw() : RenderTest({Profile::Compatibility, 4, 5})
    {
        for (int i = 0; i < kRanges; ++i)
            firsts_.push_back(5 * i);
    }

    /// The two values become red and green.
    static void use_values(const std::string& of_vertex, const std::string& of_fragment)
    {
        use_program(
            "#version 450\n#extension GL_ARB_shader_draw_parameters : require\nflat out int value;"
            "void main() { gl_Position = vec4(vec2(gl_VertexID + 0.5, 0.5) / 128.0 - 1.0, 0, 1); value = " +
                of_vertex + "; }",
            "#version 450\nflat in int value; out vec4 color;"
            "void main() { color = vec4(value, " +
                of_fragment + ", 255, 255) / 255.0; }");
    }

    /// Whether the first two of every five pixels are drawn, with these values.
    testing::AssertionResult shows_pairs(
        int (*red)(int x), int (*green)(int x) = [](int) { return 0; }) const
    {
        return shows([=](int x, int y) {
            return y == 0 && x < 5 * kRanges && x % 5 < 2 ? Color{uint8_t(red(x)), uint8_t(green(x)), 255}
                                                          : kBlack;
        });
    }

    void draw_arrays() const { glMultiDrawArrays(GL_POINTS, firsts_.data(), counts_.data(), kRanges); }

    std::vector<GLint> firsts_;
    const std::vector<GLsizei> counts_ = std::vector<GLsizei>(kRanges, 2);
};

TEST_F(MultiDraw, ArraysKeepTheirVertexNumbers)
{
    use_values("gl_VertexID", "0");
    draw_arrays();
    EXPECT_TRUE(shows_pairs([](int x) { return x; }));
}

TEST_F(MultiDraw, EachRangeOfIndicesHasItsOwnBaseVertex)
{
    use_values("gl_VertexID", "0");
    make_buffer(GL_ELEMENT_ARRAY_BUFFER, std::vector<uint16_t>{3, 1, 0, 4});
    const std::vector<const void*> offsets(kRanges, reinterpret_cast<const void*>(2));
    glMultiDrawElementsBaseVertex(GL_POINTS, counts_.data(), GL_UNSIGNED_SHORT, offsets.data(), kRanges,
                                  firsts_.data());
    EXPECT_TRUE(shows_pairs([](int x) { return x; }));
}

TEST_F(MultiDraw, ShadersCanTellTheRangesApart)
{
    use_values("gl_DrawIDARB", "0");
    draw_arrays();
    EXPECT_TRUE(shows_pairs([](int x) { return x / 5; }));
    use_values("0", "gl_PrimitiveID");
    draw_arrays();
    EXPECT_TRUE(shows_pairs([](int) { return 0; }, [](int x) { return x % 5; }));
}

TEST_F(MultiDraw, SpareVerticesJoinNoOtherRange)
{
    use_values("0", "0");
    const std::vector<GLsizei> ones(kRanges, 1);
    glMultiDrawArrays(GL_LINES, firsts_.data(), ones.data(), kRanges);
    EXPECT_TRUE(shows(kBlack));
}

} // namespace
} // namespace mygpu::harness
