// SPDX-License-Identifier: MIT
// Uploads, downloads, fills, copies, blits and invalidation. They leave the state of the last draw as it is,
// since none of it may affect them.
#include "tests/compare/gl/transfers.h"

#include <bit>
#include <cmath>
#include <cstring>
#include <stdexcept>

#include "tests/compare/model/transfers.h"

namespace mygpu::compare {
namespace {

/// The model's bytes as GL takes them, which differs only for depth: that has four bytes a pixel.
std::vector<uint8_t> client_bytes(const Format& format, std::span<const Cell> cells)
{
    std::vector<uint8_t> bytes;
    if (format.kind != Kind::Depth) {
        for (const Cell& cell : cells)
            bytes.push_back(cell.value);
        return bytes;
    }
    for (size_t i = 0; i < cells.size(); i += format.size_B()) {
        const uint32_t word = format.has_stencil() ? cells[i].value * 0x01010100U | cells[i + 1].value
                                                   : std::bit_cast<uint32_t>(float(cells[i].value) / 255);
        for (int byte = 0; byte < 4; byte++)
            bytes.push_back(uint8_t(word >> 8 * byte));
    }
    return bytes;
}

std::vector<uint8_t> model_depths(const Format& format, const std::vector<uint8_t>& client)
{
    std::vector<uint8_t> bytes;
    for (size_t i = 0; i < client.size(); i += 4) {
        uint32_t word = 0;
        std::memcpy(&word, &client[i], 4);
        const float depth = format.has_stencil() ? float(word >> 8) / 0xffffff : std::bit_cast<float>(word);
        bytes.push_back(uint8_t(std::lround(depth * 255)));
        if (format.has_stencil())
            bytes.push_back(uint8_t(word));
    }
    return bytes;
}

void set_pixel_store(const Step& step, Vec size)
{
    const PixelLayout layout(step, size);
    const bool pack = step.verb == Verb::Download;
    glPixelStorei(pack ? GL_PACK_ALIGNMENT : GL_UNPACK_ALIGNMENT, step.alignment);
    glPixelStorei(pack ? GL_PACK_ROW_LENGTH : GL_UNPACK_ROW_LENGTH,
                  layout.row_length_px == size.x ? 0 : layout.row_length_px);
    glPixelStorei(pack ? GL_PACK_IMAGE_HEIGHT : GL_UNPACK_IMAGE_HEIGHT,
                  layout.image_height_px == size.y ? 0 : layout.image_height_px);
    glPixelStorei(pack ? GL_PACK_SKIP_PIXELS : GL_UNPACK_SKIP_PIXELS, step.skip.x);
    glPixelStorei(pack ? GL_PACK_SKIP_ROWS : GL_UNPACK_SKIP_ROWS, step.skip.y);
    glPixelStorei(pack ? GL_PACK_SKIP_IMAGES : GL_UNPACK_SKIP_IMAGES, step.skip.z);
}

void* map(const Objects& objects, const Place& place, GLbitfield access)
{
    void* mapped = glMapNamedBufferRange(objects.name(place), place.at.x, place.size.x, access);
    if (mapped == nullptr)
        throw std::runtime_error("a buffer cannot be mapped");
    return mapped;
}

GLbitfield map_flags(Method method)
{
    switch (method) {
    case Method::MapDiscardRange:
        return GL_MAP_INVALIDATE_RANGE_BIT;
    case Method::MapDiscardBuffer:
        return GL_MAP_INVALIDATE_BUFFER_BIT;
    case Method::MapFlush:
        return GL_MAP_FLUSH_EXPLICIT_BIT;
    case Method::MapUnsynchronized:
        return GL_MAP_UNSYNCHRONIZED_BIT;
    default:
        return 0;
    }
}

void write_buffer(const Objects& objects, const Step& step, const std::vector<uint8_t>& bytes)
{
    const GLuint name = objects.name(step.to);
    if (step.method == Method::Direct)
        return glNamedBufferSubData(name, step.to.at.x, step.to.size.x, bytes.data());
    if (step.method == Method::MapPersistent) {
        std::memcpy(objects.mapped(step.to), bytes.data(), bytes.size());
        return;
    }
    std::memcpy(map(objects, step.to, GL_MAP_WRITE_BIT | map_flags(step.method)), bytes.data(), bytes.size());
    if (step.method == Method::MapFlush) {
        const int half_B = step.to.size.x / 2;
        glFlushMappedNamedBufferRange(name, half_B, step.to.size.x - half_B);
        glFlushMappedNamedBufferRange(name, 0, half_B);
    }
    glUnmapNamedBuffer(name);
}

std::vector<uint8_t> read_buffer(const Objects& objects, const Step& step)
{
    std::vector<uint8_t> bytes(step.from.size.x);
    if (step.method == Method::Direct) {
        glGetNamedBufferSubData(objects.name(step.from), step.from.at.x, step.from.size.x, bytes.data());
    } else if (step.method == Method::MapPersistent) {
        std::memcpy(bytes.data(), objects.mapped(step.from), bytes.size());
    } else {
        std::memcpy(bytes.data(), map(objects, step.from, GL_MAP_READ_BIT), bytes.size());
        glUnmapNamedBuffer(objects.name(step.from));
    }
    return bytes;
}

} // namespace

void upload(const Objects& objects, const Step& step)
{
    const bool to_buffer = objects[step.to].is_buffer();
    const Format& format = describe(to_buffer ? FormatId::Rgba8 : step.format);
    const std::vector<uint8_t> client =
        step.from ? std::vector<uint8_t>() : client_bytes(format, uploaded_cells(objects.inventory(), step));
    if (to_buffer)
        return write_buffer(objects, step, client);

    const GLuint name = objects.name(step.to);
    const Vec at = step.to.at;
    const Vec size = step.to.size;
    const void* pixels = step.from ? as_pointer(step.from.at.x) : client.data();
    set_pixel_store(step, size);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, objects.name(step.from));
    if (has_layers(objects[step.to].target))
        glTextureSubImage3D(name, step.to.level, at.x, at.y, at.z, size.x, size.y, size.z,
                            format.pixel_format, format.pixel_type, pixels);
    else if (objects[step.to].target == Target::Line)
        glTextureSubImage1D(name, step.to.level, at.x, size.x, format.pixel_format, format.pixel_type,
                            pixels);
    else
        glTextureSubImage2D(name, step.to.level, at.x, at.y, size.x, size.y, format.pixel_format,
                            format.pixel_type, pixels);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
}

