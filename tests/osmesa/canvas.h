// SPDX-License-Identifier: MIT
// A context that destroys itself, and the drawing that the tests of OSMesa share.
#pragma once

#define GL_GLEXT_PROTOTYPES
#include <GL/osmesa.h>
#include <gmock/gmock.h>

#include <memory>
#include <vector>

namespace mygpu::harness {

struct Destroy {
    void operator()(OSMesaContext context) const { OSMesaDestroyContext(context); }
};
using OsMesa = std::unique_ptr<osmesa_context, Destroy>;
using Pixels = std::vector<uint32_t>;

// Pixels of OSMESA_RGBA.
inline constexpr uint32_t kRed = 0xff0000ff;
inline constexpr uint32_t kGreen = 0xff00ff00;
inline constexpr uint32_t kBlue = 0xffff0000;
inline constexpr uint32_t kUntouched = 0x12345678;

/// A current context of two by two pixels.
struct Canvas {
    explicit Canvas(OSMesaContext made = OSMesaCreateContext(OSMESA_RGBA, nullptr)) : context(made)
    {
        EXPECT_TRUE(bind());
    }

    bool bind() { return OSMesaMakeCurrent(context.get(), pixels.data(), GL_UNSIGNED_BYTE, 2, 2); }

    Pixels pixels = Pixels(4, kUntouched);
    OsMesa context;
};

inline void clear(float red, float green, float blue, float alpha = 1)
{
    glClearColor(red, green, blue, alpha);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
}

/// Blue, with the lower half green at a depth of 0.5.
inline void draw_horizon()
{
    clear(0, 0, 1);
    glColor3f(0, 1, 0);
    glRectf(-1, -1, 1, 0);
}

inline int osmesa_integer(int name)
{
    int value = -1;
    OSMesaGetIntegerv(name, &value);
    return value;
}

inline int gl_integer(GLenum name)
{
    int value = -1;
    glGetIntegerv(name, &value);
    return value;
}

} // namespace mygpu::harness
