// SPDX-License-Identifier: MIT
// Much shader code, long shaders, and instructions that have no vector form.
#include "bench/cliffs/cliffs.h"

#include <unistd.h>

namespace mygpu::bench {
namespace {

using namespace harness;

std::string repeated(int count, const std::string& before, const std::string& after)
{
    std::string text;
    for (int i = 0; i < count; ++i)
        text.append(before).append(std::to_string(i)).append(after);
    return text;
}

// A game's worth of programs, each drawn once a frame in a pass of its own.
Frame many_programs()
{
    const std::string steps = repeated(200, "a = a * b.yzwx + 1e-3 * ", ".0; b = b * 0.5 - a * 0.25;");
    std::vector<std::pair<GLuint, Canvas>> passes;
    for (int i = 0; i < 240; ++i) {
        const std::string source =
            "void main() { vec4 a = uv.xyxy, b = uv.yxxy * 1e-3 * " + std::to_string(i + 2) + ".0;";
        passes.emplace_back(use_filter(source + steps + "result = a + uv.xyxy * 0.5; }"),
                            Canvas(16, 16, {GL_RGBA8}));
    }
    return {[=] {
                for (const auto& [program, canvas] : passes) {
                    canvas.bind();
                    glUseProgram(program);
                    draw_rectangle();
                }
            },
            [=] { show_texture(passes.back().second.colors[0]); }};
}

/// Each frame compiles a fragment shader that no cache has seen, whose `steps` add to `sum`, and draws a
/// little.
Frame compile(const std::string& steps)
{
    make_texture(waves(64, 64, 0), GL_LINEAR_MIPMAP_LINEAR);
    return in_place([=, salt = getpid() % 10'000 * 1000]() mutable {
        const GLuint program = use_filter("uniform sampler2D source; void main() { vec4 sum = vec4(1e-12 * " +
                                          std::to_string(++salt) + ".0);" + steps + "result = sum; }");
        draw_rectangle(-0.1f, -0.1f, 0.1f, 0.1f);
        glDeleteProgram(program);
    });
}

// An array of samplers, indexed by a uniform, whose textures have different formats.
Frame unlike_samplers()
{
    for (int unit = 0; GLenum format : {GL_RGBA8, GL_RGBA16F, GL_SRGB8_ALPHA8, GL_RG8}) {
        glActiveTexture(GL_TEXTURE0 + unit);
        make_texture(waves(256, 256, unit++), GL_LINEAR, format);
    }
    use_filter("layout(binding = 0) uniform sampler2D layers[4]; layout(location = 0) uniform int count;"
               "void main() { result = vec4(0); for (int i = 0; i < count; ++i) result += 0.25 * "
               "texture(layers[i], uv); }");
    glUniform1i(0, 4);
    return in_place([] { draw_rectangle(); });
}

Frame long_division()
{
    use_program(kFlatVertex, R"(#version 450 compatibility
        #extension GL_ARB_gpu_shader_int64 : require
        void main() {
            uint64_t number = uint64_t(gl_FragCoord.x) * 0x9e3779b97f4a7c15ul;
            gl_FragColor = vec4(float(uint(number / (uint64_t(gl_FragCoord.y) * 0x10001ul + 3ul)) & 255u) / 255.0);
        })");
    return in_place([] { draw_rectangle(); });
}

} // namespace

std::vector<Scene> shader_cliffs()
{
    return {
        {"many-programs", many_programs},
        {"compile-branches",
         [] { return compile(repeated(300, "if (sum.x + uv.x > 1e-3 * ", ".0) sum += 2e-3 * cos(sum);")); }},
        {"compile-samples",
         [] { return compile(repeated(200, "sum += 5e-3 * texture(source, uv + 1e-3 * ", ".0);")); }},
        {"unlike-samplers", unlike_samplers},
        {"long-division", long_division},
    };
}

} // namespace mygpu::bench
