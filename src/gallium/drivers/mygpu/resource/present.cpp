// SPDX-License-Identifier: MIT
// A frame is copied once: from its tiles to the window system's rows. Solid tiles are not even read.
#include "gallium/drivers/mygpu/resource/present.h"

#include <algorithm>
#include <utility>

#include "frontend/sw_winsys.h"
#include "util/box.h"

#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/image.h"

namespace mygpu::driver {
namespace {

/// Mesa does not say which buffers belong together, so all are in one list.
std::mutex list_mutex;
WindowBuffer* list_head = nullptr;

/// The part of a box that lies within the image.
layout::ElementBox clipped(const pipe_box& box, const pipe_resource& image)
{
    const auto within = [](int64_t at, uint32_t size) {
        return static_cast<uint32_t>(std::clamp<int64_t>(at, 0, size));
    };
    const uint32_t left = within(box.x, image.width0);
    const uint32_t top = within(box.y, image.height0);
    const uint32_t right = std::max(left, within(int64_t{box.x} + box.width, image.width0));
    const uint32_t bottom = std::max(top, within(int64_t{box.y} + box.height, image.height0));
    return {{left, top, 0}, {right - left, bottom - top, 1}};
}

} // namespace

WindowBuffer::WindowBuffer(Image& image, const void* drawable, bool front)
    : image_(image), display_(*screen_of(image.screen).display()), drawable_(drawable), front_(front)
{
    const std::scoped_lock lock(list_mutex);
    next_ = std::exchange(list_head, this);
    const WindowBuffer* const back = front ? partner() : nullptr;
    if (back == nullptr || back->target_ == nullptr)
        return;
    layout::BoxCopy{image.mapped(*image.storage.get(), image.planes()[0], 0),
                    {{}, {image.width0, image.height0, 1}},
                    back->map_rows(PIPE_MAP_READ)}
        .run();
    display_.displaytarget_unmap(&display_, back->target_);
}

WindowBuffer::~WindowBuffer()
{
    const std::scoped_lock lock(list_mutex);
    WindowBuffer** link = &list_head;
    while (*link != this)
        link = &(*link)->next_;
    *link = next_;
    if (target_ != nullptr)
        display_.displaytarget_destroy(&display_, target_);
}

WindowBuffer* WindowBuffer::partner() const
{
    for (WindowBuffer* other = list_head; other != nullptr; other = other->next_) {
        const Image& image = other->image_;
        if (other->drawable_ == drawable_ && other->front_ != front_ && image.screen == image_.screen &&
            image.format == image_.format && image.width0 == image_.width0 && image.height0 == image_.height0)
            return other;
    }
    return nullptr;
}

layout::MappedSurface WindowBuffer::map_rows(unsigned usage) const
{
    return {.data = static_cast<std::byte*>(display_.displaytarget_map(&display_, target_, usage)),
            .tiling = spec::Tiling::Linear,
            .element_B = image_.planes()[0].tree.shape.element.size_B,
            .samples = 1,
            .width = image_.width0,
            .height = image_.height0,
            .layers = 1,
            .row_stride_B = stride_B_};
}

/// Mesa makes a front buffer only for programs that use it, so the others never pay for this.
void WindowBuffer::update_front(Context& context, std::span<const pipe_box> boxes) const
{
    spec::CopyImage packet;
    StorageRef storage;
    {
        const std::scoped_lock lock(list_mutex);
        const WindowBuffer* const front = partner();
        if (front == nullptr)
            return;
        packet.destination = front->image_.surface(front->image_.planes()[0], 0, Access::Write);
        storage = front->image_.storage.get();
    }
    packet.source = image_.surface(image_.planes()[0], 0, Access::Read);
    Batch& batch = context.batches.transfers();
    batch.reads(image_);
    batch.use(storage, Access::Write);
    for (const pipe_box& damage : boxes) {
        const layout::ElementBox box = clipped(damage, image_);
        if (!image_.holds(0, box))
            continue;
        packet.destination_origin = packet.source_origin = box.origin;
        packet.extent = box.extent;
        batch.emit(packet);
    }
    context.batches.submit_conflicts(*storage, Access::Read);
}

void WindowBuffer::show(Context* context, void* drawable, std::span<pipe_box> damage)
{
    pipe_box everything;
    u_box_origin_2d(image_.width0, image_.height0, &everything);
    const std::span<const pipe_box> boxes =
        damage.empty() || target_ == nullptr ? std::span(&everything, 1) : damage;
    if (target_ == nullptr) {
        target_ = display_.displaytarget_create(&display_, image_.bind, image_.format, image_.width0,
                                                image_.height0, 64, nullptr, &stride_B_);
        if (target_ == nullptr)
            throw std::bad_alloc();
    }
    if (!front_ && context != nullptr)
        update_front(*context, boxes);

    const layout::MappedSurface rows = map_rows(PIPE_MAP_WRITE);
    if (rows.data == nullptr)
        return;
    for (const pipe_box& damaged : boxes) {
        const layout::ElementBox box = clipped(damaged, image_);
        layout::BoxCopy{rows, box, image_.mapped(*image_.storage.get(), image_.planes()[0], 0), box.origin}
            .run();
    }
    display_.displaytarget_unmap(&display_, target_);
    display_.displaytarget_display(&display_, target_, drawable, damage.size(), damage.data());
}

pipe_resource* create_front_buffer(pipe_screen* screen, const pipe_resource* description,
                                   const void* drawable)
{
    std::unique_ptr<Image> image = create_image(screen, *description, choose_arrangement(*description));
    if (image && screen_of(screen).display() != nullptr)
        image->window = std::make_unique<WindowBuffer>(*image, drawable, true);
    return image.release();
}

void present(pipe_screen* screen, pipe_context* pipe, pipe_resource* resource, unsigned, unsigned,
             void* drawable, unsigned box_count, pipe_box* boxes)
{
    if (screen_of(screen).display() == nullptr)
        return;
    Image& image = image_of(resource);
    Context* const context = pipe != nullptr ? &context_of(pipe) : nullptr;
    if (context != nullptr) {
        context->batches.end_frame();
        context->batches.submit_all_to_wait();
    }
    image.storage->jobs.wait(Access::Read, winsys::kWaitForever);
    if (!image.window)
        image.window = std::make_unique<WindowBuffer>(image, drawable, false);
    image.window->show(context, drawable, {boxes, boxes != nullptr ? box_count : 0});
}

} // namespace mygpu::driver
