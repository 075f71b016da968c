// SPDX-License-Identifier: MIT
// Making, sharing, querying and misusing OSMesa's contexts.
#include <dlfcn.h>

#include <thread>

#include "tests/osmesa/canvas.h"

namespace mygpu::harness {
namespace {

using testing::Each;
using testing::StartsWith;

OSMesaContext create(std::vector<int> attributes)
{
    attributes.push_back(0);
    return OSMesaCreateContextAttribs(attributes.data(), nullptr);
}

TEST(OsMesaContext, HasBothProfilesOfOpenGl46)
{
    for (const auto& [profile, bit] : {std::pair{OSMESA_CORE_PROFILE, GL_CONTEXT_CORE_PROFILE_BIT},
                                       {OSMESA_COMPAT_PROFILE, GL_CONTEXT_COMPATIBILITY_PROFILE_BIT}}) {
        const Canvas canvas(create(
            {OSMESA_PROFILE, profile, OSMESA_CONTEXT_MAJOR_VERSION, 4, OSMESA_CONTEXT_MINOR_VERSION, 6}));
        EXPECT_THAT(reinterpret_cast<const char*>(glGetString(GL_RENDERER)), StartsWith("mygpu"));
        EXPECT_EQ(gl_integer(GL_CONTEXT_PROFILE_MASK), bit);
    }
}

TEST(OsMesaContext, HasAtLeastTheBitsThatWereAskedFor)
{
    const int cases[][4] = {{0, 0, 0, 0}, {1, 0, 16, 0}, {17, 0, 24, 0}, {0, 1, 0, 8}, {16, 8, 24, 8}};
    for (const auto& [depth, stencil, depth_given, stencil_given] : cases) {
        const Canvas canvas(create({OSMESA_DEPTH_BITS, depth, OSMESA_STENCIL_BITS, stencil}));
        EXPECT_EQ(gl_integer(GL_DEPTH_BITS), depth_given);
        EXPECT_EQ(gl_integer(GL_STENCIL_BITS), stencil_given);
        int width = 0, height = 0, value_B = 0;
        void* values = nullptr;
        EXPECT_EQ(OSMesaGetDepthBuffer(canvas.context.get(), &width, &height, &value_B, &values), depth > 0);
    }
}

TEST(OsMesaContext, IsRefusedForBadAttributes)
{
    const int cases[][2] = {{OSMESA_FORMAT, OSMESA_COLOR_INDEX},
                            {OSMESA_FORMAT, 99},
                            {OSMESA_DEPTH_BITS, -1},
                            {OSMESA_PROFILE, 0},
                            {OSMESA_CONTEXT_MAJOR_VERSION, 0},
                            {OSMESA_CONTEXT_MAJOR_VERSION, 5},
                            {OSMESA_CONTEXT_MAJOR_VERSION, 1 << 30},
                            {0x7777, 1}};
    for (const auto& [name, value] : cases)
        EXPECT_EQ(create({name, value}), nullptr) << name << " " << value;
}

TEST(OsMesaContext, ABadBufferChangesNothing)
{
    const Canvas canvas;
    uint32_t pixel = 0;
    osmesa_context* const context = canvas.context.get();
    EXPECT_FALSE(OSMesaMakeCurrent(context, nullptr, GL_UNSIGNED_BYTE, 1, 1));
    EXPECT_FALSE(OSMesaMakeCurrent(nullptr, &pixel, GL_UNSIGNED_BYTE, 1, 1));
    EXPECT_FALSE(OSMesaMakeCurrent(context, &pixel, GL_UNSIGNED_SHORT_5_6_5, 1, 1));
    EXPECT_FALSE(OSMesaMakeCurrent(context, &pixel, GL_UNSIGNED_BYTE, 0, 1));
    EXPECT_FALSE(
        OSMesaMakeCurrent(context, &pixel, GL_UNSIGNED_BYTE, 1, osmesa_integer(OSMESA_MAX_HEIGHT) + 1));
    clear(1, 0, 0);
    glFinish();
    EXPECT_THAT(canvas.pixels, Each(kRed));
}

TEST(OsMesaContext, DescribesItsBuffer)
{
    std::vector<float> buffer(size_t{3} * 5 * 3);
    const OsMesa context(OSMesaCreateContext(OSMESA_BGR, nullptr));
    int width = 0, height = 0, format = 0;
    void* pixels = nullptr;
    EXPECT_FALSE(OSMesaGetColorBuffer(context.get(), &width, &height, &format, &pixels));
    EXPECT_FALSE(OSMesaGetDepthBuffer(context.get(), &width, &height, &format, &pixels));
    ASSERT_TRUE(OSMesaMakeCurrent(context.get(), buffer.data(), GL_FLOAT, 5, 3));
    ASSERT_TRUE(OSMesaGetColorBuffer(context.get(), &width, &height, &format, &pixels));
    EXPECT_EQ(std::tuple(width, height, format, pixels), std::tuple(5, 3, OSMESA_BGR, buffer.data()));
    const int answers[][2] = {{OSMESA_WIDTH, 5},
                              {OSMESA_HEIGHT, 3},
                              {OSMESA_FORMAT, OSMESA_BGR},
                              {OSMESA_TYPE, GL_FLOAT},
                              {OSMESA_ROW_LENGTH, 0},
                              {OSMESA_Y_UP, 1},
                              {OSMESA_MAX_WIDTH, gl_integer(GL_MAX_RENDERBUFFER_SIZE)}};
    for (const auto& [name, value] : answers)
        EXPECT_EQ(osmesa_integer(name), value) << name;
}

TEST(OsMesaContext, CallsNeedNone)
{
    Canvas().context.reset();
    EXPECT_EQ(OSMesaGetCurrentContext(), nullptr);
    OSMesaPixelStore(OSMESA_Y_UP, 0);
    OSMesaColorClamp(GL_TRUE);
    OSMesaDestroyContext(nullptr);
    EXPECT_EQ(osmesa_integer(OSMESA_FORMAT), 0);
}

TEST(OsMesaContext, SharesObjectsAndIsFlushedByASwitch)
{
    Canvas first;
    glNewList(1, GL_COMPILE);
    clear(0, 1, 0);
    glEndList();
    clear(1, 0, 0);
    const Canvas second(OSMesaCreateContext(OSMESA_RGBA, first.context.get()));
    EXPECT_THAT(first.pixels, Each(kRed));
    first.context.reset();
    EXPECT_EQ(OSMesaGetCurrentContext(), second.context.get());
    glCallList(1);
    glFinish();
    EXPECT_THAT(second.pixels, Each(kGreen));
}

TEST(OsMesaContext, EachThreadHasItsOwn)
{
    std::vector<std::jthread> threads(4);
    for (uint32_t red = 0; std::jthread & thread : threads) {
        thread = std::jthread([red = red++] {
            const Canvas canvas;
            for (uint32_t green = 0; green < 20; green++) {
                clear(red / 255.0F, green / 255.0F, 0, 0);
                glFlush();
                EXPECT_THAT(canvas.pixels, Each(green << 8 | red));
            }
        });
    }
}

TEST(OsMesaLibrary, BothNamesHaveEveryFunctionAndTheSameContexts)
{
    const Canvas canvas;
    for (const char* file : {"libOSMesa.so.6", "libOSMesa.so.8"}) {
        void* const library = dlopen(file, RTLD_NOW);
        ASSERT_NE(library, nullptr) << dlerror();
        for (const char* name :
             {"OSMesaColorClamp", "OSMesaCreateContext", "OSMesaCreateContextAttribs",
              "OSMesaCreateContextExt", "OSMesaDestroyContext", "OSMesaGetColorBuffer",
              "OSMesaGetCurrentContext", "OSMesaGetDepthBuffer", "OSMesaGetIntegerv", "OSMesaGetProcAddress",
              "OSMesaMakeCurrent", "OSMesaPixelStore", "OSMesaPostprocess", "glBegin", "glActiveTextureARB",
              "glGenVertexArrays", "glDispatchCompute"}) {
            EXPECT_NE(dlsym(library, name), nullptr) << file << " " << name;
            EXPECT_NE(OSMesaGetProcAddress(name), nullptr) << name;
        }
        EXPECT_EQ(reinterpret_cast<OSMesaContext (*)()>(dlsym(library, "OSMesaGetCurrentContext"))(),
                  canvas.context.get());
        dlclose(library);
    }
    EXPECT_NE(OSMesaGetProcAddress("glSpecializeShader"), nullptr);
    EXPECT_EQ(OSMesaGetProcAddress("OSMesaNothing"), nullptr);
}

} // namespace
} // namespace mygpu::harness
