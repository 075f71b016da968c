// SPDX-License-Identifier: MIT
// Scenes that are bound by running shaders, or by compiling them.
#include "bench/scenes/scene.h"

namespace mygpu::bench {
namespace {

using namespace harness;

/// A rippled surface under eight lights. `salt` makes the source differ without a visible change.
GLuint use_eight_lights(int salt)
{
    const GLuint program =
        use_program(kFlatVertex, "#version 120\n#define SALT " + std::to_string(salt) + R"(.0
        varying vec2 uv;
        uniform vec3 lights[8];
        void main() {
            vec3 point = vec3(uv, gl_FragCoord.z - 1.0);
            vec3 n = normalize(vec3(0.4 * sin(uv * 40.0 + gl_FragCoord.z * 9.0), 1));
            vec3 view = normalize(vec3(0.5, 0.5, 2) - point);
            vec3 sum = vec3(0.02 + SALT * 1e-8);
            for (int i = 0; i < 8; ++i) {
                vec3 to_light = lights[i] - point;
                vec3 l = normalize(to_light);
                float shine = pow(max(dot(n, normalize(l + view)), 0.0), 40.0);
                sum += (lights[i] * max(dot(n, l), 0.0) + shine) * 0.25 / (1.0 + dot(to_light, to_light));
            }
            gl_FragColor = vec4(sum, 1);
        })");
    const std::vector<float> lights = {0, 0,    0.3f, 1,    0, 0.4f, 0,    1,    0.5f, 1,    1,    0.2f,
                                       1, 0.5f, 0.1f, 0.5f, 0, 0.9f, 0.2f, 0.6f, 0.7f, 0.7f, 0.3f, 0.2f};
    glUniform3fv(uniform("lights"), 8, lights.data());
    return program;
}

} // namespace

// Eight overlapping opaque layers, in no order of depth.
Frame heavy_shading()
{
    use_eight_lights(0);
    glEnable(GL_DEPTH_TEST);
    return [] {
        for (int layer : {2, 0, 5, 3, 7, 1, 6, 4}) {
            const float inset = 0.04f * float(layer);
            draw_rectangle(inset - 1, inset - 1, 1 - inset, 1 - inset, 0.8f - 0.2f * float(layer));
        }
    };
}

// From the source of a program that no cache has seen to a few of its pixels.
Frame first_pixel()
{
    return [salt = 0]() mutable {
        const GLuint program = use_eight_lights(++salt);
        draw_rectangle(-0.1f, -0.1f, 0.1f, 0.1f);
        glDeleteProgram(program);
    };
}

// In tiles that are held in shared memory.
Frame square_matrix(int order)
{
    std::vector<float> matrix(size_t(order) * order);
    for (size_t i = 0; i < matrix.size(); ++i)
        matrix[i] = float((i % order / 8 + i / order / 4) % 64) / 64;
    for (GLuint binding : {0, 1})
        glBindBufferBase(GL_SHADER_STORAGE_BUFFER, binding, make_buffer(GL_SHADER_STORAGE_BUFFER, matrix));

    const std::string buffers =
        "#version 430 compatibility\nconst uint kOrder = " + std::to_string(order) + R"(u;
        layout(std430, binding = 0) buffer Factor { float factor[]; };
        layout(std430, binding = 1) buffer Product { float product[]; };)";
    const GLuint multiply = use_program({Shader{GL_COMPUTE_SHADER, buffers + R"(
        layout(local_size_x = 16, local_size_y = 16) in;
        shared float left[16][16], right[16][16];
        void main() {
            uvec2 at = gl_GlobalInvocationID.xy, local = gl_LocalInvocationID.xy;
            float sum = 0.0;
            for (uint tile = 0u; tile < kOrder; tile += 16u) {
                left[local.y][local.x] = factor[at.y * kOrder + tile + local.x];
                right[local.y][local.x] = factor[(tile + local.y) * kOrder + at.x];
                barrier();
                for (int k = 0; k < 16; ++k)
                    sum += left[local.y][k] * right[k][local.x];
                barrier();
            }
            product[at.y * kOrder + at.x] = sum;
        })"}});
    const GLuint show = use_program(kFlatVertex, buffers + R"(
        void main() { gl_FragColor = vec4(vec3(product[uint(gl_FragCoord.y) * kOrder + uint(gl_FragCoord.x)] / 100.0), 1); })");
    return {[=] {
                glUseProgram(multiply);
                glDispatchCompute(order / 16, order / 16, 1);
                glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);
            },
            [=] {
                glViewport(0, 0, order, order);
                glUseProgram(show);
                draw_rectangle();
            }};
}

Frame matrix_product()
{
    return [product = square_matrix(256)] {
        product.draw();
        product.show();
    };
}

} // namespace mygpu::bench
