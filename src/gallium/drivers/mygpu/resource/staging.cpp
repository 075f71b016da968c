// SPDX-License-Identifier: MIT
// The CPU copies at once and needs no staging memory; the device copies in order, and on all cores.
#include "gallium/drivers/mygpu/resource/staging.h"

#include "util/format/u_format.h"
#include "util/u_math.h"

#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/interleave.h"
#include "mygpu/host/host_memory.h"
#include "mygpu/layout/wide_fields.h"

namespace mygpu::driver {
namespace {

/// From here on, more cores save more time than a job costs.
constexpr size_t kDeviceCopySize_B = 1 << 20;
/// An upload this large would only push itself out of the caches.
constexpr size_t kStreamingSize_B = 2 << 20;

/// Rows as a surface like `plane`, all of whose samples are the same memory.
spec::Surface describe(const HostRows& rows, const AspectPlane& plane, const layout::ElementBox& box,
                       uint32_t samples)
{
    return layout::with_strides(
        {.address = rows.storage ? rows.storage->buffer->address() : 0,
         .format = plane.format,
         .tiling = spec::Tiling::Linear,
         .samples_log2 = util_logbase2(samples),
         .width = box.extent[0],
         .height = box.extent[1],
         .layers = box.extent[2]},
        {.row_stride_B = static_cast<uint32_t>(rows.stride_B), .layer_stride_B = rows.layer_stride_B});
}

layout::MappedSurface map_rows(const HostRows& rows, const AspectPlane& plane, const layout::ElementBox& box,
                               uint32_t samples)
{
    // An application's strides may be too wide for a descriptor, or negative.
    layout::MappedSurface surface =
        layout::map_surface(describe(rows, plane, box, samples), rows.bytes, nullptr);
    surface.row_stride_B = rows.stride_B;
    surface.layer_stride_B = rows.layer_stride_B;
    return surface;
}

size_t size_B(const AspectPlane& plane, const layout::ElementBox& box)
{
    return size_t{box.extent[0]} * box.extent[1] * box.extent[2] * plane.tree.shape.element.size_B;
}

/// False, and nothing is done, if the CPU would have to wait. Only the device may touch a sparse image.
bool try_upload_on_cpu(Context& context, Image& image, const AspectPlane& plane, uint32_t level,
                       const layout::ElementBox& box, const HostRows& rows)
{
    if (image.is_sparse())
        return false;
    StorageSlot::Held held = image.storage.hold();
    const StorageRef storage = held.storage;
    // The lock keeps the tiles uncontested. Without metadata, they have no state to contest.
    if (!image.uses_metadata())
        held.lock.unlock();
    if (has_contested_tiles(context, image, *storage) || context.batches.is_busy(*storage, Access::Write))
        return false;
    layout::BoxCopy{image.mapped(*storage, plane, level),
                    box,
                    map_rows(rows, plane, box, plane.tree.shape.samples),
                    {},
                    {.streaming = size_B(plane, box) >= kStreamingSize_B}}
        .run();
    return true;
}

void download_plane(Context& context, Image& image, const AspectPlane& plane, uint32_t level,
                    const layout::ElementBox& box, const HostRows& rows)
{
    const bool is_large = size_B(plane, box) >= kDeviceCopySize_B && context.winsys().info().cores > 1;
    if (rows.storage &&
        (is_large || image.is_sparse() || has_contested_tiles(context, image, *image.storage.get()))) {
        spec::Surface source = image.surface(plane, level, Access::Read);
        source.samples_log2 = 0;
        Batch& batch = context.batches.transfers();
        batch.reads(image);
        batch.use(rows.storage, Access::Write);
        batch.emit(spec::CopyImage{describe(rows, plane, box, 1), source, {}, box.origin, box.extent});
        if (context.batches.wait_until_idle(*rows.storage, Access::Read, "a read of an image"))
            return;
    }
    if (image.is_sparse())
        return layout::fill_box(map_rows(rows, plane, box, 1), {{}, box.extent}, {});
    context.batches.wait_until_idle(*image.storage.get(), Access::Read, "a read of an image");
    layout::BoxCopy{map_rows(rows, plane, box, 1),
                    {{}, box.extent},
                    image.mapped(*image.storage.get(), plane, level),
                    box.origin}
        .run();
}

void expect_whole_layers(const Image& image, const AspectPlane& plane, uint32_t level,
                         const layout::ElementBox& box)
{
    const layout::LevelLayout& size = plane.tree.levels[level];
    if (image.is_sparse() || box.extent[0] != size.width_el || box.extent[1] != size.height_el)
        return;
    const StorageRef storage = image.storage.get();
    const std::byte* const first = image.mapped(*storage, plane, level).at(0, 0, box.origin[2]);
    host::expect_to_fill(storage->buffer->bytes(), first - storage->bytes(), size_B(plane, box));
}

void upload_plane(Context& context, Image& image, const AspectPlane& plane, uint32_t level,
                  const layout::ElementBox& box, HostRows rows)
{
    expect_whole_layers(image, plane, level, box);
    if (try_upload_on_cpu(context, image, plane, level, box, rows))
        return;

    if (!rows.storage) {
        const HostRows staging = allocate_rows(context, box, plane.tree.shape.element.size_B);
        layout::BoxCopy{map_rows(staging, plane, box, 1), {{}, box.extent}, map_rows(rows, plane, box, 1)}
            .run();
        rows = staging;
    }
    Batch& batch = context.batches.transfers();
    batch.use(rows.storage, Access::Read);
    batch.writes(image);
    batch.emit(spec::CopyImage{image.surface(plane, level, Access::Read),
                               describe(rows, plane, box, plane.tree.shape.samples),
                               box.origin,
                               {},
                               box.extent});
}

/// Rows for each plane of an interleaved format.
class PlaneRows {
public:
    PlaneRows(Context& context, const Image& image, const layout::ElementBox& box)
        : format_(image.format), box_(box)
    {
        for (const AspectPlane& plane : image.planes())
            of(plane) = allocate_rows(context, box, plane.tree.shape.element.size_B);
    }