std::vector<uint8_t> download(const Objects& objects, const Step& step)
{
    if (objects[step.from].is_buffer())
        return read_buffer(objects, step);
    const Format& format = describe(step.format);
    const Vec at = step.from.at;
    const Vec size = step.from.size;
    const int size_B = format.kind == Kind::Depth ? 4 * size.volume() : PixelLayout(step, size).size_B;
    std::vector<uint8_t> client(step.to ? 0 : size_B, kUntouched);
    void* pixels = step.to ? as_pointer(step.to.at.x) : client.data();
    set_pixel_store(step, size);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, objects.name(step.to));
    if (step.method == Method::Framebuffer) {
        const Framebuffer source(objects, step.from);
        glBindFramebuffer(GL_READ_FRAMEBUFFER, source.name());
        glReadPixels(at.x, at.y, size.x, size.y, format.pixel_format, format.pixel_type, pixels);
    } else {
        glGetTextureSubImage(objects.name(step.from), step.from.level, at.x, at.y, at.z, size.x, size.y,
                             size.z, format.pixel_format, format.pixel_type, size_B, pixels);
    }
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    return format.kind == Kind::Depth ? model_depths(format, client) : client;
}

void fill(const Objects& objects, const Step& step)
{
    const Place& to = step.to;
    if (objects[to].is_buffer())
        return glClearNamedBufferSubData(objects.name(to), GL_R32UI, to.at.x, to.size.x, GL_RED_INTEGER,
                                         GL_UNSIGNED_INT, &step.color);
    const Format& format = objects[to].format();
    std::vector<Cell> cells(format.size_B());
    encode(format, pattern(step, format, {}), cells.data());
    glClearTexSubImage(objects.name(to), to.level, to.at.x, to.at.y, to.at.z, to.size.x, to.size.y, to.size.z,
                       format.pixel_format, format.pixel_type, client_bytes(format, cells).data());
}

