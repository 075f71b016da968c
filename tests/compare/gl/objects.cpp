// SPDX-License-Identifier: MIT
// Creates, respecifies, deletes and attaches objects.
#include "tests/compare/gl/objects.h"

namespace mygpu::compare {
namespace {

constexpr GLbitfield kMapBoth = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT;
constexpr GLbitfield kMapForever = kMapBoth | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;

void allocate_immutable(GLuint name, const Object& texture)
{
    const GLenum format = texture.format().internal_format;
    const auto [width, height, depth] = texture.size;
    if (texture.target == Target::Multisample)
        glTextureStorage2DMultisample(name, kSamples, format, width, height, GL_TRUE);
    else if (texture.target == Target::MultisampleArray)
        glTextureStorage3DMultisample(name, kSamples, format, width, height, depth, GL_TRUE);
    else if (texture.target == Target::Line)
        glTextureStorage1D(name, texture.levels, format, width);
    else if (texture.target == Target::Cube || !has_layers(texture.target))
        glTextureStorage2D(name, texture.levels, format, width, height);
    else
        glTextureStorage3D(name, texture.levels, format, width, height, depth);
}

bool has_sparse_textures()
{
    GLint count = 0;
    glGetIntegerv(GL_NUM_EXTENSIONS, &count);
    for (GLint i = 0; i < count; i++) {
        const std::string_view name = reinterpret_cast<const char*>(glGetStringi(GL_EXTENSIONS, i));
        if (name == "GL_ARB_sparse_texture2")
            return true;
    }
    return false;
}

void allocate_sparse(GLuint name, const Object& texture)
{
    if (!has_sparse_textures())
        return allocate_immutable(name, texture);
    glTextureParameteri(name, GL_TEXTURE_SPARSE_ARB, GL_TRUE);
    allocate_immutable(name, texture);
    const auto commit =
        reinterpret_cast<PFNGLTEXPAGECOMMITMENTARBPROC>(eglGetProcAddress("glTexPageCommitmentARB"));
    const GLenum target = gl_target(texture.target);
    glActiveTexture(GL_TEXTURE1); // shaders use unit 0
    glBindTexture(target, name);
    for (int level = 0; level < texture.levels; level++) {
        const auto [width, height, depth] = texture.level_box(level).size;
        commit(target, level, 0, 0, 0, width, height, depth, GL_TRUE);
    }
    glBindTexture(target, 0);
    // Programs do not know of the commits, so they would not make the other context wait for them.
    glFinish();
}

void allocate_mutable(GLuint name, const Object& texture)
{
    const Format& format = texture.format();
    const GLenum target = gl_target(texture.target);
    glActiveTexture(GL_TEXTURE1); // shaders use unit 0
    glBindTexture(target, name);
    glTexParameteri(target, GL_TEXTURE_MAX_LEVEL, texture.levels - 1);
    for (int level = 0; level < texture.levels; level++) {
        const auto [width, height, depth] = texture.level_box(level).size;
        if (has_layers(texture.target))
            glTexImage3D(target, level, GLint(format.internal_format), width, height, depth, 0,
                         format.pixel_format, format.pixel_type, nullptr);
        else
            glTexImage2D(target, level, GLint(format.internal_format), width, height, 0, format.pixel_format,
                         format.pixel_type, nullptr);
    }
    glBindTexture(target, 0);
}

void set_parameters(GLuint name, const Object& texture)
{
    glTextureParameteri(name, GL_DEPTH_STENCIL_TEXTURE_MODE,
                        texture.stencil_texturing ? GL_STENCIL_INDEX : GL_DEPTH_COMPONENT);
    if (texture.samples() != 1)
        return;
    glTextureParameteri(name, GL_TEXTURE_MIN_FILTER,
                        texture.levels > 1 ? GL_NEAREST_MIPMAP_NEAREST : GL_NEAREST);
    glTextureParameteri(name, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glTextureParameteri(name, GL_TEXTURE_SRGB_DECODE_EXT, GL_SKIP_DECODE_EXT);
}

} // namespace

GLenum gl_target(Target target)
{
    constexpr GLenum kTargets[] = {
        GL_TEXTURE_2D,
        GL_TEXTURE_BUFFER,
        GL_TEXTURE_1D,
        GL_TEXTURE_RECTANGLE,
        GL_TEXTURE_2D_ARRAY,
        GL_TEXTURE_3D,
        GL_TEXTURE_CUBE_MAP,
        GL_TEXTURE_CUBE_MAP_ARRAY,
        GL_TEXTURE_2D_MULTISAMPLE,
        GL_TEXTURE_2D_MULTISAMPLE_ARRAY,
    };
    return is_renderbuffer(target) ? GL_RENDERBUFFER : kTargets[size_t(target)];
}

void Objects::release(int number)
{
    const auto name = names_.extract(number);
    if (!name)
        return;
    const Object& object = inventory_.objects.at(number);
    if (object.is_buffer())
        glDeleteBuffers(1, &name.mapped());
    else if (object.is_texture())
        glDeleteTextures(1, &name.mapped());
    else
        glDeleteRenderbuffers(1, &name.mapped());
}

void Objects::create(const Step& step)
{
    const Object& object = inventory_[step.to];
    GLuint& name = names_[step.to.object];
    if (object.is_buffer()) {
        if (name == 0)
            glCreateBuffers(1, &name);
        if (object.storage == Storage::Mutable)
            return glNamedBufferData(name, object.size.x, nullptr, GL_DYNAMIC_DRAW);
        const bool persistent = object.storage == Storage::Persistent;
        glNamedBufferStorage(name, object.size.x, nullptr,
                             GL_DYNAMIC_STORAGE_BIT | (persistent ? kMapForever : kMapBoth));
        if (persistent)
            maps_[step.to.object] =
                static_cast<uint8_t*>(glMapNamedBufferRange(name, 0, object.size.x, kMapForever));
    } else if (object.is_texture()) {
        if (name == 0)
            glCreateTextures(gl_target(object.target), 1, &name);
        if (object.storage == Storage::Sparse)
            allocate_sparse(name, object);
        else
            (object.storage == Storage::Mutable ? allocate_mutable : allocate_immutable)(name, object);
        set_parameters(name, object);
    } else {
        if (name == 0)
            glCreateRenderbuffers(1, &name);
        glNamedRenderbufferStorageMultisample(name, object.samples() == 1 ? 0 : kSamples,
                                              object.format().internal_format, object.size.x, object.size.y);
    }
}

void Objects::apply(const Step& step)
{
    if (step.verb != Verb::Create && step.verb != Verb::View && step.verb != Verb::Delete)
        return inventory_.apply(step);
    generation_++;
    if (step.verb != Verb::Create || !inventory_.respecifies(step))
        release(step.to.object);
    inventory_.apply(step);
    if (step.verb == Verb::Create)
        create(step);
    if (step.verb == Verb::View) {
        GLuint& view = names_[step.to.object];
        glGenTextures(1, &view);
        glTextureView(view, gl_target(step.target), name(step.from), describe(step.format).internal_format,
                      step.from.level, step.levels, step.from.at.z, step.from.size.z);
        set_parameters(view, inventory_[step.to]);
    }
}

void Objects::delete_all()
{
    while (!names_.empty())
        release(names_.begin()->first);
    inventory_ = {};
    generation_++;
}

GLenum Framebuffer::attachment_for(const Format& format)
{
    if (format.kind != Kind::Depth)
        return GL_COLOR_ATTACHMENT0;
    return format.has_stencil() ? GL_DEPTH_STENCIL_ATTACHMENT : GL_DEPTH_ATTACHMENT;
}

void Framebuffer::attach(const Objects& objects, GLenum attachment, const Place& place, bool layered) const
{
    if (!objects[place].is_texture())
        glNamedFramebufferRenderbuffer(name_, attachment, GL_RENDERBUFFER, objects.name(place));
    else if (layered || !has_layers(objects[place].target))
        glNamedFramebufferTexture(name_, attachment, objects.name(place), place.level);
    else
        glNamedFramebufferTextureLayer(name_, attachment, objects.name(place), place.level, place.at.z);
}

Framebuffer::Framebuffer(const Objects& objects, const Step& step)
{
    glCreateFramebuffers(1, &name_);
    GLenum buffers[] = {GL_NONE, GL_NONE};
    if (step.color0)
        attach(objects, buffers[0] = GL_COLOR_ATTACHMENT0, step.color0, step.layered);
    if (step.color1)
        attach(objects, buffers[1] = GL_COLOR_ATTACHMENT1, step.color1, step.layered);
    if (step.depth)
        attach(objects, attachment_for(objects[step.depth].format()), step.depth, step.layered);
    glNamedFramebufferDrawBuffers(name_, 2, buffers);
}

Framebuffer::Framebuffer(const Objects& objects, const Place& place)
{
    glCreateFramebuffers(1, &name_);
    attach(objects, attachment_for(objects[place].format()), place, false);
}

} // namespace mygpu::compare
