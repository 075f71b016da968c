// SPDX-License-Identifier: MIT
// Builds the parts that scenes share.
#include "bench/frames/parts.h"

#include <array>
#include <numeric>
#include <stdexcept>

namespace mygpu::bench {

using namespace harness;

std::vector<Scene> joined(std::initializer_list<std::vector<Scene>> lists)
{
    std::vector<Scene> all;
    for (const std::vector<Scene>& list : lists)
        all.insert(all.end(), list.begin(), list.end());
    return all;
}

Shader shader(GLenum stage, const std::string& body)
{
    return {stage, R"(#version 450 compatibility
        const vec3 kEye = vec3(0, 6, 8), kForward = vec3(0, -0.6, -0.8), kUp = vec3(0, 0.8, -0.6);
        const vec3 kSun = vec3(0.48, 0.8, 0.36);
        vec4 project(vec3 point) {
            vec3 offset = point - kEye;
            float distance = dot(offset, kForward);
            return vec4(offset.x * 1.125, dot(offset, kUp) * 2.0, distance * 1.02 - 1.01, distance);
        }
        float daylight(vec3 normal) { return 0.3 + 0.7 * max(dot(normalize(normal), kSun), 0.0); }
        vec3 rainbow(float value) { return 0.55 + 0.45 * cos(6.283 * (value + vec3(0, 0.33, 0.67))); }
        )" + body};
}

GLuint use_shaders(const std::string& vertex, const std::string& fragment)
{
    return use_program({shader(GL_VERTEX_SHADER, vertex),
                        shader(GL_FRAGMENT_SHADER, "layout(location = 0) out vec4 result;\n" + fragment)});
}

GLuint use_compute(const std::string& body)
{
    return use_program({shader(GL_COMPUTE_SHADER, body)});
}

GLuint use_filter(const std::string& fragment)
{
    return use_shaders("in vec4 position; out vec2 uv;"
                       "void main() { gl_Position = position; uv = position.xy * 0.5 + 0.5; }",
                       "in vec2 uv;\n" + fragment);
}

std::string grid_vertex_shader(const std::string& projection)
{
    return R"(
        layout(location = 0) uniform int columns;
        layout(location = 1) uniform int first;
        in vec3 position, normal;
        out vec3 world, facing, tint;
        void main() {
            int number = first + gl_InstanceID;
            float cell = 12.0 / float(columns);
            vec2 centre = (vec2(number % columns, number / columns) + 0.5) * cell - vec2(6, 8);
            world = vec3(centre.x, 0.5 * cell, centre.y) + position * 0.42 * cell;
            facing = normal;
            tint = rainbow(float(number) * 0.137);
            gl_Position = )" +
           projection + "(world); }";
}

void set_attributes(std::initializer_list<int> sizes, GLuint divisor)
{
    const auto stride_B = GLsizei(std::accumulate(sizes.begin(), sizes.end(), 0) * sizeof(float));
    GLint buffer = 0;
    glGetIntegerv(GL_ARRAY_BUFFER_BINDING, &buffer);
    glBindVertexBuffer(0, buffer, 0, stride_B);
    glVertexBindingDivisor(0, divisor);
    GLuint attribute = 0;
    GLuint offset_B = 0;
    for (int size : sizes) {
        glVertexAttribFormat(attribute, size, GL_FLOAT, GL_FALSE, offset_B);
        glVertexAttribBinding(attribute, 0);
        glEnableVertexAttribArray(attribute++);
        offset_B += size * sizeof(float);
    }
}

GLuint make_image(GLenum format, int width_px, int height_px, int levels)
{
    GLuint texture = 0;
    glCreateTextures(GL_TEXTURE_2D, 1, &texture);
    glTextureStorage2D(texture, levels, format, width_px, height_px);
    glTextureParameteri(texture, GL_TEXTURE_MIN_FILTER, levels > 1 ? GL_LINEAR_MIPMAP_LINEAR : GL_LINEAR);
    for (GLenum axis : {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T})
        glTextureParameteri(texture, axis, GL_CLAMP_TO_EDGE);
    return texture;
}

Canvas::Canvas(int width, int height, std::initializer_list<GLenum> color_formats, GLenum depth_format)
    : width_px(width), height_px(height)
{
    glCreateFramebuffers(1, &framebuffer);
    std::vector<GLenum> attachments;
    for (GLenum format : color_formats) {
        attachments.push_back(GL_COLOR_ATTACHMENT0 + colors.size());
        colors.push_back(make_image(format, width, height));
        glNamedFramebufferTexture(framebuffer, attachments.back(), colors.back(), 0);
    }
    glNamedFramebufferDrawBuffers(framebuffer, GLsizei(attachments.size()), attachments.data());
    if (depth_format != GL_NONE) {
        const bool stencil = depth_format == GL_DEPTH24_STENCIL8 || depth_format == GL_DEPTH32F_STENCIL8;
        depth = make_image(depth_format, width, height);
        glNamedFramebufferTexture(framebuffer, stencil ? GL_DEPTH_STENCIL_ATTACHMENT : GL_DEPTH_ATTACHMENT,
                                  depth, 0);
    }
    if (glCheckNamedFramebufferStatus(framebuffer, GL_DRAW_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
        throw std::runtime_error("the framebuffer is incomplete");
}

void Canvas::bind() const
{
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glViewport(0, 0, width_px, height_px);
}

Frame::Step way_back()
{
    GLint framebuffer = 0;
    std::array<GLint, 4> viewport{};
    glGetIntegerv(GL_DRAW_FRAMEBUFFER_BINDING, &framebuffer);
    glGetIntegerv(GL_VIEWPORT, viewport.data());
    return [=] {
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        glViewport(viewport[0], viewport[1], viewport[2], viewport[3]);
    };
}

void show_texture(GLuint texture)
{
    for (GLenum feature : {GL_DEPTH_TEST, GL_STENCIL_TEST, GL_SCISSOR_TEST, GL_BLEND, GL_CULL_FACE})
        glDisable(feature);
    glBindVertexArray(0);
    glVertexAttribDivisor(0, 0);
    use_filter("uniform sampler2D source; void main() { result = texture(source, uv); }");
    glBindTextureUnit(0, texture);
    draw_rectangle();
}

} // namespace mygpu::bench
