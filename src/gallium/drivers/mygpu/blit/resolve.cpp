// SPDX-License-Identifier: MIT
// A resolve joins the pending pass that draws its source, or else is a pass with no draws. One that also
// moves, flips, scales or converts goes to a temporary image first, so no shader ever expands the samples.
// A pass resolves whole images, so the samples of a small part are first copied to an image of their own.
#include "gallium/drivers/mygpu/blit/resolve.h"

#include "util/box.h"
#include "util/u_inlines.h"

#include "gallium/drivers/mygpu/blit/aspects.h"
#include "gallium/drivers/mygpu/blit/blit.h"
#include "gallium/drivers/mygpu/blit/temporary.h"
#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/format.h"
#include "gallium/drivers/mygpu/resource/image.h"
#include "mygpu/debug/flags.h"

namespace mygpu::driver {
namespace {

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
        // Until a tile is stored, it holds what was drawn even where a sparse image has no page.
        if (!debug::enabled(debug::Flag::NoFold) && !image_of(info.src.resource).is_sparse() &&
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

} // namespace

bool try_resolve(Context& context, const pipe_blit_info& info)
{
    if (info.src.resource->nr_samples <= 1 || info.dst.resource->nr_samples > 1 || info.sample0_only ||
        info.src.box.depth < 1 || written_aspects(info).count == 0)
        return false;
    if (goes_straight_to_destination(info))
        return resolve_layers(context, info, image_of(info.dst.resource), info.dst.level, info.dst.box.z);

    pipe_blit_info rest = info;
    // A copy costs more than a resolve, and ends the pass that the resolve could have joined.
    const Reference<Image> narrowed = narrow_source(context, rest);

    pipe_box whole;
    u_box_3d(0, 0, 0, static_cast<int>(rest.src.resource->width0), rest.src.resource->height0,
             info.src.box.depth, &whole);
    const Reference<Image> resolved = make_temporary(context, *rest.src.resource, whole, 0);
    if (!resolved || !resolve_layers(context, rest, *resolved, 0, 0))
        return false;
    rest.src.resource = resolved.get();
    rest.src.box.z = 0;
    blit(&context, &rest);
    return true;
}

} // namespace mygpu::driver
