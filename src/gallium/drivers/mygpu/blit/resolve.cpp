// SPDX-License-Identifier: MIT
// A resolve joins the pending pass that draws its source, or else is a pass with no draws. One that also
// moves, flips, scales or converts goes to a temporary image first, so no shader ever expands the samples.
// A pass resolves whole images, so the samples of a small part are first copied to an image of their own.
#include "gallium/drivers/mygpu/blit/resolve.h"

#include <algorithm>
#include <climits>

#include "util/box.h"
#include "util/u_inlines.h"

#include "gallium/drivers/mygpu/blit/aspects.h"
#include "gallium/drivers/mygpu/blit/blit.h"
#include "gallium/drivers/mygpu/blit/copy.h"
#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/format.h"
#include "gallium/drivers/mygpu/resource/image.h"
#include "mygpu/debug/flags.h"

namespace mygpu::driver {
namespace {

struct Release {
    void operator()(pipe_resource* resource) const { pipe_resource_reference(&resource, nullptr); }
    void operator()(pipe_surface* surface) const { pipe_surface_reference(&surface, nullptr); }
};
template <typename T>
using Reference = std::unique_ptr<T, Release>;

/// Resolves all of the layers that the blit reads, to a level of the same size.
bool resolve_layers(Context& context, const pipe_blit_info& info, Image& destination, uint32_t level,
                    uint32_t layer)
{
    pipe_surface description{};
    description.format = info.src.format;
    description.u.tex.first_layer = info.src.box.z;
    description.u.tex.last_layer = info.src.box.z + info.src.box.depth - 1;
    const Reference<pipe_surface> source(context.create_surface(&context, info.src.resource, &description));
    if (!source)
        return false;

    for (const Aspect aspect : written_aspects(info)) {
        const spec::Surface samples = surface_descriptor(*source, aspect);
        spec::Surface target =
            destination.surface(destination.plane(aspect), level, layer, samples.layers, Access::Write);
        target.format = samples.format;
        if (!debug::enabled(debug::Flag::NoFold) &&
            context.batches.fold_resolve(samples, destination, target))
            continue;

        pipe_framebuffer_state framebuffer{};
        framebuffer.width = samples.width;
        framebuffer.height = samples.height;
        framebuffer.layers = samples.layers;
        framebuffer.samples = info.src.resource->nr_samples;
        framebuffer.nr_cbufs = aspect == Aspect::Color ? 1 : 0;
        (aspect == Aspect::Color ? framebuffer.cbufs[0] : framebuffer.zsbuf) = source.get();
        context.batches.submit_passes_to(resource_of(info.src.resource));
        context.batches.enter_pass(framebuffer, std::nullopt);
        const bool folded = context.batches.fold_resolve(samples, destination, target);
        context.batches.leave_pass();
        if (!folded)
            return false;
    }
    return true;
}

bool goes_straight_to_destination(const pipe_blit_info& info)
{
    const auto is_whole = [&](const auto& side) {
        const pipe_box& box = side.box;
        return box.x == 0 && box.y == 0 && box.depth == info.src.box.depth &&
               box.width == static_cast<int>(info.src.resource->width0) &&
               box.height == info.src.resource->height0 &&
               u_minify(side.resource->width0, side.level) == info.src.resource->width0 &&
               u_minify(side.resource->height0, side.level) == info.src.resource->height0;
    };
    const pipe_scissor_state& scissor = info.scissor;
    const bool cut =
        info.scissor_enable && (scissor.minx != 0 || scissor.miny != 0 || scissor.maxx < info.dst.box.width ||
                                scissor.maxy < info.dst.box.height);
    if (!replaces_pixels(info) || cut || !is_whole(info.src) || !is_whole(info.dst))
        return false;
    for (const Aspect aspect : written_aspects(info)) {
        if (match_formats(info, aspect) != Match::Same)
            return false;
    }
    return true;
}

/// The pixels that a blit reads along one axis.
struct Run {
    int begin = 0, end = 0;

