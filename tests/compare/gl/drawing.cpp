// SPDX-License-Identifier: MIT
// Each step sets all the state that it needs, and Mesa passes on only what has changed.
#include "tests/compare/gl/drawing.h"

#include "tests/compare/gl/transfers.h"
#include "tests/compare/model/texel.h"
#include "tests/compare/program/validity.h"

namespace mygpu::compare {
namespace {

/// So few that a command is often overwritten while an earlier draw has yet to read it.
constexpr int kCommandSlots = 2;
constexpr int kCommandSlot_B = 32;

GLenum gl_function(Test test)
{
    constexpr GLenum kFunctions[] = {GL_ALWAYS, GL_ALWAYS, GL_LESS, GL_GREATER, GL_NOTEQUAL};
    return kFunctions[size_t(test)];
}

void set_masks(const Step& step)
{
    const int mask = step.color_mask;
    glColorMask(mask & 1, mask >> 1 & 1, mask >> 2 & 1, mask >> 3 & 1);
    glDepthMask(step.depth_write != 0);
    set_enabled(GL_RASTERIZER_DISCARD, step.rasterizer_discard != 0);
    set_scissor(step);
}

void set_fixed_functions(const Step& step)
{
    constexpr GLenum kStencilOps[] = {GL_KEEP, GL_REPLACE, GL_INCR_WRAP, GL_INVERT};
    set_masks(step);
    set_enabled(GL_SAMPLE_MASK, step.sample_mask != 15);
    glSampleMaski(0, GLbitfield(step.sample_mask));
    set_enabled(GL_STENCIL_TEST, step.stencil_test != Test::Off);
    glStencilFunc(gl_function(step.stencil_test), step.stencil, 255);
    const auto operation = [&](StencilCase when) {
        return when == step.stencil_case ? kStencilOps[size_t(step.stencil_op)] : GL_KEEP;
    };
    glStencilOp(operation(StencilCase::Fail), operation(StencilCase::DepthFail),
                operation(StencilCase::Pass));
    set_enabled(GL_DEPTH_TEST, step.depth_test != Test::Off);
    glDepthFunc(gl_function(step.depth_test));
    set_enabled(GL_BLEND, step.blend == Blend::Add || step.blend == Blend::Max);
    glBlendEquation(step.blend == Blend::Max ? GL_MAX : GL_FUNC_ADD);
    set_enabled(GL_COLOR_LOGIC_OP, step.blend == Blend::Xor);
}

/// From the last aligned offset to the place's end.
Place bound_range(Place place)
{
    const int before_B = place.at.x % kBindingAlignment_B;
    place.at.x -= before_B;
    place.size.x += before_B;
    return place;
}

void bind_range(const Objects& objects, GLenum target, GLuint index, const Place& range)
{
    if (range)
        glBindBufferRange(target, index, objects.name(range), range.at.x, range.size.x);
    else
        glBindBufferBase(target, index, 0);
}

void bind_image(const Objects& objects, GLuint unit, const Place& place, GLenum access)
{
    glBindImageTexture(unit, objects.name(place), place.level, place.size.z > 1, place.at.z, access,
                       place ? objects[place].format().internal_format : GL_R8);
}

} // namespace

Drawing::Drawing(const Objects& objects) : objects_(objects)
{
    GLuint vertex_array = 0;
    glCreateVertexArrays(1, &vertex_array);
    glBindVertexArray(vertex_array);
    glVertexAttribIFormat(0, 4, GL_UNSIGNED_BYTE, 0);
    glVertexBindingDivisor(0, 1);
    glCreateTextures(GL_TEXTURE_BUFFER, 1, &buffer_texture_);

    constexpr std::array<uint8_t, size_t{kCommandSlots}* kCommandSlot_B> kZeros = {};
    glCreateBuffers(1, &commands_);
    glNamedBufferData(commands_, kZeros.size(), kZeros.data(), GL_DYNAMIC_DRAW);
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, commands_);
    glBindBuffer(GL_DISPATCH_INDIRECT_BUFFER, commands_);

    glDisable(GL_DITHER);
    glBlendFunc(GL_ONE, GL_ONE);
    glLogicOp(GL_XOR);
}

void Drawing::bind_framebuffer(const Step& step)
{
    framebuffer_.emplace(objects_, step);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffer_->name());
}

void Drawing::restore_framebuffer(const Step& step)
{
    if (!framebuffer_)
        bind_framebuffer(objects_.inventory().framebuffer(step));
}

void Drawing::unbind_all()
{
    framebuffer_.reset();
    bind_resources({});
    glTextureBuffer(buffer_texture_, GL_RGBA8UI, 0);
}

void Drawing::clear(const Step& step)
{
    restore_framebuffer(step);
    set_masks(step);
    const Step& framebuffer = objects_.inventory().framebuffer(step);
    for (const auto& [index, place] : {std::pair(0, framebuffer.color0), {1, framebuffer.color1}}) {
        if (!place || step.color_mask == 0)
            continue;
        const Format& format = objects_[place].format();
        const Texel texel = pattern(step, format, {});
        GLuint integers[4];
        float floats[4];
        for (int i = 0; i < 4; i++) {
            integers[i] = texel[i].value;
            floats[i] = float(texel[i].value) / float(format.one(i));
        }
        if (format.kind == Kind::Uint)
            glClearBufferuiv(GL_COLOR, index, integers);
        else
            glClearBufferfv(GL_COLOR, index, floats);
    }
    glClearDepth(step.z / 255.0);
    glClearStencil(step.stencil);
    glClear((step.depth_write ? GL_DEPTH_BUFFER_BIT : 0) |
            (step.writes_stencil() ? GL_STENCIL_BUFFER_BIT : 0));
}

