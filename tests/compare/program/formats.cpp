// SPDX-License-Identifier: MIT
// The table of formats.
#include "tests/compare/program/formats.h"

#include <GL/gl.h>
#include <GL/glext.h>

namespace mygpu::compare {
namespace {

using enum Kind;

constexpr Format kFormats[] = {
    {"rgba8", Unorm, {8, 8, 8, 8}, GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE},
    // Programs turn its conversions off, so it must behave as rgba8 does.
    {"srgb8_alpha8", Unorm, {8, 8, 8, 8}, GL_SRGB8_ALPHA8, GL_RGBA, GL_UNSIGNED_BYTE},
    {"rg8", Unorm, {8, 8}, GL_RG8, GL_RG, GL_UNSIGNED_BYTE},
    {"r8", Unorm, {8}, GL_R8, GL_RED, GL_UNSIGNED_BYTE},
    {"rgba16", Unorm, {16, 16, 16, 16}, GL_RGBA16, GL_RGBA, GL_UNSIGNED_SHORT},
    {"rg16", Unorm, {16, 16}, GL_RG16, GL_RG, GL_UNSIGNED_SHORT},
    {"r16", Unorm, {16}, GL_R16, GL_RED, GL_UNSIGNED_SHORT},
    {"rgb10_a2", Unorm, {10, 10, 10, 2}, GL_RGB10_A2, GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV},
    {"rgb8", Unorm, {8, 8, 8}, GL_RGB8, GL_RGB, GL_UNSIGNED_BYTE, false},
    {"rgb565", Unorm, {5, 6, 5}, GL_RGB565, GL_RGB, GL_UNSIGNED_SHORT_5_6_5_REV, false},
    {"bgra8", Unorm, {8, 8, 8, 8}, 0, GL_BGRA, GL_UNSIGNED_BYTE, false, true},
    {"rgba8ui", Uint, {8, 8, 8, 8}, GL_RGBA8UI, GL_RGBA_INTEGER, GL_UNSIGNED_BYTE},
    {"r8ui", Uint, {8}, GL_R8UI, GL_RED_INTEGER, GL_UNSIGNED_BYTE},
    {"r16ui", Uint, {16}, GL_R16UI, GL_RED_INTEGER, GL_UNSIGNED_SHORT},
    {"rgba16ui", Uint, {16, 16, 16, 16}, GL_RGBA16UI, GL_RGBA_INTEGER, GL_UNSIGNED_SHORT},
    {"r32ui", Uint, {32}, GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT},
    {"rg32ui", Uint, {32, 32}, GL_RG32UI, GL_RG_INTEGER, GL_UNSIGNED_INT},
    {"rgba32ui", Uint, {32, 32, 32, 32}, GL_RGBA32UI, GL_RGBA_INTEGER, GL_UNSIGNED_INT},
    {"rg16f", Float, {16, 16}, GL_RG16F, GL_RG, GL_HALF_FLOAT},
    {"rgba16f", Float, {16, 16, 16, 16}, GL_RGBA16F, GL_RGBA, GL_HALF_FLOAT},
    {"r32f", Float, {32}, GL_R32F, GL_RED, GL_FLOAT},
    {"rgba32f", Float, {32, 32, 32, 32}, GL_RGBA32F, GL_RGBA, GL_FLOAT},
    {"depth16", Depth, {8}, GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT, GL_FLOAT, false},
    {"depth24", Depth, {8}, GL_DEPTH_COMPONENT24, GL_DEPTH_COMPONENT, GL_FLOAT, false},
    {"depth32f", Depth, {8}, GL_DEPTH_COMPONENT32F, GL_DEPTH_COMPONENT, GL_FLOAT, false},
    {"depth24_stencil8", Depth, {8, 8}, GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, false},
    {"depth32f_stencil8", Depth, {8, 8}, GL_DEPTH32F_STENCIL8, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, false},
};

} // namespace

std::span<const Format> formats()
{
    return kFormats;
}

bool are_compatible(FormatId a, FormatId b)
{
    const Format& first = describe(a);
    const Format& second = describe(b);
    return a == b || (first.reinterpretable && second.reinterpretable && first.size_B() == second.size_B());
}

} // namespace mygpu::compare
