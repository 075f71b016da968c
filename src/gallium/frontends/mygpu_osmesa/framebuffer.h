// SPDX-License-Identifier: MIT
// The images that a context draws in, in place of the program's buffer. To Mesa they are a window with
// only a front buffer, so it calls back on glFlush and glFinish if something has been drawn.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "frontend/api.h"

#include "gallium/frontends/mygpu_osmesa/context.h"
#include "gallium/frontends/mygpu_osmesa/pixel_format.h"

struct pipe_context;

namespace mygpu::osmesa {

class Framebuffer : public pipe_frontend_drawable {
public:
    /// The images start as zeros. Throws std::bad_alloc.
    Framebuffer(pipe_context& pipe, const Attributes& attributes, const PixelFormat& pixels, uint32_t width,
                uint32_t height);
    Framebuffer(const Framebuffer&) = delete;
    Framebuffer& operator=(const Framebuffer&) = delete;
    ~Framebuffer();

    [[nodiscard]] bool fits(const PixelFormat& pixels, uint32_t width, uint32_t height) const;
    [[nodiscard]] pipe_resource* color() const { return color_.get(); }
    /// Null if there is no depth.
    [[nodiscard]] pipe_resource* depth() const;

    /// Waits for the drawing and copies it to the program's buffer. If the program has been given
    /// depths, they are brought up to date too.
    void copy_out(void* buffer, const PixelStore& store);
    /// The depths, with the bottom row first, at an address that stays the same. Throws std::bad_alloc.
    std::span<std::byte> copy_depths();

private:
    struct Release {
        void operator()(pipe_resource* image) const;
    };
    using Image = std::unique_ptr<pipe_resource, Release>;

    [[nodiscard]] Image create_image(pipe_format format, unsigned bind) const;
    void copy_rows(pipe_resource& image, const PixelFormat& pixels, void* buffer,
                   const PixelStore& store) const;

    pipe_context& pipe_;
    PixelFormat pixels_;
    uint32_t width_;
    uint32_t height_;
    st_visual visual_;
    Image color_;
    Image depth_stencil_;
    std::vector<std::byte> depths_;
};

} // namespace mygpu::osmesa
