// SPDX-License-Identifier: MIT
// Every resource but a buffer: its planes, their layout, and the state of its compression.
#pragma once

#include <span>

#include "gallium/drivers/mygpu/resource/present.h"
#include "gallium/drivers/mygpu/resource/resource.h"
#include "mygpu/layout/boxes.h"
#include "mygpu/layout/miptree.h"

namespace mygpu::driver {

struct AspectPlane {
    Aspect aspect = Aspect::Color;
    spec::Format format;
    layout::Miptree tree;
    uint64_t offset_B = 0;       ///< in the storage
    uint64_t levels_address = 0; ///< of its WideLevel descriptors
};

struct Image : Resource {
    /// Colour, depth or stencil; or depth, then stencil.
    std::array<AspectPlane, 2> plane_slots;
    uint32_t plane_count = 0;
    uint64_t size_B = 0;
    /// Each storage that the image has had shares it, so that it outlives their jobs.
    winsys::BufferRef level_table;
    std::atomic<bool> exportable{false};

    const std::shared_ptr<Compression> compression = std::make_shared<Compression>();

    std::unique_ptr<WindowBuffer> window;

    [[nodiscard]] bool uses_metadata() const { return compression->mode != Compression::Mode::Off; }
    [[nodiscard]] std::span<const AspectPlane> planes() const { return {plane_slots.data(), plane_count}; }
    /// The stencil plane for stencil, and otherwise the first.
    [[nodiscard]] const AspectPlane& plane(Aspect aspect) const
    {
        return plane_slots[aspect == Aspect::Stencil ? plane_count - 1 : 0];
    }

    /// Layers of a level, for the device.
    spec::Surface surface(const AspectPlane& plane, uint32_t level, uint32_t first_layer, uint32_t layers,
                          Access access);
    /// A whole level.
    spec::Surface surface(const AspectPlane& plane, uint32_t level, Access access)
    {
        return surface(plane, level, 0, plane.tree.levels[level].layers, access);
    }
    /// A whole level, for the CPU, in storage that the image has or had.
    [[nodiscard]] layout::MappedSurface mapped(const Storage& memory, const AspectPlane& plane,
                                               uint32_t level) const;

    /// The elements that hold a box of pixels.
    [[nodiscard]] layout::ElementBox elements(const pipe_box& box) const;
    /// Whether the box is all of the level.
    [[nodiscard]] bool is_covered_by(uint32_t level, const pipe_box& box) const;
    /// Whether the box has an area, and lies within the level.
    [[nodiscard]] bool holds(uint32_t level, const layout::ElementBox& box) const;
};

inline Image& image_of(pipe_resource* resource)
{
    return *static_cast<Image*>(resource);
}

/// The best arrangement that the template's flags allow.
layout::Arrangement choose_arrangement(const pipe_resource& description);
/// An image with no storage yet, or null if the device cannot address it.
std::unique_ptr<Image> lay_out_image(pipe_screen* screen, const pipe_resource& description,
                                     layout::Arrangement arrangement, uint32_t row_stride_B = 0);
/// These throw std::bad_alloc. Storage that is not zeroed still has plain metadata.
void attach_storage(Image& image, winsys::BufferRef buffer);
void allocate_storage(Image& image, winsys::BufferOptions options);
/// Null if the device cannot address it.
std::unique_ptr<Image> create_image(pipe_screen* screen, const pipe_resource& description,
                                    layout::Arrangement arrangement);

/// Expands every tile, now and whenever a pass stores one.
void end_compression(Context& context, Image& image);

} // namespace mygpu::driver
