// SPDX-License-Identifier: MIT
// One small scene shows whether a surface's colour, depth, stencil and samples all work.
#include "tests/window/scene.h"

namespace mygpu::harness {
namespace {

int integer(GLenum name)
{
    GLint value = 0;
    glGetIntegerv(name, &value);
    return value;
}

void expect_smooth_edge()
{
    clear_to(kBlack);
    glViewport(0, 0, 1, kHeight);
    glColor3f(1, 1, 1);
    glRectf(-1, -1, 0, 1);
    const Color half_covered = read_surface().at(0, 0);
    EXPECT_GT(half_covered.g, 64);
    EXPECT_LT(half_covered.g, 224);
}

} // namespace

bool Rectangle::holds(int at_x, int at_y) const
{
    return at_x >= x && at_x < int64_t{x} + width && at_y >= y && at_y < int64_t{y} + height;
}

std::ostream& operator<<(std::ostream& stream, const Buffers& buffers)
{
    return stream << "colour " << buffers.red_bits << "-" << buffers.green_bits << "-" << buffers.blue_bits
                  << "-" << buffers.alpha_bits << ", depth " << buffers.depth_bits << ", stencil "
                  << buffers.stencil_bits << ", " << buffers.samples << " samples";
}

void clear_to(Color color)
{
    glClearColor(color.r / 255.0F, color.g / 255.0F, color.b / 255.0F, color.a / 255.0F);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
}

void fill(Color color, Rectangle area, float z)
{
    glViewport(area.x, area.y, area.width, area.height);
    glColor4ub(color.r, color.g, color.b, color.a);
    draw_rectangle(-1, -1, 1, 1, z);
}

Image read_surface()
{
    Image image(kWidth, kHeight);
    glReadPixels(0, 0, kWidth, kHeight, GL_RGBA, GL_UNSIGNED_BYTE, image.pixels.data());
    return image;
}

Painter all(Color color)
{
    return [=](int, int) { return color; };
}

Painter over(Color color, Rectangle area, const Painter& background)
{
    return [=](int x, int y) { return area.holds(x, y) ? color : background(x, y); };
}

Painter exercise(const Buffers& buffers)
{
    const Buffers reported{integer(GL_RED_BITS),   integer(GL_GREEN_BITS), integer(GL_BLUE_BITS),
                           integer(GL_ALPHA_BITS), integer(GL_DEPTH_BITS), integer(GL_STENCIL_BITS),
                           integer(GL_SAMPLES)};
    EXPECT_EQ(reported, buffers);
    if (buffers.samples > 1)
        expect_smooth_edge();

    constexpr Rectangle kLeft{.width = 30};
    constexpr Rectangle kBottom{.height = 20};
    constexpr Rectangle kTop{.y = 50, .height = kHeight - 50};
    clear_to(kBlue);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_ALWAYS, 1, 1);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    fill(kRed, kLeft);
    fill(kGreen, kBottom, 0.5F);
    glDisable(GL_DEPTH_TEST);
    glStencilFunc(GL_NOTEQUAL, 1, 1);
    fill(kWhite, kTop);
    glDisable(GL_STENCIL_TEST);

    Painter expected = [=](int x, int y) {
        const bool left = kLeft.holds(x, y);
        if (kBottom.holds(x, y) && !(left && buffers.depth_bits > 0))
            return kGreen;
        if (kTop.holds(x, y) && !(left && buffers.stencil_bits > 0))
            return kWhite;
        return left ? kRed : kBlue;
    };
    EXPECT_TRUE(matches(read_surface(), expected));
    EXPECT_EQ(glGetError(), GLenum(GL_NO_ERROR));
    return expected;
}

} // namespace mygpu::harness
