// SPDX-License-Identifier: MIT
// Each stack's top matrix must act on the very next draw, after any pushes and pops.
#include <array>

#include "tests/render/fixture.h"

namespace mygpu::harness {
namespace {

class MatrixStacks : public RenderTest {
protected:
    /// Draws white where the point that is being transformed ends up right of the middle.
    testing::AssertionResult draws_white_from(int column) const
    {
        glClear(GL_COLOR_BUFFER_BIT);
        glBegin(GL_QUADS);
        for (const auto& [x, y] : {std::array{left_, -1.0F}, {4.0F, -1.0F}, {4.0F, 1.0F}, {left_, 1.0F}}) {
            glMultiTexCoord2f(GL_TEXTURE0, x, 0);
            glMultiTexCoord2f(GL_TEXTURE1, x, 0);
            glVertex2f(x, y);
        }
        glEnd();
        return shows([=](int x, int) { return x >= column ? kWhite : kBlack; });
    }

    /// `sign` is 1 if a translation moves the white to the right.
    void check(GLenum mode, int sign) const
    {
        const auto moved_by = [&](int quarters) {
            return draws_white_from(kSize / 2 + sign * quarters * 32);
        };
        glMatrixMode(mode);
        glPushMatrix();
        glTranslatef(0.25F, 0, 0);
        EXPECT_TRUE(moved_by(1));

        glPushMatrix();
        glLoadIdentity();
        EXPECT_TRUE(moved_by(0));
        glPopMatrix();
        EXPECT_TRUE(moved_by(1)) << "after a pop";

        glPushMatrix();
        glTranslatef(0.25F, 0, 0);
        glPushMatrix();
        EXPECT_TRUE(moved_by(2)) << "after a push";
        glPopMatrix();
        glPopMatrix();
        EXPECT_TRUE(moved_by(1)) << "after two pops";
        glPopMatrix();
        EXPECT_TRUE(moved_by(0)) << "at the bottom";
    }

    /// The rectangle's left edge. At -4 it covers the target, and its texture coordinates decide the colour.
    float left_ = 0;
};

TEST_F(MatrixStacks, ModelviewAndProjection)
{
    check(GL_MODELVIEW, 1);
    check(GL_PROJECTION, 1);
}

TEST_F(MatrixStacks, ProgramMatrices)
{
    const auto call = [](const char* name, auto... arguments) {
        reinterpret_cast<void (*)(decltype(arguments)...)>(eglGetProcAddress(name))(arguments...);
    };
    glEnable(GL_VERTEX_PROGRAM_ARB);
    GLuint program = 0;
    for (const char* form : {"", ".inverse"}) {
        const std::string source =
            std::string("!!ARBvp1.0 PARAM m[4] = { state.matrix.program[2]") + form + R"( };
            MOV result.position, vertex.position;
            DP4 result.position.x, m[0], vertex.position;
            MOV result.color, 1;
            END)";
        call("glBindProgramARB", GL_VERTEX_PROGRAM_ARB, ++program);
        call("glProgramStringARB", GL_VERTEX_PROGRAM_ARB, GL_PROGRAM_FORMAT_ASCII_ARB, GLsizei(source.size()),
             source.c_str());
        check(GL_MATRIX2_ARB, *form == 0 ? 1 : -1);
    }
}

TEST_F(MatrixStacks, TextureMatricesWithAShaderThatSamplesNothing)
{
    left_ = -4;
    for (const int unit : {0, 1}) {
        glActiveTexture(GL_TEXTURE0 + unit);
        use_program({{GL_FRAGMENT_SHADER, "void main() { gl_FragColor = vec4(vec3(gl_TexCoord[" +
                                              std::to_string(unit) + "].s > 0.0), 1); }"}});
        check(GL_TEXTURE, -1);
    }
}

TEST_F(MatrixStacks, TextureMatricesWithATexture)
{
    left_ = -4;
    Image step(2, 1);
    step.pixels = {kBlack, kWhite};
    make_texture(step);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glEnable(GL_TEXTURE_2D);
    glMatrixMode(GL_TEXTURE);
    EXPECT_TRUE(draws_white_from(192));
    glTranslatef(0.5F, 0, 0);
    EXPECT_TRUE(draws_white_from(128));
    glPushMatrix();
    glLoadIdentity();
    EXPECT_TRUE(draws_white_from(192));
    glPopMatrix();
    EXPECT_TRUE(draws_white_from(128)) << "after a pop";
    glActiveTexture(GL_TEXTURE1);
    glTranslatef(0.25F, 0, 0);
    EXPECT_TRUE(draws_white_from(128)) << "after a change to another unit's matrix";
}

} // namespace
} // namespace mygpu::harness
