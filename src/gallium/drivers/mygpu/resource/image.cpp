// SPDX-License-Identifier: MIT
// Chooses an image's layout and gives it memory.
#include "gallium/drivers/mygpu/resource/image.h"

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <cstring>

#include "util/format/u_format.h"
#include "util/os_misc.h"
#include "util/u_dump.h"
#include "util/u_inlines.h"

#include "gallium/drivers/mygpu/resource/format.h"
#include "gallium/drivers/mygpu/resource/sparse_image.h"
#include "gallium/drivers/mygpu/screen.h"
#include "mygpu/debug/flags.h"

namespace mygpu::driver {
namespace {

/// Programs look for the largest volume that is accepted, and then fill it. One that memory cannot hold would
/// get them killed, where GL_OUT_OF_MEMORY has them try a smaller one.
uint64_t largest_volume_B()
{
    constexpr uint64_t kAlways_B = uint64_t{10} << 30; // 2048 cubed bytes, with their levels
    uint64_t memory_B = 0;
    os_get_total_physical_memory(&memory_B);
    return std::max(kAlways_B, memory_B / 2);
}

using layout::Arrangement;

struct ImageStorage : Storage {
    winsys::BufferRef level_table;
};

winsys::BufferRef allocate(pipe_screen* screen, uint64_t size_B, winsys::BufferOptions options)
{
    winsys::BufferRef buffer = screen_of(screen).winsys().create_buffer(size_B, options);
    if (!buffer)
        throw std::bad_alloc();
    return buffer;
}

void write_level_table(Image& image)
{
    const uint32_t levels = image.last_level + 1;
    image.level_table = allocate(image.screen, size_t{image.plane_count} * levels * spec::WideLevel::kSize_B,
                                 {.zeroed = false});
    size_t offset_B = 0;
    for (AspectPlane& plane : std::span(image.plane_slots).first(image.plane_count)) {
        plane.levels_address = image.level_table->address() + offset_B;
        for (uint32_t level = 0; level < levels; level++, offset_B += spec::WideLevel::kSize_B) {
            std::memcpy(&image.level_table->bytes()[offset_B],
                        spec::pack(plane.tree.level_descriptor(level)).data(), spec::WideLevel::kSize_B);
        }
    }
}

void print_layout(const Image& image)
{
    constexpr std::array kAspectNames{"colour", "depth", "stencil"};
    for (const AspectPlane& plane : image.planes()) {
        std::fprintf(stderr, "mygpu: %s %s %ux%ux%u, %s at offset %" PRIu64 "\n%s",
                     util_str_tex_target(image.target, true), util_format_short_name(image.format),
                     image.width0, image.height0, plane.tree.shape.layers,
                     kAspectNames[static_cast<size_t>(plane.aspect)], plane.offset_B,
                     layout::describe(plane.tree).c_str());
    }
}

} // namespace

spec::Surface Image::surface(const AspectPlane& plane, uint32_t level, uint32_t first_layer, uint32_t layers,
                             Access access)
{
    spec::Surface result =
        plane.tree.surface(address() + plane.offset_B, plane.format, level, first_layer, layers);
    if (!uses_metadata())
        result.metadata = 0;
    if (result.metadata != 0 && access == Access::Write)
        compression->maybe_compressed = true;
    return result;
}

layout::MappedSurface Image::mapped(const Storage& memory, const AspectPlane& plane, uint32_t level) const
{
    const spec::Surface offsets =
        plane.tree.surface(plane.offset_B, plane.format, level, 0, plane.tree.levels[level].layers);
    const bool has_metadata = offsets.metadata != 0 && uses_metadata();
    return layout::map_surface(offsets, memory.bytes() + offsets.address,
                               has_metadata ? memory.bytes() + offsets.metadata : nullptr);
}

layout::ElementBox Image::elements(const pipe_box& box) const
{
    const auto across = [&](int pixels) { return util_format_get_nblocksx(format, pixels); };
    const auto down = [&](int pixels) { return util_format_get_nblocksy(format, pixels); };
    const spec::ElementShape element = plane_slots[0].tree.shape.element;
    const uint32_t x = box.x / element.width_px;
    const uint32_t y = box.y / element.height_px;
    return {{x, y, static_cast<uint32_t>(box.z)},
            {across(box.x + box.width) - x, down(box.y + box.height) - y, static_cast<uint32_t>(box.depth)}};
}

bool Image::is_covered_by(uint32_t level, const pipe_box& box) const
{
    const layout::LevelLayout& size = plane_slots[0].tree.levels[level];
    const layout::ElementBox covered = elements(box);
    return covered.origin == layout::Coordinates{} &&
           covered.extent == layout::Coordinates{size.width_el, size.height_el, size.layers};
}

bool Image::holds(uint32_t level, const layout::ElementBox& box) const
{
    if (level > last_level)
        return false;
    const layout::LevelLayout& at = plane_slots[0].tree.levels[level];
    const layout::Coordinates size{at.width_el, at.height_el, at.layers};
    for (size_t axis = 0; axis < size.size(); axis++) {
        if (box.extent[axis] == 0 || uint64_t{box.origin[axis]} + box.extent[axis] > size[axis])
            return false;
    }
    return true;
}

Arrangement choose_arrangement(const pipe_resource& description)
{
    if ((description.flags & PIPE_RESOURCE_FLAG_SPARSE) != 0)
        return Arrangement::Paged;
    // Whoever shares an image without naming a modifier can only mean a linear one.
    constexpr unsigned kLinearBinds =
        PIPE_BIND_LINEAR | PIPE_BIND_CURSOR | PIPE_BIND_SHARED | PIPE_BIND_SCANOUT;
    if (debug::enabled(debug::Flag::Linear) || (description.bind & kLinearBinds) != 0 ||
        description.usage == PIPE_USAGE_STAGING)
        return Arrangement::Linear;
    // Tiling would pad a 1D image fourfold, and compressed blocks are two-dimensional already.
    if (description.target == PIPE_TEXTURE_1D || description.target == PIPE_TEXTURE_1D_ARRAY ||
        util_format_is_compressed(description.format))
        return Arrangement::Linear;
    if (debug::enabled(debug::Flag::NoCompress) || description.target == PIPE_TEXTURE_3D ||
        (description.bind & (PIPE_BIND_RENDER_TARGET | PIPE_BIND_DEPTH_STENCIL)) == 0)
        return Arrangement::Tiled;
    return Arrangement::Compressed;
}

std::unique_ptr<Image> lay_out_image(pipe_screen* screen, const pipe_resource& description,
                                     Arrangement arrangement, uint32_t row_stride_B)
{
    if (!translate_format(description.format))
        return nullptr;
    auto image = std::make_unique<Image>();
    adopt_description(*image, screen, description);

    uint64_t end_B = 0;
    for (const Aspect aspect : {Aspect::Color, Aspect::Depth, Aspect::Stencil}) {
        if (!has_aspect(description.format, aspect))
            continue;
        const spec::Format format = aspect_format(description.format, aspect);
        const std::optional<layout::Miptree> tree = layout::lay_out({
            .element = spec::shape_of(format.layout),
            .arrangement = arrangement,
            // A pbuffer may have no pixels.
            .width_px = std::max(description.width0, 1U),
            .height_px = std::max<uint32_t>(description.height0, 1),
            .layers = util_num_layers(&description, 0),
            .volume = description.target == PIPE_TEXTURE_3D,
            .levels = description.last_level + 1U,
            .samples = std::max<uint32_t>(description.nr_samples, 1),
            .row_stride_B = image->plane_count == 0 ? row_stride_B : 0,
        });
        const uint64_t offset_B = align64(end_B, 64);
        if (!tree || offset_B + tree->size_B > spec::kMaxImage_B)
            return nullptr;
        image->plane_slots[image->plane_count++] = {aspect, format, *tree, offset_B};
        end_B = offset_B + tree->size_B;
        if (tree->levels[0].metadata_offset_B != 0)
            image->compression->mode = Compression::Mode::On;
    }
    if (description.target == PIPE_TEXTURE_3D && (description.flags & PIPE_RESOURCE_FLAG_SPARSE) == 0 &&
        end_B > largest_volume_B())
        return nullptr;
    image->size_B = end_B;
    return image;
}

void attach_storage(Image& image, winsys::BufferRef buffer)
{
    if (!image.level_table) {
        write_level_table(image);
        if (debug::enabled(debug::Flag::Layout))
            print_layout(image);
    }
    auto storage = std::make_shared<ImageStorage>();
    storage->buffer = std::move(buffer);
    storage->level_table = image.level_table;
    storage->compression = image.compression;
    for (const AspectPlane& plane : image.planes()) {
        for (uint32_t level = 0; level <= image.last_level && image.uses_metadata(); level++) {
            const spec::Surface surface =
                plane.tree.surface(storage->buffer->address() + plane.offset_B, plane.format, level, 0,
                                   plane.tree.levels[level].layers);
            if (surface.metadata != 0)
                storage->compressible_levels.push_back(surface);
        }
    }
    image.storage.set(std::move(storage));
}

void allocate_storage(Image& image, winsys::BufferOptions options)
{
    winsys::BufferRef buffer = allocate(image.screen, image.size_B, options);
    for (const AspectPlane& plane : image.planes()) {
        const layout::Miptree& tree = plane.tree;
        if (!options.zeroed)
            std::memset(buffer->bytes().data() + plane.offset_B + tree.elements_size_B, 0,
                        tree.size_B - tree.elements_size_B);
    }
    attach_storage(image, std::move(buffer));
    image.exportable = options.shareable;
    image.compression->maybe_compressed = false;
}

std::unique_ptr<Image> create_image(pipe_screen* screen, const pipe_resource& description,
                                    Arrangement arrangement)
{
    std::unique_ptr<Image> image = lay_out_image(screen, description, arrangement);
    if (image && image->is_sparse()) {
        allocate_storage(*image, {.sparse = true});
        image->nr_sparse_levels = count_sparse_levels(*image);
        image->pinned = true;
        return image;
    }
    const bool shareable = (description.bind & (PIPE_BIND_SHARED | PIPE_BIND_SCANOUT)) != 0 &&
                           screen_of(screen).winsys().info().dma_buf;
    // A staging image is Mesa's own, and is written before it is read.
    if (image)
        allocate_storage(
            *image, {.zeroed = shareable || description.usage != PIPE_USAGE_STAGING, .shareable = shareable});
    return image;
}

} // namespace mygpu::driver