/// Mesa takes every binding of a shared texture as a change, so one that stays is left alone.
void Drawing::bind_texture(const Step& step)
{
    GLuint texture = step.reads_texture() ? objects_.name(step.from) : 0;
    if (step.read == Read::Texels) {
        const Place range = bound_range(step.from);
        texture = buffer_texture_;
        glTextureBufferRange(texture, GL_RGBA8UI, objects_.name(range), range.at.x, range.size.x);
    }
    if (texture == bound_texture_ && bound_generation_ == objects_.generation())
        return;
    glBindTextureUnit(0, 0);
    glBindTextureUnit(0, texture);
    bound_texture_ = texture;
    bound_generation_ = objects_.generation();
}

void Drawing::bind_resources(const Step& step)
{
    const auto source = [&](Read read) { return step.read == read ? step.from : Place{}; };
    const auto sink = [&](Write write) { return step.write == write ? step.to : Place{}; };
    bind_texture(step);
    bind_image(objects_, 0, source(Read::Image), GL_READ_ONLY);
    bind_image(objects_, 1, sink(Write::Image), GL_WRITE_ONLY);

    Place block = bound_range(source(Read::Uniform));
    block.size.x = kBindingAlignment_B;
    bind_range(objects_, GL_UNIFORM_BUFFER, 0, block);
    bind_range(objects_, GL_SHADER_STORAGE_BUFFER, 0, bound_range(source(Read::Storage)));
    bind_range(objects_, GL_SHADER_STORAGE_BUFFER, 1,
               bound_range(step.write == Write::Atomic ? step.to : sink(Write::Storage)));
    bind_range(objects_, GL_TRANSFORM_FEEDBACK_BUFFER, 0, sink(Write::Feedback));

    const Place attribute = source(Read::Attribute);
    glBindVertexBuffer(0, objects_.name(attribute), attribute.at.x, 4);
    (attribute ? glEnableVertexAttribArray : glDisableVertexAttribArray)(0);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, objects_.name(step.indices));
}

int Drawing::store_command(const Step& step, const std::array<int, 4>& words)
{
    const int offset_B = next_command_++ % kCommandSlots * kCommandSlot_B;
    if (step.indirect == Indirect::Uploaded)
        glNamedBufferSubData(commands_, offset_B, sizeof(words), words.data());
    else
        glClearNamedBufferSubData(commands_, GL_RGBA32UI, offset_B, sizeof(words), GL_RGBA_INTEGER,
                                  GL_UNSIGNED_INT, words.data());
    return offset_B;
}

void Drawing::issue_draw(const Step& step)
{
    const int instances = step.instances().volume();
    const bool points = step.shape == Shape::Points;
    const GLenum triangles = step.between == Between::Tessellation ? GL_PATCHES : GL_TRIANGLES;
    const int vertices = step.shape == Shape::Triangle ? 3 : 6;
    const int first = step.indices.at.x;
    const int count = step.indices.size.x;
    if (step.indirect == Indirect::No && points)
        glDrawElementsInstanced(GL_POINTS, count, GL_UNSIGNED_BYTE, as_pointer(first), instances);
    else if (step.indirect == Indirect::No)
        glDrawArraysInstanced(triangles, 0, vertices, instances);
    else if (points)
        glDrawElementsIndirect(GL_POINTS, GL_UNSIGNED_BYTE,
                               as_pointer(store_command(step, {count, instances, first})));
    else
        glDrawArraysIndirect(triangles, as_pointer(store_command(step, {vertices, instances})));
}

void Drawing::draw(const Step& step)
{
    restore_framebuffer(step);
    const Box viewport = objects_.inventory().viewport(step);
    glViewport(viewport.at.x, viewport.at.y, viewport.size.x, viewport.size.y);
    set_fixed_functions(step);
    bind_resources(step);
    shaders_.use(objects_.inventory(), step);

    const bool feedback = step.write == Write::Feedback;
    if (feedback)
        glBeginTransformFeedback(step.shape == Shape::Points ? GL_POINTS : GL_TRIANGLES);
    for (int i = 0; i <= step.repeats; i++) {
        if (feedback && i == 2) {
            glPauseTransformFeedback();
            glResumeTransformFeedback();
        }
        issue_draw(step);
    }
    if (feedback) {
        glEndTransformFeedback();
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 0);
    }
}

void Drawing::dispatch(const Step& step)
{
    bind_resources(step);
    shaders_.use(objects_.inventory(), step);
    const Vec groups = {(step.area.size.x + 7) / 8, (step.area.size.y + 3) / 4, step.area.size.z};
    if (step.indirect == Indirect::No)
        glDispatchCompute(groups.x, groups.y, groups.z);
    else
        glDispatchComputeIndirect(store_command(step, {groups.x, groups.y, groups.z}));
}

} // namespace mygpu::compare
