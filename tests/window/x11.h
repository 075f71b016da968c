// SPDX-License-Identifier: MIT
// Windows and pixmaps on the X server that DISPLAY names. An error from the server fails the running test.
#pragma once

#include "tests/window/scene.h"

#include <X11/Xlib.h>

namespace mygpu::harness {

/// The one connection of all tests. Throws std::runtime_error if there is no server.
Display* x_display();

class XDrawable {
public:
    /// A mapped window, above all others.
    static XDrawable window(VisualID visual);
    static XDrawable pixmap(int depth);
    static bool has_pixmaps_of(int depth);
    ~XDrawable();
    XDrawable(const XDrawable&) = delete;
    XDrawable& operator=(const XDrawable&) = delete;

    XID id() const { return id_; }
    /// Has X draw, in a drawable with 8 bits a channel. Does not wait for it.
    void fill(Color color, Rectangle area = {}) const;
    /// What X holds, without alpha.
    Image read() const;

private:
    XDrawable(XID id, Colormap colormap) : id_(id), colormap_(colormap) {}

    XID id_;
    Colormap colormap_; ///< only a window has one
};

} // namespace mygpu::harness
