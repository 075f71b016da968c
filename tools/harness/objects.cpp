// SPDX-License-Identifier: MIT
// Creates programs, buffers, textures and framebuffers.
#include "harness/objects.h"

#include <array>
#include <stdexcept>

namespace mygpu::harness {
namespace {

void check_status(GLuint object, GLenum status, PFNGLGETSHADERIVPROC query,
                  PFNGLGETSHADERINFOLOGPROC read_log)
{
    GLint good = 0;
    query(object, status, &good);
    if (good)
        return;
    std::array<char, 4096> log = {};
    read_log(object, log.size(), nullptr, log.data());
    throw std::runtime_error(log.data());
}

void attach_renderbuffer(GLenum format, int samples, int width_px, int height_px,
                         std::initializer_list<GLenum> attachments)
{
    GLuint renderbuffer = 0;
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    if (samples > 0)
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, width_px, height_px);
    else
        glRenderbufferStorage(GL_RENDERBUFFER, format, width_px, height_px);
    for (GLenum attachment : attachments)
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, renderbuffer);
}

void set_filters(GLenum min_filter)
{
    const bool nearest = min_filter == GL_NEAREST || min_filter == GL_NEAREST_MIPMAP_NEAREST;
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GLint(min_filter));
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, nearest ? GL_NEAREST : GL_LINEAR);
}

} // namespace

GLuint use_program(std::initializer_list<Shader> shaders)
{
    const GLuint program = glCreateProgram();
    for (const Shader& each : shaders) {
        const GLuint shader = glCreateShader(each.stage);
        const char* source = each.source.c_str();
        glShaderSource(shader, 1, &source, nullptr);
        glCompileShader(shader);
        check_status(shader, GL_COMPILE_STATUS, glGetShaderiv, glGetShaderInfoLog);
        glAttachShader(program, shader);
        glDeleteShader(shader);
    }
    GLuint location = 0;
    for (const char* name : {"position", "normal", "color"})
        glBindAttribLocation(program, location++, name);
    glLinkProgram(program);
    check_status(program, GL_LINK_STATUS, glGetProgramiv, glGetProgramInfoLog);
    glUseProgram(program);
    return program;
}

GLuint use_program(const std::string& vertex, const std::string& fragment)
{
    return use_program({Shader{GL_VERTEX_SHADER, vertex}, Shader{GL_FRAGMENT_SHADER, fragment}});
}

GLint uniform(const char* name)
{
    GLint program = 0;
    glGetIntegerv(GL_CURRENT_PROGRAM, &program);
    return glGetUniformLocation(program, name);
}

GLuint make_buffer(GLenum target, const void* data, size_t size_B, GLenum usage)
{
    GLuint buffer = 0;
    glGenBuffers(1, &buffer);
    glBindBuffer(target, buffer);
    glBufferData(target, GLsizeiptr(size_B), data, usage);
    return buffer;
}

GLuint make_texture(const Image& image, GLenum min_filter, GLenum format)
{
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    set_filters(min_filter);
    glTexImage2D(GL_TEXTURE_2D, 0, GLint(format), image.width, image.height, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                 image.pixels.data());
    if (min_filter != GL_NEAREST && min_filter != GL_LINEAR)
        glGenerateMipmap(GL_TEXTURE_2D);
    return texture;
}

void draw_rectangle(float left, float bottom, float right, float top, float z)
{
    const std::array corners = {left, bottom, z, right, bottom, z, left, top, z, right, top, z};
    const GLuint buffer = make_buffer(GL_ARRAY_BUFFER, corners.data(), sizeof(corners), GL_STREAM_DRAW);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, nullptr);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glDisableVertexAttribArray(0);
    glDeleteBuffers(1, &buffer);
}

Target::Target(int width_px, int height_px, int samples) : width_px_(width_px), height_px_(height_px)
{
    if (samples > 0)
        resolved_ = Target(width_px, height_px).framebuffer();
    glGenFramebuffers(1, &framebuffer_);
    bind();
    if (samples > 0) {
        attach_renderbuffer(GL_RGBA8, samples, width_px, height_px, {GL_COLOR_ATTACHMENT0});
    } else {
        glGenTextures(1, &texture_);
        glBindTexture(GL_TEXTURE_2D, texture_);
        set_filters(GL_LINEAR);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, width_px, height_px, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
        glBindTexture(GL_TEXTURE_2D, 0);
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture_, 0);
    }
    attach_renderbuffer(GL_DEPTH24_STENCIL8, samples, width_px, height_px,
                        {GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT});
    if (glCheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
        throw std::runtime_error("the framebuffer is incomplete");
    glClearColor(0, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
}

void Target::bind() const
{
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
    glViewport(0, 0, width_px_, height_px_);
}

Image Target::read() const
{
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
    if (resolved_) {
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved_);
        glBlitFramebuffer(0, 0, width_px_, height_px_, 0, 0, width_px_, height_px_, GL_COLOR_BUFFER_BIT,
                          GL_NEAREST);
        glBindFramebuffer(GL_FRAMEBUFFER, resolved_);
    }
    Image image(width_px_, height_px_);
    glReadPixels(0, 0, width_px_, height_px_, GL_RGBA, GL_UNSIGNED_BYTE, image.pixels.data());
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
    return image;
}

} // namespace mygpu::harness