void copy(const Objects& objects, const Step& step)
{
    const Place& from = step.from;
    const Place& to = step.to;
    const Target target = objects[to].target;
    if (target == Target::Buffer)
        return glCopyNamedBufferSubData(objects.name(from), objects.name(to), from.at.x, to.at.x, to.size.x);
    if (step.method == Method::Direct)
        return glCopyImageSubData(objects.name(from), gl_target(objects[from].target), from.level, from.at.x,
                                  from.at.y, from.at.z, objects.name(to), gl_target(target), to.level,
                                  to.at.x, to.at.y, to.at.z, to.size.x, to.size.y, to.size.z);
    const Framebuffer source(objects, from);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, source.name());
    if (has_layers(target))
        glCopyTextureSubImage3D(objects.name(to), to.level, to.at.x, to.at.y, to.at.z, from.at.x, from.at.y,
                                to.size.x, to.size.y);
    else if (target == Target::Line)
        glCopyTextureSubImage1D(objects.name(to), to.level, to.at.x, from.at.x, from.at.y, to.size.x);
    else
        glCopyTextureSubImage2D(objects.name(to), to.level, to.at.x, to.at.y, from.at.x, from.at.y, to.size.x,
                                to.size.y);
}

void blit(const Objects& objects, const Step& step)
{
    const Format& format = objects[step.to].format();
    GLbitfield mask = GL_COLOR_BUFFER_BIT;
    if (format.kind == Kind::Depth)
        mask = (step.depth_write ? GL_DEPTH_BUFFER_BIT : 0) |
               (step.writes_stencil() ? GL_STENCIL_BUFFER_BIT : 0);
    Vec start = step.to.at;
    Vec end = step.to.end();
    if (step.flip_x)
        std::swap(start.x, end.x);
    if (step.flip_y)
        std::swap(start.y, end.y);
    const Framebuffer source(objects, step.from);
    const Framebuffer destination(objects, step.to);
    set_scissor(step);
    glBlitNamedFramebuffer(source.name(), destination.name(), step.from.at.x, step.from.at.y,
                           step.from.end().x, step.from.end().y, start.x, start.y, end.x, end.y, mask,
                           GL_NEAREST);
}

void invalidate(const Objects& objects, const Step& step)
{
    const Place& to = step.to;
    if (objects[to].is_buffer())
        return glInvalidateBufferSubData(objects.name(to), to.at.x, to.size.x);
    if (step.method == Method::Direct)
        return glInvalidateTexSubImage(objects.name(to), to.level, to.at.x, to.at.y, to.at.z, to.size.x,
                                       to.size.y, to.size.z);
    const Framebuffer framebuffer(objects, to);
    const GLenum attachment = Framebuffer::attachment_for(objects[to].format());
    const Vec whole = objects[to].level_box(to.level).size;
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer.name());
    if (to.size.x == whole.x && to.size.y == whole.y)
        glInvalidateFramebuffer(GL_READ_FRAMEBUFFER, 1, &attachment);
    else
        glInvalidateSubFramebuffer(GL_READ_FRAMEBUFFER, 1, &attachment, to.at.x, to.at.y, to.size.x,
                                   to.size.y);
}

void set_enabled(GLenum capability, bool enabled)
{
    (enabled ? glEnable : glDisable)(capability);
}

void set_scissor(const Step& step)
{
    const Box& box = step.scissor;
    set_enabled(GL_SCISSOR_TEST, box.size != Vec{});
    glScissor(box.at.x, box.at.y, box.size.x, box.size.y);
}

void* as_pointer(int offset_B)
{
    return reinterpret_cast<void*>(intptr_t{offset_B});
}

} // namespace mygpu::compare
