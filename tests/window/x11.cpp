// SPDX-License-Identifier: MIT
// X counts rows downwards, and keeps blue in a pixel's lowest bits.
#include "tests/window/x11.h"

#include <X11/Xutil.h>

#include <algorithm>
#include <stdexcept>

namespace mygpu::harness {

Display* x_display()
{
    static Display* const display = XOpenDisplay(nullptr);
    if (display == nullptr)
        throw std::runtime_error("there is no X server");
    XSetErrorHandler([](Display*, XErrorEvent* error) {
        ADD_FAILURE() << "X error " << +error->error_code << " in request " << +error->request_code << "."
                      << +error->minor_code;
        return 0;
    });
    return display;
}

XDrawable XDrawable::window(VisualID visual)
{
    Display* const display = x_display();
    XVisualInfo wanted{.visualid = visual};
    int count = 0;
    XVisualInfo* const info = XGetVisualInfo(display, VisualIDMask, &wanted, &count);
    if (info == nullptr)
        throw std::runtime_error("the X server has no such visual");
    const Window root = DefaultRootWindow(display);
    XSetWindowAttributes attributes{.colormap = XCreateColormap(display, root, info->visual, AllocNone)};
    const Window window = XCreateWindow(display, root, 0, 0, kWidth, kHeight, 0, info->depth, InputOutput,
                                        info->visual, CWColormap | CWBorderPixel, &attributes);
    XFree(info);
    XMapRaised(display, window);
    return {window, attributes.colormap};
}

XDrawable XDrawable::pixmap(int depth)
{
    return {XCreatePixmap(x_display(), DefaultRootWindow(x_display()), kWidth, kHeight, depth), None};
}

bool XDrawable::has_pixmaps_of(int depth)
{
    int count = 0;
    int* const depths = XListDepths(x_display(), DefaultScreen(x_display()), &count);
    const bool found = std::count(depths, depths + count, depth) != 0;
    XFree(depths);
    return found;
}

XDrawable::~XDrawable()
{
    Display* const display = x_display();
    if (colormap_ == None) {
        XFreePixmap(display, id_);
    } else {
        XDestroyWindow(display, id_);
        XFreeColormap(display, colormap_);
    }
    XSync(display, False);
}

void XDrawable::fill(Color color, Rectangle area) const
{
    Display* const display = x_display();
    GC context = XCreateGC(display, id_, 0, nullptr);
    XSetForeground(display, context, uint32_t{color.a} << 24 | color.r << 16 | color.g << 8 | color.b);
    XFillRectangle(display, id_, context, area.x, kHeight - area.y - area.height, area.width, area.height);
    XFreeGC(display, context);
}

Image XDrawable::read() const
{
    XImage* const pixels = XGetImage(x_display(), id_, 0, 0, kWidth, kHeight, AllPlanes, ZPixmap);
    if (pixels == nullptr)
        throw std::runtime_error("X cannot read the drawable");
    const int blue_bits = pixels->depth == 16 ? 5 : 8;
    const int green_bits = pixels->depth == 16 ? 6 : 8;
    Image image = Image::painted(kWidth, kHeight, [&](int x, int y) {
        const unsigned long pixel = XGetPixel(pixels, x, kHeight - 1 - y);
        const auto channel = [&](int shift, int bits) {
            const unsigned long most = (1UL << bits) - 1;
            return static_cast<uint8_t>((pixel >> shift & most) * 255 / most);
        };
        return Color{channel(blue_bits + green_bits, blue_bits), channel(blue_bits, green_bits),
                     channel(0, blue_bits)};
    });
    XDestroyImage(pixels);
    return image;
}

} // namespace mygpu::harness
