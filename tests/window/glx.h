// SPDX-License-Identifier: MIT
// GLX's configs and drawables. Failures throw std::runtime_error.
#pragma once

#include "tests/window/x11.h"

#include <GL/glx.h>

namespace mygpu::harness {

struct GlxConfig {
    GLXFBConfig handle;

    /// Those that name this kind of drawable.
    static std::vector<GlxConfig> all(int drawable_bit);
    /// GLX's first choice that has 8 bits a channel, a visual, and these attributes, with no None at their
    /// end.
    static GlxConfig choose(std::vector<int> attributes);

    int attribute(int name) const;
    Buffers buffers() const;
};

/// A drawable, with a context of the same config that starts current.
class GlxSurface {
public:
    /// `native` is the window or the pixmap.
    GlxSurface(GlxConfig config, int drawable_bit, XID native = None);
    ~GlxSurface();
    GlxSurface(const GlxSurface&) = delete;
    GlxSurface& operator=(const GlxSurface&) = delete;

    GLXDrawable handle() const { return drawable_; }
    void swap() const { glXSwapBuffers(x_display(), drawable_); }

private:
    int drawable_bit_;
    GLXDrawable drawable_;
    GLXContext context_;
};

/// A window that GL draws in through GLX.
struct GlxWindow {
    explicit GlxWindow(GlxConfig config)
        : native(XDrawable::window(config.attribute(GLX_VISUAL_ID))),
          surface(config, GLX_WINDOW_BIT, native.id())
    {
    }

    XDrawable native;
    GlxSurface surface;
};

} // namespace mygpu::harness
