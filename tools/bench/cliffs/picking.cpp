// SPDX-License-Identifier: MIT
// How CAD programs pick, with GL_SELECT, and export drawings, with GL_FEEDBACK.
#include "bench/cliffs/cliffs.h"

#include <memory>

namespace mygpu::bench {
namespace {

constexpr int kParts = 300;
constexpr int kSquaresInPart = 400;

/// Each part is a row of unit squares, of two triangles each, under two lights.
Frame::Step lit_parts()
{
    std::vector<float> corners;
    for (int part = 0; part < kParts; ++part) {
        for (int square = 0; square < kSquaresInPart; ++square) {
            for (int corner : {0, 1, 2, 2, 1, 3})
                corners.insert(corners.end(), {float(square + corner % 2), float(part + (corner >> 1)), 0});
        }
    }
    harness::make_buffer(GL_ARRAY_BUFFER, corners);
    glVertexPointer(3, GL_FLOAT, 0, nullptr);
    glEnableClientState(GL_VERTEX_ARRAY);
    for (GLenum feature : {GL_LIGHTING, GL_LIGHT0, GL_LIGHT1, GL_NORMALIZE})
        glEnable(feature);
    return [] {
        for (int part = 0; part < kParts; ++part) {
            glLoadName(part);
            glDrawArrays(GL_TRIANGLES, part * kSquaresInPart * 6, kSquaresInPart * 6);
        }
    };
}

/// Each square has a matrix and a name of its own.
Frame::Step loose_squares()
{
    return [] {
        for (int square = 0; square < 10'000; ++square) {
            const int row = square / 50;
            glLoadName(row);
            glPushMatrix();
            glTranslatef(float(100 + square % 50), float(row), 0);
            glRectf(0, 0, 1, 1);
            glPopMatrix();
        }
    };
}

void look_at(double left, double bottom, double size)
{
    glMatrixMode(GL_PROJECTION);
    glOrtho(left, left + size, bottom, bottom + size, -1, 1);
    glMatrixMode(GL_MODELVIEW);
}

Frame select(const Frame::Step& model, bool everything)
{
    everything ? look_at(-1, -1, kSquaresInPart + 2) : look_at(120.3, 150.3, 0.2);
    const auto records = std::make_shared<std::vector<GLuint>>(4 * kParts);
    glSelectBuffer(GLsizei(records->size()), records->data());
    return {[=] {
                glRenderMode(GL_SELECT);
                glPushName(0);
                model();
                glRenderMode(GL_RENDER);
            },
            [=] {
                std::vector<float> names;
                for (size_t i = 3; i < records->size(); i += 4)
                    names.push_back(float((*records)[i] % 7) / 7);
                show_values(names);
            }};
}

Frame feedback()
{
    look_at(-1, -1, kSquaresInPart + 2);
    constexpr size_t kValuesInTriangle = 2 + 3 * 7;
    const auto values = std::make_shared<std::vector<float>>(kValuesInTriangle * 2 * kSquaresInPart * kParts);
    glFeedbackBuffer(GLsizei(values->size()), GL_3D_COLOR, values->data());
    return {[model = lit_parts()] {
                glRenderMode(GL_FEEDBACK);
                model();
                glRenderMode(GL_RENDER);
            },
            [=] {
                std::vector<float> lefts;
                for (size_t i = 2; i < values->size(); i += kValuesInTriangle * 499)
                    lefts.push_back((*values)[i] / kWidthPx);
                show_values(lefts);
            }};
}

} // namespace

std::vector<Scene> picking_cliffs()
{
    return {
        {"select-one-part", [] { return select(lit_parts(), false); }},
        {"select-all-parts", [] { return select(lit_parts(), true); }},
        {"select-immediate", [] { return select(loose_squares(), false); }},
        {"feedback-mode", feedback},
    };
}

} // namespace mygpu::bench