    [[nodiscard]] int size() const { return std::max(end - begin, 0); }
    [[nodiscard]] Run within(Run other) const
    {
        return {std::max(begin, other.begin), std::min(end, other.end)};
    }
};

/// Only the source's size can be negative, which flips the blit.
Run source_run(int from, int from_size, int to, int to_size, Run scissor, int image_size)
{
    Run run = {std::min(from, from + from_size), std::max(from, from + from_size)};
    const Run drawn = Run{to, to + to_size}.within(scissor);
    if (from_size == to_size)
        run = {from + (drawn.begin - to), from + (drawn.end - to)};
    else if (from_size == -to_size)
        run = {from - (drawn.end - to), from - (drawn.begin - to)};
    else
        run = {run.begin - 1, run.end + 1}; // a filter reaches the neighbours
    return run.within({0, image_size});
}

pipe_box source_box(const pipe_blit_info& info)
{
    const pipe_box& from = info.src.box;
    const pipe_box& to = info.dst.box;
    const auto scissor = [&](int min, int max) {
        return info.scissor_enable ? Run{min, max} : Run{0, INT_MAX};
    };
    const Run x =
        source_run(from.x, from.width, to.x, to.width, scissor(info.scissor.minx, info.scissor.maxx),
                   static_cast<int>(info.src.resource->width0));
    const Run y = source_run(from.y, from.height, to.y, to.height,
                             scissor(info.scissor.miny, info.scissor.maxy), info.src.resource->height0);
    pipe_box box;
    u_box_3d(x.begin, y.begin, from.z, x.size(), y.size(), from.depth, &box);
    return box;
}

/// An image like `source`, with the size of a box. Null if there can be none.
Reference<Image> make_temporary(Context& context, const pipe_resource& source, const pipe_box& size,
                                uint32_t samples)
{
    pipe_resource description = source;
    description.width0 = size.width;
    description.height0 = size.height;
    description.array_size = size.depth;
    description.nr_samples = description.nr_storage_samples = samples;
    description.next = nullptr;
    std::unique_ptr<Image> image =
        lay_out_image(context.screen, description, choose_arrangement(description));
    if (image)
        allocate_storage(*image, {.zeroed = false});
    return Reference<Image>(image.release());
}

/// Copies the samples of the part that the blit reads, and makes the copy its source.
Reference<Image> narrow_source(Context& context, pipe_blit_info& info, const pipe_box& part)
{
    Reference<Image> copy = make_temporary(context, *info.src.resource, part, info.src.resource->nr_samples);
    if (copy) {
        copy_region(&context, copy.get(), 0, 0, 0, 0, info.src.resource, 0, &part);
        info.src.resource = copy.get();
        info.src.box.x -= part.x;
        info.src.box.y -= part.y;
        info.src.box.z = 0;
    }
    return copy;
}

} // namespace

bool try_resolve(Context& context, const pipe_blit_info& info)
{
    if (info.src.resource->nr_samples <= 1 || info.dst.resource->nr_samples > 1 || info.sample0_only ||
        info.src.box.depth < 1 || written_aspects(info).count == 0)
        return false;
    if (goes_straight_to_destination(info))
        return resolve_layers(context, info, image_of(info.dst.resource), info.dst.level, info.dst.box.z);

    pipe_blit_info rest = info;
    const pipe_box part = source_box(info);
    const int64_t part_px = int64_t{part.width} * part.height;
    // A copy costs more than a resolve, and ends the pass that the resolve could have joined.
    const bool is_small =
        part_px != 0 && 4 * part_px < int64_t{info.src.resource->width0} * info.src.resource->height0;
    const Reference<Image> narrowed = is_small ? narrow_source(context, rest, part) : nullptr;

    pipe_box whole;
    u_box_3d(0, 0, 0, static_cast<int>(rest.src.resource->width0), rest.src.resource->height0, part.depth,
             &whole);
    const Reference<Image> resolved = make_temporary(context, *rest.src.resource, whole, 0);
    if (!resolved || !resolve_layers(context, rest, *resolved, 0, 0))
        return false;
    rest.src.resource = resolved.get();
    rest.src.box.z = 0;
    blit(&context, &rest);
    return true;
}

} // namespace mygpu::driver