    HostRows& of(const AspectPlane& plane) { return plane.aspect == Aspect::Depth ? depth_ : stencil_; }

    /// Calls interleave() or deinterleave() on each row.
    template <typename Convert>
    void convert(const HostRows& pixels, Convert convert_row) const
    {
        for (uint32_t layer = 0; layer < box_.extent[2]; layer++) {
            for (uint32_t y = 0; y < box_.extent[1]; y++) {
                const auto row = [&](const HostRows& rows) {
                    return rows.bytes + layer * rows.layer_stride_B + y * rows.stride_B;
                };
                convert_row(format_, row(pixels), row(depth_), row(stencil_), box_.extent[0]);
            }
        }
    }

private:
    pipe_format format_;
    layout::ElementBox box_;
    HostRows depth_;
    HostRows stencil_;
};

} // namespace

bool has_contested_tiles(const Context& context, const Image& image, const Storage& storage)
{
    return image.uses_metadata() && !context.batches.is_only_user(storage);
}

HostRows allocate_rows(Context& context, const layout::ElementBox& box, uint32_t element_B)
{
    const size_t stride_B = align(box.extent[0] * element_B, 4);
    const size_t layer_stride_B = stride_B * box.extent[1];
    StorageRef storage = create_storage(context.winsys(), layer_stride_B * box.extent[2], {.zeroed = false});
    return {storage->buffer->bytes().data(), stride_B, layer_stride_B, storage};
}

void download(Context& context, Image& image, uint32_t level, const layout::ElementBox& box,
              const HostRows& rows)
{
    if (!is_interleaved(image.format))
        return download_plane(context, image, image.planes()[0], level, box, rows);
    PlaneRows split(context, image, box);
    for (const AspectPlane& plane : image.planes())
        download_plane(context, image, plane, level, box, split.of(plane));
    split.convert(rows, interleave);
}

void upload(Context& context, Image& image, uint32_t level, const layout::ElementBox& box,
            const HostRows& rows)
{
    if (!is_interleaved(image.format))
        return upload_plane(context, image, image.planes()[0], level, box, rows);
    PlaneRows split(context, image, box);
    split.convert(rows, deinterleave);
    for (const AspectPlane& plane : image.planes())
        upload_plane(context, image, plane, level, box, split.of(plane));
}

void discard_image(Context& context, Image& image)
{
    if (!image.can_replace_storage() || image.exportable ||
        !context.batches.is_only_user(*image.storage.get()) ||
        !context.batches.is_busy(*image.storage.get(), Access::Write))
        return;
    // A pending pass must settle its stores while the old storage is still the image's.
    context.batches.submit_passes_to(image);
    // The device can draw with the old contents while the CPU writes the new, and so frees them sooner.
    if (image.size_B >= kDeviceCopySize_B)
        context.batches.submit_conflicts(*image.storage.get(), Access::Write);
    allocate_storage(image, {.zeroed = false});
    context.rebind(image);
}

} // namespace mygpu::driver
