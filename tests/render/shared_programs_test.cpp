// SPDX-License-Identifier: MIT
// A program's uniforms and bindings belong to the program. What one context sets, a sharing context must draw
// with, although it has already drawn with the old value.
#include <array>
#include <thread>

#include "tests/render/fixture.h"

namespace mygpu::harness {
namespace {

constexpr Api kApi = {Profile::Compatibility, 4, 5};

/// Every context binds red at binding 0 and green at binding 1. A setting chooses one of them.
struct Setting {
    const char* declaration;
    const char* color;
    void (*choose)(GLuint program, int green);
};

const std::vector<Setting> kSettings = {
    {"layout(location = 0) uniform vec4 u;", "u",
     [](GLuint program, int green) { glProgramUniform4f(program, 0, float(1 - green), float(green), 0, 1); }},
    {"layout(location = 0) uniform mat2 u;", "vec4(u)",
     [](GLuint program, int green) {
         const std::array matrix = {float(1 - green), float(green), 0.0F, 1.0F};
         glProgramUniformMatrix2fv(program, 0, 1, GL_FALSE, matrix.data());
     }},
    {"layout(location = 0) uniform sampler2D u;", "texelFetch(u, ivec2(0), 0)",
     [](GLuint program, int green) { glProgramUniform1i(program, 0, green); }},
    {"layout(location = 0, rgba8) uniform image2D u;", "imageLoad(u, ivec2(0))",
     [](GLuint program, int green) { glProgramUniform1i(program, 0, green); }},
    {"uniform Block { vec4 u; };", "u",
     [](GLuint program, int green) { glUniformBlockBinding(program, 0, green); }},
    {"buffer Block { vec4 u; };", "u",
     [](GLuint program, int green) { glShaderStorageBlockBinding(program, 0, green); }},
};

GLuint separable_fragment_program(const std::string& body)
{
    const std::string source = "#version 450 compatibility\n" + body;
    const GLchar* text = source.c_str();
    return glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &text);
}

class SharedPrograms : public RenderTest {
protected:
    SharedPrograms() : RenderTest(kApi), other_(kApi, &context_)
    {
        context_.make_current();
        for (const GLuint green : {0, 1}) {
            Image image(1, 1);
            image.pixels[0] = green != 0 ? kGreen : kRed;
            glActiveTexture(GL_TEXTURE0 + green);
            glBindImageTexture(green, make_texture(image, GL_NEAREST, GL_RGBA8), 0, GL_FALSE, 0, GL_READ_ONLY,
                               GL_RGBA8);
            const GLuint buffer =
                make_buffer(GL_UNIFORM_BUFFER, std::vector{float(1 - green), float(green), 0.0F, 1.0F});
            glBindBufferBase(GL_UNIFORM_BUFFER, green, buffer);
            glBindBufferBase(GL_SHADER_STORAGE_BUFFER, green, buffer);
        }
    }

    /// On a thread of its own, so that the test's context stays current.
    void in_other_context(const std::function<void()>& work) const
    {
        glFinish();
        std::thread([&] {
            other_.make_current();
            work();
            glFinish();
            eglReleaseThread();
        }).join();
    }

    /// For each setting: draws in red, lets `change` choose green, and draws again.
    void check(const std::function<void(GLuint)>& use,
               const std::function<void(const Setting&, GLuint)>& change)
    {
        for (const Setting& setting : kSettings) {
            const GLuint program = separable_fragment_program(
                std::string(setting.declaration) + "void main() { gl_FragColor = " + setting.color + "; }");
            use(program);
            setting.choose(program, 0);
            draw_rectangle(-1, -1, 0, 1);
            change(setting, program);
            draw_rectangle(0, -1, 1, 1);
            EXPECT_TRUE(shows([](int x, int) { return x < kSize / 2 ? kRed : kGreen; }))
                << setting.declaration;
        }
    }

    const Context other_;
};

TEST_F(SharedPrograms, UsingTheProgramAgainShowsAChange)
{
    for (const bool unbinds : {false, true}) {
        check(glUseProgram, [&](const Setting& setting, GLuint program) {
            in_other_context([&] { setting.choose(program, 1); });
            if (unbinds)
                glUseProgram(0);
            glUseProgram(program);
        });
    }
}

TEST_F(SharedPrograms, BindingItsPipelineAgainShowsAChange)
{
    GLuint pipeline = 0;
    glCreateProgramPipelines(1, &pipeline);
    glBindProgramPipeline(pipeline);
    const auto use = [&](GLuint program) { glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, program); };
    check(use, [&](const Setting& setting, GLuint program) {
        in_other_context([&] { setting.choose(program, 1); });
        glBindProgramPipeline(pipeline);
    });
    check(use, [&](const Setting& setting, GLuint program) {
        in_other_context([&] { setting.choose(program, 1); });
        use(program);
    });
}

TEST_F(SharedPrograms, SettingWhatAnotherContextHasSetIsNotPassedOver)
{
    check(glUseProgram, [&](const Setting& setting, GLuint program) {
        in_other_context([&] { setting.choose(program, 1); });
        setting.choose(program, 1);
    });
}

TEST_F(SharedPrograms, BecomingCurrentShowsAChange)
{
    check(glUseProgram, [&](const Setting& setting, GLuint program) {
        other_.make_current();
        setting.choose(program, 1);
        context_.make_current();
    });
}

constexpr const char* kSubroutines = R"(
    subroutine vec4 Paint();
    layout(index = 0) subroutine(Paint) vec4 red() { return vec4(1, 0, 0, 1); }
    layout(index = 1) subroutine(Paint) vec4 green() { return vec4(0, 1, 0, 1); }
    subroutine uniform Paint paint;
    uniform float brightness = 1;
    void main() { gl_FragColor = paint() * brightness; })";

/// Unlike other uniforms, these belong to the context.
TEST_F(SharedPrograms, EachContextKeepsItsOwnSubroutines)
{
    const GLuint program = separable_fragment_program(kSubroutines);
    const auto draw_with = [&](GLuint index) {
        glUseProgram(program);
        glUniformSubroutinesuiv(GL_FRAGMENT_SHADER, 1, &index);
        draw_rectangle();
    };
    draw_with(1);
    in_other_context([&] {
        const Target target(1, 1);
        draw_with(0);
        EXPECT_TRUE(matches(target.read(), [](int, int) { return kRed; }));
    });
    glUniform1f(uniform("brightness"), 2);
    draw_rectangle();
    EXPECT_TRUE(shows(kGreen));
}

} // namespace
} // namespace mygpu::harness
