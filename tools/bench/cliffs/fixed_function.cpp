// SPDX-License-Identifier: MIT
// The habits of old viewers and toolkits: pixel rectangles, bitmaps, display lists, and plots that are zoomed
// in.
#include "bench/cliffs/cliffs.h"

namespace mygpu::bench {
namespace {

using namespace harness;

/// A picture that differs in each frame, as a video's does, but not visibly.
template <typename Pixel>
Frame draw_pixels(std::vector<Pixel> pixels, GLenum format, GLenum type)
{
    glWindowPos2i(0, 0);
    return in_place([=]() mutable {
        *reinterpret_cast<uint8_t*>(pixels.data()) ^= 1;
        glDrawPixels(kWidthPx, kHeightPx, format, type, pixels.data());
    });
}

Frame draw_depths()
{
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_ALWAYS);
    return draw_pixels(std::vector<float>(size_t{kWidthPx} * kHeightPx, 0.5f), GL_DEPTH_COMPONENT, GL_FLOAT);
}

// A terminal scrolls by copying the window onto itself.
Frame scroll()
{
    glWindowPos2i(0, 16);
    return [] {
        for (int line = 0; line < 4; ++line) {
            glColor3f(1, 0.25f * float(line), 0);
            glRectf(-1, -1, 1, -0.96f);
            glCopyPixels(0, 0, kWidthPx, kHeightPx - 16, GL_COLOR);
        }
    };
}

Frame bitmap_labels()
{
    return in_place([glyph = std::vector<GLubyte>(48, 0x6d)] {
        for (int label = 0; label < 1000; ++label) {
            glColor3f(1, float(label % 2), 1);
            glWindowPos2i(label % 25 * 50, label / 25 * 18);
            for (int letter = 0; letter < 4; ++letter)
                glBitmap(8, 12, 0, 0, 9, 0, glyph.data());
        }
    });
}

Frame display_lists()
{
    constexpr int kLists = 10'000;
    const GLuint first = glGenLists(kLists);
    for (int i = 0; i < kLists; ++i) {
        glNewList(first + i, GL_COMPILE);
        glColor3f(1, float(i % 2), 0);
        draw_dot(i);
        glEndList();
    }
    return in_place([=] {
        for (int i = 0; i < kLists; ++i)
            glCallList(first + i);
    });
}

/// A million vertices that lie beside the view.
Frame outside_view(GLenum topology)
{
    constexpr int kVertices = 999'999;
    Random random;
    std::vector<float> positions;
    for (int i = 0; i < kVertices; ++i)
        positions.insert(positions.end(), {8 * float(i) / kVertices - 4, random.between(2, 2.01f)});
    make_buffer(GL_ARRAY_BUFFER, positions);
    glVertexPointer(2, GL_FLOAT, 0, nullptr);
    glEnableClientState(GL_VERTEX_ARRAY);
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
    return in_place([=] { glDrawArrays(topology, 0, kVertices); });
}

// Dashed lines that are a hundred times as long as the window is wide.
Frame long_dashed_lines()
{
    glEnable(GL_LINE_STIPPLE);
    glLineStipple(200, 0xfffe);
    return in_place([] {
        glBegin(GL_LINES);
        for (int row = 0; row < kHeightPx; row += 2) {
            for (float x : {-1.0f, 200.0f})
                glVertex2f(x, (2 * float(row) + 1) / kHeightPx - 1);
        }
        glEnd();
    });
}

} // namespace

std::vector<Scene> fixed_function_cliffs()
{
    return {
        {"draw-pixels",
         [] { return draw_pixels(waves(kWidthPx, kHeightPx, 0).pixels, GL_RGBA, GL_UNSIGNED_BYTE); }},
        {"draw-depths", draw_depths},
        {"scroll", scroll},
        {"bitmap-labels", bitmap_labels},
        {"display-lists", display_lists},
        {"points-outside", [] { return outside_view(GL_POINTS); }},
        {"lines-outside", [] { return outside_view(GL_LINE_STRIP); }},
        {"wireframe-outside", [] { return outside_view(GL_TRIANGLES); }},
        {"long-dashed-lines", long_dashed_lines},
    };
}

} // namespace mygpu::bench
