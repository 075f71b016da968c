// SPDX-License-Identifier: MIT
// Lists the cases of this folder, and has what they share.
#include "bench/cliffs/cliffs.h"

namespace mygpu::bench {

std::vector<Scene> cliffs()
{
    return joined({picking_cliffs(), transfer_cliffs(), fixed_function_cliffs(), buffer_cliffs(),
                   pass_cliffs(), shader_cliffs()});
}

Frame in_place(Frame::Step draw)
{
    return {std::move(draw), [] {}};
}

void draw_dot(int number)
{
    const float left = float(number * 37 % 160) / 80 - 1;
    const float bottom = float(number * 53 % 89) / 45 - 1;
    glRectf(left, bottom, left + 1.0f / 80, bottom + 1.0f / 45);
}

void show_values(const std::vector<float>& values)
{
    const auto count = GLsizei(values.size());
    const GLuint stripes = make_image(GL_R32F, count, 1);
    glTextureParameteri(stripes, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glTextureSubImage2D(stripes, 0, 0, 0, count, 1, GL_RED, GL_FLOAT, values.data());
    show_texture(stripes);
}

} // namespace mygpu::bench
