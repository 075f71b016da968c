// SPDX-License-Identifier: MIT
// GLX lists the configs that both the X server and the driver have.
#include "tests/window/glx.h"

#include <stdexcept>

namespace mygpu::harness {

std::vector<GlxConfig> GlxConfig::all(int drawable_bit)
{
    int count = 0;
    GLXFBConfig* const handles = glXGetFBConfigs(x_display(), DefaultScreen(x_display()), &count);
    std::vector<GlxConfig> found;
    for (int i = 0; i < count; i++) {
        if (const GlxConfig config{handles[i]}; (config.attribute(GLX_DRAWABLE_TYPE) & drawable_bit) != 0)
            found.push_back(config);
    }
    XFree(handles);
    return found;
}

GlxConfig GlxConfig::choose(std::vector<int> attributes)
{
    attributes.insert(attributes.end(), {GLX_RED_SIZE, 8, GLX_X_VISUAL_TYPE, GLX_TRUE_COLOR, None});
    int count = 0;
    GLXFBConfig* const handles =
        glXChooseFBConfig(x_display(), DefaultScreen(x_display()), attributes.data(), &count);
    GlxConfig chosen{nullptr};
    for (int i = 0; i < count && chosen.handle == nullptr; i++) {
        const GlxConfig config{handles[i]};
        if (config.attribute(GLX_RED_SIZE) == 8 && config.attribute(GLX_VISUAL_ID) != 0)
            chosen = config;
    }
    XFree(handles);
    if (chosen.handle == nullptr)
        throw std::runtime_error("GLX has no such config");
    return chosen;
}

int GlxConfig::attribute(int name) const
{
    int value = 0;
    glXGetFBConfigAttrib(x_display(), handle, name, &value);
    return value;
}

Buffers GlxConfig::buffers() const
{
    return {attribute(GLX_RED_SIZE),   attribute(GLX_GREEN_SIZE), attribute(GLX_BLUE_SIZE),
            attribute(GLX_ALPHA_SIZE), attribute(GLX_DEPTH_SIZE), attribute(GLX_STENCIL_SIZE),
            attribute(GLX_SAMPLES)};
}

GlxSurface::GlxSurface(GlxConfig config, int drawable_bit, XID native) : drawable_bit_(drawable_bit)
{
    Display* const display = x_display();
    constexpr std::array<int, 5> kSize{GLX_PBUFFER_WIDTH, kWidth, GLX_PBUFFER_HEIGHT, kHeight, None};
    if (drawable_bit == GLX_WINDOW_BIT)
        drawable_ = glXCreateWindow(display, config.handle, native, nullptr);
    else if (drawable_bit == GLX_PIXMAP_BIT)
        drawable_ = glXCreatePixmap(display, config.handle, native, nullptr);
    else
        drawable_ = glXCreatePbuffer(display, config.handle, kSize.data());
    context_ = glXCreateNewContext(display, config.handle, GLX_RGBA_TYPE, nullptr, True);
    if (drawable_ == None || !glXMakeCurrent(display, drawable_, context_))
        throw std::runtime_error("GLX cannot make the drawable current");
}

GlxSurface::~GlxSurface()
{
    Display* const display = x_display();
    glXMakeCurrent(display, None, nullptr);
    glXDestroyContext(display, context_);
    if (drawable_bit_ == GLX_WINDOW_BIT)
        glXDestroyWindow(display, drawable_);
    else if (drawable_bit_ == GLX_PIXMAP_BIT)
        glXDestroyPixmap(display, drawable_);
    else
        glXDestroyPbuffer(display, drawable_);
    XSync(display, False);
}

} // namespace mygpu::harness
