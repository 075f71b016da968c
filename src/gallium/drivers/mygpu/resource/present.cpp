// SPDX-License-Identifier: MIT
// A frame is copied once: from its tiles to the window system's rows. Solid tiles are not even read.
#include "gallium/drivers/mygpu/resource/present.h"

#include <algorithm>

#include "frontend/sw_winsys.h"

#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/image.h"

namespace mygpu::driver {
namespace {

/// The part of a box that lies within the image.
layout::Box damaged_box(const pipe_box& box, const pipe_resource& image)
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

DisplayTarget::DisplayTarget(sw_winsys& display, const pipe_resource& image)
    : display_(display),
      target_(display.displaytarget_create(&display, image.bind, image.format, image.width0, image.height0,
                                           64, nullptr, &stride_B_))
{
    if (target_ == nullptr)
        throw std::bad_alloc();
}

DisplayTarget::~DisplayTarget()
{
    display_.displaytarget_destroy(&display_, target_);
}

void DisplayTarget::show(Image& image, uint32_t layer, void* drawable, std::span<pipe_box> damage)
{
    const layout::MappedSurface source = image.mapped(image.planes()[0], 0);
    const layout::MappedSurface rows{
        .data = static_cast<std::byte*>(display_.displaytarget_map(&display_, target_, PIPE_MAP_WRITE)),
        .tiling = spec::Tiling::Linear,
        .element_B = source.element_B,
        .samples = 1,
        .width = source.width,
        .height = source.height,
        .layers = 1,
        .row_stride_B = stride_B_,
    };
    if (rows.data == nullptr)
        return;
    const auto copy = [&](const layout::Box& box) {
        layout::BoxCopy{rows, box, source, {box.origin[0], box.origin[1], layer}}.run();
    };
    if (damage.empty() || !filled_) {
        copy({{}, {source.width, source.height, 1}});
    } else {
        for (const pipe_box& box : damage)
            copy(damaged_box(box, image));
    }
    filled_ = true;
    display_.displaytarget_unmap(&display_, target_);
    display_.displaytarget_display(&display_, target_, drawable, damage.size(), damage.data());
}

void present(pipe_screen* screen, pipe_context* pipe, pipe_resource* resource, unsigned, unsigned layer,
             void* drawable, unsigned box_count, pipe_box* boxes)
{
    sw_winsys* const display = screen_of(screen).display();
    if (display == nullptr)
        return;
    Image& image = image_of(resource);
    if (pipe != nullptr)
        context_of(pipe).batches.wait_until_idle(*image.storage, Access::Read, "presentation");
    else
        image.storage->jobs.wait(Access::Read, winsys::kWaitForever);
    // Made only now, so that a buffer that is never shown costs nothing.
    if (!image.display_target)
        image.display_target = std::make_unique<DisplayTarget>(*display, image);
    image.display_target->show(image, layer, drawable, {boxes, boxes != nullptr ? box_count : 0});
}

} // namespace mygpu::driver
