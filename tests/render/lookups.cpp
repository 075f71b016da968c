// SPDX-License-Identifier: MIT
#include "tests/render/lookups.h"

namespace mygpu::harness {

Vec4s evaluate(const std::string& declarations, const std::string& statements, const Vec4s& points)
{
    use_program({{GL_COMPUTE_SHADER, "#version 450\n" + declarations + R"(
        layout(local_size_x = 16) in;
        layout(std430, binding = 0) buffer Points { vec4 points[]; };
        void main() {
            if (gl_GlobalInvocationID.x >= points.length())
                return;
            vec4 p = points[gl_GlobalInvocationID.x], result = vec4(0);
            ivec4 i = ivec4(p);)" + statements +
                                         "points[gl_GlobalInvocationID.x] = result; }"}});
    const GLuint buffer = make_buffer(GL_SHADER_STORAGE_BUFFER, points);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer);
    glDispatchCompute((points.size() + 15) / 16, 1, 1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    Vec4s results(points.size());
    glGetNamedBufferSubData(buffer, 0, GLsizeiptr(results.size() * sizeof(Vec4)), results.data());
    glDeleteBuffers(1, &buffer);
    return results;
}

std::vector<float> reds(const Vec4s& values)
{
    std::vector<float> result;
    result.reserve(values.size());
    for (const Vec4& value : values)
        result.push_back(value[0]);
    return result;
}

GLuint create_texture(GLenum target)
{
    GLuint texture = 0;
    glCreateTextures(target, 1, &texture);
    glBindTextureUnit(0, texture);
    return texture;
}

} // namespace mygpu::harness
