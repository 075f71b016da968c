// SPDX-License-Identifier: MIT
// What reaches the program's memory, and when.
#include <array>
#include <string_view>

#include "tests/osmesa/canvas.h"

namespace mygpu::harness {
namespace {

using testing::Each;
using testing::ElementsAre;

/// An odd width, past one tile, shows any padding of rows. `one` is the component that stands for 1.
template <typename Component>
void check_every_order(GLenum type, double one)
{
    constexpr size_t kWidth = 67;
    const std::pair<GLenum, std::string_view> orders[] = {{OSMESA_RGBA, "RGBA"},
                                                          {OSMESA_BGRA, "BGRA"},
                                                          {OSMESA_ARGB, "ARGB"},
                                                          {OSMESA_RGB, "RGB"},
                                                          {OSMESA_BGR, "BGR"}};
    const std::array<float, 4> rows[] = {{0.2F, 0.4F, 0.6F, 0.8F}, {1, 0.8F, 0, 0.4F}};
    for (const auto& [format, order] : orders) {
        SCOPED_TRACE(order);
        std::vector<Component> buffer(2 * kWidth * order.size() + 1, 7);
        const OsMesa context(OSMesaCreateContext(format, nullptr));
        ASSERT_TRUE(OSMesaMakeCurrent(context.get(), buffer.data(), type, kWidth, 2));
        EXPECT_EQ(gl_integer(GL_RED_BITS), static_cast<int>(8 * sizeof(Component)));
        EXPECT_EQ(gl_integer(GL_ALPHA_BITS) != 0, order.size() == 4);
        clear(rows[1][0], rows[1][1], rows[1][2], rows[1][3]);
        glColor4fv(rows[0].data());
        glRectf(-1, -1, 1, 0);
        glFinish();
        for (size_t i = 0; i + 1 < buffer.size(); i++) {
            const size_t channel = std::string_view("RGBA").find(order[i % order.size()]);
            ASSERT_NEAR(buffer[i] / one, rows[i / order.size() / kWidth][channel], 1e-5) << "component " << i;
        }
        EXPECT_EQ(buffer.back(), Component{7});
    }
}

TEST(OsMesaFormats, Bytes)
{
    check_every_order<uint8_t>(GL_UNSIGNED_BYTE, 0xff);
}

TEST(OsMesaFormats, Shorts)
{
    check_every_order<uint16_t>(GL_UNSIGNED_SHORT, 0xffff);
}

TEST(OsMesaFormats, Floats)
{
    check_every_order<float>(GL_FLOAT, 1);
}

TEST(OsMesaFormats, FiveSixFiveHasATypeOfItsOwn)
{
    std::array<uint16_t, 2> buffer{};
    const OsMesa context(OSMesaCreateContext(OSMESA_RGB_565, nullptr));
    EXPECT_FALSE(OSMesaMakeCurrent(context.get(), buffer.data(), GL_UNSIGNED_BYTE, 1, 2));
    ASSERT_TRUE(OSMesaMakeCurrent(context.get(), buffer.data(), GL_UNSIGNED_SHORT_5_6_5, 1, 2));
    draw_horizon();
    glFinish();
    EXPECT_THAT(buffer, ElementsAre(0x07e0, 0x001f));
}

TEST(OsMesaFormats, FloatsAreClampedOnlyOnRequest)
{
    std::array<float, 4> pixel{};
    const OsMesa context(OSMesaCreateContext(OSMESA_RGBA, nullptr));
    ASSERT_TRUE(OSMesaMakeCurrent(context.get(), pixel.data(), GL_FLOAT, 1, 1));
    glClampColor(GL_CLAMP_VERTEX_COLOR, GL_FALSE);
    glColor4f(3, -2, 0.5F, 1);
    for (const bool clamped : {true, false}) {
        OSMesaColorClamp(clamped);
        glRectf(-1, -1, 1, 1);
        glFinish();
        EXPECT_THAT(pixel, ElementsAre(clamped ? 1 : 3, clamped ? 0 : -2, 0.5F, 1));
    }
}

TEST(OsMesaBuffer, IsWrittenByFlushFinishAndRelease)
{
    Canvas canvas;
    clear(1, 0, 0);
    glFlush();
    EXPECT_THAT(canvas.pixels, Each(kRed));
    draw_horizon();
    glFinish();
    EXPECT_THAT(canvas.pixels, ElementsAre(kGreen, kGreen, kBlue, kBlue));
    clear(0, 1, 0);
    EXPECT_TRUE(OSMesaMakeCurrent(nullptr, nullptr, 0, 0, 0));
    EXPECT_THAT(canvas.pixels, Each(kGreen));
}

TEST(OsMesaBuffer, RowsFollowThePixelStore)
{
    Pixels wide(6, kUntouched);
    const Canvas canvas;
    ASSERT_TRUE(OSMesaMakeCurrent(canvas.context.get(), wide.data(), GL_UNSIGNED_BYTE, 2, 2));
    OSMesaPixelStore(OSMESA_ROW_LENGTH, 3);
    draw_horizon();
    glFinish();
    EXPECT_THAT(wide, ElementsAre(kGreen, kGreen, kUntouched, kBlue, kBlue, kUntouched));
    OSMesaPixelStore(OSMESA_Y_UP, 0);
    OSMesaPixelStore(OSMESA_ROW_LENGTH, -1);
    draw_horizon();
    glFinish();
    EXPECT_THAT(wide, ElementsAre(kBlue, kBlue, kUntouched, kGreen, kGreen, kUntouched));
    EXPECT_EQ(osmesa_integer(OSMESA_ROW_LENGTH), 3);
    EXPECT_EQ(osmesa_integer(OSMESA_Y_UP), 0);
}

TEST(OsMesaBuffer, OneThatTheProgramMayHaveFreedIsLeftAlone)
{
    Canvas canvas;
    clear(1, 0, 0);
    Pixels taller(8, kUntouched);
    ASSERT_TRUE(OSMesaMakeCurrent(canvas.context.get(), taller.data(), GL_UNSIGNED_BYTE, 2, 4));
    clear(0, 1, 0);
    canvas.context.reset();
    EXPECT_THAT(canvas.pixels, Each(kUntouched));
    EXPECT_THAT(taller, Each(kUntouched));
}

TEST(OsMesaBuffer, ThePictureLastsWhileItsSizeDoes)
{
    const Canvas canvas;
    clear(1, 0, 0);
    Pixels other(4);
    ASSERT_TRUE(OSMesaMakeCurrent(canvas.context.get(), other.data(), GL_UNSIGNED_BYTE, 2, 2));
    glColor3f(0, 1, 0);
    glRectf(-1, -1, 1, 0);
    glFinish();
    EXPECT_THAT(other, ElementsAre(kGreen, kGreen, kRed, kRed));
    ASSERT_TRUE(OSMesaMakeCurrent(canvas.context.get(), other.data(), GL_UNSIGNED_BYTE, 1, 4));
    glRectf(-1, -1, 1, 0);
    glFinish();
    EXPECT_THAT(other, ElementsAre(kGreen, 0, 0, 0));
}

TEST(OsMesaBuffer, DepthsFollowEachFlushAndEachSize)
{
    const Canvas canvas(OSMesaCreateContextExt(OSMESA_RGBA, 16, 0, 0, nullptr));
    glEnable(GL_DEPTH_TEST);
    for (const int size : {2, 130}) {
        Pixels pixels(size_t{2} * size);
        ASSERT_TRUE(OSMesaMakeCurrent(canvas.context.get(), pixels.data(), GL_UNSIGNED_BYTE, size, 2));
        glViewport(0, 0, size, 2);
        draw_horizon();
        int width = 0, height = 0, value_B = 0;
        void* values = nullptr;
        ASSERT_TRUE(OSMesaGetDepthBuffer(canvas.context.get(), &width, &height, &value_B, &values));
        ASSERT_EQ(std::tuple(width, height, value_B), std::tuple(size, 2, 2));
        const auto* depths = static_cast<uint16_t*>(values);
        EXPECT_NEAR(depths[0], 0x8000, 1);
        EXPECT_EQ(depths[2 * size - 1], 0xffff);
        clear(0, 0, 0);
        glFinish();
        EXPECT_EQ(depths[0], 0xffff);
    }
}

TEST(OsMesaBuffer, StencilIsAboveADepthOf24Bits)
{
    const Canvas canvas;
    glClearStencil(0x5a);
    clear(0, 0, 0);
    int width = 0, height = 0, value_B = 0;
    void* values = nullptr;
    ASSERT_TRUE(OSMesaGetDepthBuffer(canvas.context.get(), &width, &height, &value_B, &values));
    ASSERT_EQ(value_B, 4);
    EXPECT_EQ(*static_cast<uint32_t*>(values), 0x5affffffU);
}

TEST(OsMesaBuffer, Accumulates)
{
    const Canvas canvas(OSMesaCreateContextExt(OSMESA_RGBA, 0, 0, 16, nullptr));
    clear(1, 0, 0);
    glAccum(GL_LOAD, 0.2F);
    clear(0, 0, 1);
    glAccum(GL_ACCUM, 0.8F);
    glAccum(GL_RETURN, 1);
    glFinish();
    EXPECT_THAT(canvas.pixels, Each(0xffcc0033));
}

/// A diagonal edge between white and black, after a filter that is asked for before the first use.
Pixels filtered(const char* filter, int depth_bits)
{
    Pixels pixels(size_t{32} * 32);
    const OsMesa context(OSMesaCreateContextExt(OSMESA_RGBA, depth_bits, 0, 0, nullptr));
    OSMesaPostprocess(context.get(), filter, 8);
    EXPECT_TRUE(OSMesaMakeCurrent(context.get(), pixels.data(), GL_UNSIGNED_BYTE, 32, 32));
    OSMesaPostprocess(context.get(), "pp_nogreen", 1);
    clear(0, 0, 0);
    glEnable(GL_DEPTH_TEST);
    glRotatef(10, 0, 0, 1);
    glRectf(-2, -2, 2, 0);
    glFinish();
    return pixels;
}

TEST(OsMesaBuffer, IsFiltered)
{
    const Pixels plain = filtered("no such filter", 24);
    EXPECT_EQ(plain[0], 0xffffffff);
    EXPECT_EQ(filtered("pp_nored", 24)[0], 0xffffff00);
    EXPECT_EQ(filtered("pp_jimenezmlaa", 0), plain) << "this one finds its edges by depth";
    for (const auto& [filter, depth_bits] : {std::pair{"pp_jimenezmlaa", 24}, {"pp_jimenezmlaa_color", 0}}) {
        const Pixels smooth = filtered(filter, depth_bits);
        const auto is_grey = [](uint32_t pixel) { return (pixel & 0xff) % 0xff != 0; };
        EXPECT_GT(std::ranges::count_if(smooth, is_grey), 10) << filter;
    }
}

} // namespace
} // namespace mygpu::harness
