// SPDX-License-Identifier: MIT
// The functions of GL/osmesa.h. A call that needs a current context does nothing without one.
#include <cstring>
#include <utility>

#pragma GCC visibility push(default)
#include "GL/osmesa.h"
#pragma GCC visibility pop

#include "mapi/glapi/glapi.h"

#include "gallium/frontends/mygpu_osmesa/context.h"

namespace {

using mygpu::osmesa::Attributes;
using mygpu::osmesa::Buffer;
using mygpu::osmesa::Context;
using mygpu::osmesa::Depths;
using mygpu::osmesa::PixelStore;

Context* context_of(OSMesaContext handle)
{
    return reinterpret_cast<Context*>(handle);
}

OSMesaContext handle_of(Context* context)
{
    return reinterpret_cast<OSMesaContext>(context);
}

/// False if the name is unknown or the value is out of its range.
bool set_attribute(Attributes& attributes, int name, int value)
{
    switch (name) {
    case OSMESA_FORMAT:
        attributes.format = value;
        return true;
    case OSMESA_DEPTH_BITS:
        attributes.depth_bits = value;
        return value >= 0;
    case OSMESA_STENCIL_BITS:
        attributes.stencil_bits = value;
        return value >= 0;
    case OSMESA_ACCUM_BITS:
        attributes.accumulation_bits = value;
        return value >= 0;
    case OSMESA_PROFILE:
        attributes.core_profile = value == OSMESA_CORE_PROFILE;
        return value == OSMESA_CORE_PROFILE || value == OSMESA_COMPAT_PROFILE;
    case OSMESA_CONTEXT_MAJOR_VERSION:
        attributes.major_version = value;
        return value >= 1;
    case OSMESA_CONTEXT_MINOR_VERSION:
        attributes.minor_version = value;
        return value >= 0;
    default:
        return false;
    }
}

template <typename Value>
void give(Value* destination, Value value)
{
    if (destination != nullptr)
        *destination = value;
}

} // namespace

OSMesaContext OSMesaCreateContext(GLenum format, OSMesaContext shared)
{
    return OSMesaCreateContextExt(format, 24, 8, 0, shared);
}

OSMesaContext OSMesaCreateContextExt(GLenum format, GLint depth_bits, GLint stencil_bits,
                                     GLint accumulation_bits, OSMesaContext shared)
{
    if (depth_bits < 0 || stencil_bits < 0 || accumulation_bits < 0)
        return nullptr;
    const Attributes attributes{.format = format,
                                .depth_bits = depth_bits,
                                .stencil_bits = stencil_bits,
                                .accumulation_bits = accumulation_bits};
    return handle_of(Context::create(attributes, context_of(shared)));
}

OSMesaContext OSMesaCreateContextAttribs(const int* list, OSMesaContext shared)
{
    Attributes attributes{.format = OSMESA_RGBA};
    for (; list != nullptr && list[0] != 0; list += 2) {
        if (!set_attribute(attributes, list[0], list[1]))
            return nullptr;
    }
    return handle_of(Context::create(attributes, context_of(shared)));
}

void OSMesaDestroyContext(OSMesaContext context)
{
    if (context != nullptr)
        context_of(context)->destroy();
}

GLboolean OSMesaMakeCurrent(OSMesaContext context, void* pixels, GLenum type, GLsizei width, GLsizei height)
{
    if (context != nullptr)
        return context_of(context)->make_current({pixels, type, width, height});
    if (pixels != nullptr)
        return GL_FALSE;
    Context::release_current();
    return GL_TRUE;
}

OSMesaContext OSMesaGetCurrentContext()
{
    return handle_of(Context::current());
}

void OSMesaPixelStore(GLint name, GLint value)
{
    Context* const context = Context::current();
    if (context != nullptr && name == OSMESA_ROW_LENGTH && value >= 0)
        context->pixel_store.row_length = value;
    else if (context != nullptr && name == OSMESA_Y_UP)
        context->pixel_store.y_up = value != 0;
}

void OSMesaGetIntegerv(GLint name, GLint* value)
{
    const Context* const context = Context::current();
    const Buffer buffer = context ? context->buffer() : Buffer{};
    const PixelStore store = context ? context->pixel_store : PixelStore{};
    switch (name) {
    case OSMESA_WIDTH:
        return give(value, buffer.width);
    case OSMESA_HEIGHT:
        return give(value, buffer.height);
    case OSMESA_FORMAT:
        return give<GLint>(value, context ? context->format() : 0);
    case OSMESA_TYPE:
        return give<GLint>(value, buffer.type);
    case OSMESA_ROW_LENGTH:
        return give<GLint>(value, store.row_length);
    case OSMESA_Y_UP:
        return give<GLint>(value, store.y_up);
    case OSMESA_MAX_WIDTH:
    case OSMESA_MAX_HEIGHT:
        return give(value, Context::max_size());
    }
}

GLboolean OSMesaGetDepthBuffer(OSMesaContext context, GLint* width, GLint* height, GLint* value_B,
                               void** values)
{
    const Depths depths = context ? context_of(context)->depths() : Depths{};
    const Buffer buffer = depths.values ? context_of(context)->buffer() : Buffer{};
    give(width, buffer.width);
    give(height, buffer.height);
    give(value_B, depths.value_B);
    give(values, depths.values);
    return depths.values != nullptr;
}

GLboolean OSMesaGetColorBuffer(OSMesaContext context, GLint* width, GLint* height, GLint* format,
                               void** pixels)
{
    const Buffer buffer = context ? context_of(context)->buffer() : Buffer{};
    give(width, buffer.width);
    give(height, buffer.height);
    give<GLint>(format, buffer.pixels ? context_of(context)->format() : 0);
    give(pixels, buffer.pixels);
    return buffer.pixels != nullptr;
}

void OSMesaColorClamp(GLboolean enable)
{
    if (Context::current() == nullptr)
        return;
    const auto clamp_color = reinterpret_cast<PFNGLCLAMPCOLORPROC>(OSMesaGetProcAddress("glClampColor"));
    clamp_color(GL_CLAMP_FRAGMENT_COLOR, enable ? GL_TRUE : GL_FIXED_ONLY);
}

void OSMesaPostprocess(OSMesaContext context, const char* filter, unsigned quality)
{
    if (context != nullptr && filter != nullptr)
        context_of(context)->set_filter(filter, quality);
}

OSMESAproc OSMesaGetProcAddress(const char* name)
{
    if (name == nullptr)
        return nullptr;
#define NAMED(function)                                                                                      \
    {                                                                                                        \
#function, reinterpret_cast < OSMESAproc>(function)                                                  \
    }
    const std::pair<const char*, OSMESAproc> ours[] = {
        NAMED(OSMesaColorClamp),        NAMED(OSMesaCreateContext),  NAMED(OSMesaCreateContextAttribs),
        NAMED(OSMesaCreateContextExt),  NAMED(OSMesaDestroyContext), NAMED(OSMesaGetColorBuffer),
        NAMED(OSMesaGetCurrentContext), NAMED(OSMesaGetDepthBuffer), NAMED(OSMesaGetIntegerv),
        NAMED(OSMesaGetProcAddress),    NAMED(OSMesaMakeCurrent),    NAMED(OSMesaPixelStore),
        NAMED(OSMesaPostprocess),
    };
#undef NAMED
    for (const auto& [known, function] : ours) {
        if (std::strcmp(known, name) == 0)
            return function;
    }
    return _mesa_glapi_get_proc_address(name);
}
