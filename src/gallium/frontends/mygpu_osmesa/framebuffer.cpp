// SPDX-License-Identifier: MIT
// Makes the images, lends them to Mesa, and copies them to the program's memory.
#include "gallium/frontends/mygpu_osmesa/framebuffer.h"

#include <atomic>

#include "state_tracker/st_context.h"
#include "util/box.h"

#include "gallium/frontends/mygpu_osmesa/screen.h"

namespace mygpu::osmesa {
namespace {

pipe_format depth_stencil_format(const Attributes& attributes)
{
    if (attributes.stencil_bits > 0)
        return attributes.depth_bits > 0 ? PIPE_FORMAT_Z24_UNORM_S8_UINT : PIPE_FORMAT_S8_UINT;
    if (attributes.depth_bits > 16)
        return PIPE_FORMAT_Z24X8_UNORM;
    return attributes.depth_bits > 0 ? PIPE_FORMAT_Z16_UNORM : PIPE_FORMAT_NONE;
}

st_visual choose_visual(const Attributes& attributes, pipe_format color)
{
    st_visual visual{.buffer_mask = ST_ATTACHMENT_FRONT_LEFT_MASK,
                     .color_format = color,
                     .depth_stencil_format = depth_stencil_format(attributes)};
    if (visual.depth_stencil_format != PIPE_FORMAT_NONE)
        visual.buffer_mask |= ST_ATTACHMENT_DEPTH_STENCIL_MASK;
    // Mesa keeps the accumulation buffer itself.
    if (attributes.accumulation_bits > 0)
        visual.accum_format = PIPE_FORMAT_R16G16B16A16_SNORM;
    return visual;
}

} // namespace

void Framebuffer::Release::operator()(pipe_resource* image) const
{
    pipe_resource_reference(&image, nullptr);
}

Framebuffer::Framebuffer(pipe_context& pipe, const Attributes& attributes, const PixelFormat& pixels,
                         uint32_t width, uint32_t height)
    : pipe_frontend_drawable{}, pipe_(pipe), pixels_(pixels), width_(width), height_(height),
      visual_(choose_visual(attributes, pixels.image)),
      color_(create_image(visual_.color_format, PIPE_BIND_RENDER_TARGET)),
      depth_stencil_(create_image(visual_.depth_stencil_format, PIPE_BIND_DEPTH_STENCIL))
{
    static std::atomic<uint32_t> last_id{0};
    ID = ++last_id;
    stamp = 1;
    fscreen = shared_screen();
    visual = &visual_;
    validate = [](struct st_context*, pipe_frontend_drawable* drawable, const st_attachment_type* wanted,
                  unsigned count, pipe_resource** images, pipe_resource**) {
        const auto& self = *static_cast<Framebuffer*>(drawable);
        for (unsigned i = 0; i < count; i++) {
            const Image& image = wanted[i] == ST_ATTACHMENT_FRONT_LEFT ? self.color_ : self.depth_stencil_;
            pipe_resource_reference(&images[i], image.get());
        }
        return true;
    };
    flush_front = [](struct st_context* frontend, pipe_frontend_drawable*, st_attachment_type) {
        static_cast<Context*>(frontend->frontend_context)->present();
        return true;
    };
}

Framebuffer::~Framebuffer()
{
    st_api_destroy_drawable(this);
}

bool Framebuffer::fits(const PixelFormat& pixels, uint32_t width, uint32_t height) const
{
    return pixels == pixels_ && width == width_ && height == height_;
}

pipe_resource* Framebuffer::depth() const
{
    return visual_.depth_stencil_format == PIPE_FORMAT_S8_UINT ? nullptr : depth_stencil_.get();
}

void Framebuffer::copy_out(void* buffer, const PixelStore& store)
{
    copy_rows(*color_, pixels_, buffer, store);
    if (!depths_.empty())
        copy_depths();
}

std::span<std::byte> Framebuffer::copy_depths()
{
    const PixelFormat pixels = unconverted(visual_.depth_stencil_format);
    depths_.resize(pixels.size_B() * width_ * height_);
    copy_rows(*depth_stencil_, pixels, depths_.data(), {});
    return depths_;
}

Framebuffer::Image Framebuffer::create_image(pipe_format format, unsigned bind) const
{
    if (format == PIPE_FORMAT_NONE)
        return nullptr;
    pipe_resource description{};
    description.target = PIPE_TEXTURE_2D;
    description.format = format;
    description.width0 = width_;
    description.height0 = height_;
    description.depth0 = description.array_size = 1;
    description.bind = bind | PIPE_BIND_SAMPLER_VIEW;
    Image image(pipe_.screen->resource_create(pipe_.screen, &description));
    if (!image)
        throw std::bad_alloc();
    pipe_box everything;
    u_box_origin_2d(width_, height_, &everything);
    const std::array<uint32_t, 4> zeros{};
    pipe_.clear_texture(&pipe_, image.get(), 0, &everything, zeros.data());
    return image;
}

void Framebuffer::copy_rows(pipe_resource& image, const PixelFormat& pixels, void* buffer,
                            const PixelStore& store) const
{
    pipe_transfer* transfer = nullptr;
    const auto* top_row = static_cast<const std::byte*>(
        pipe_texture_map(&pipe_, &image, 0, 0, PIPE_MAP_READ, 0, 0, width_, height_, &transfer));
    if (top_row == nullptr)
        return; // The driver has raised GL_OUT_OF_MEMORY.
    const size_t stride_B = pixels.size_B() * (store.row_length > 0 ? store.row_length : width_);
    for (size_t from_top = 0; from_top < height_; from_top++) {
        const size_t row = store.y_up ? height_ - 1 - from_top : from_top;
        pixels.convert_row(static_cast<std::byte*>(buffer) + row * stride_B,
                           top_row + from_top * transfer->stride, width_);
    }
    pipe_texture_unmap(&pipe_, transfer);
}

} // namespace mygpu::osmesa
