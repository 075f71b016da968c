// SPDX-License-Identifier: MIT
// What neither a copy nor a resolve can do, Mesa's u_blitter draws.
#include "gallium/drivers/mygpu/blit/blit.h"

#include "util/u_blitter.h"
#include "util/u_gen_mipmap.h"

#include "gallium/drivers/mygpu/blit/copy.h"
#include "gallium/drivers/mygpu/blit/resolve.h"
#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/image.h"

namespace mygpu::driver {

struct BlitState {
    explicit BlitState(Context& context) : blitter(util_blitter_create(&context), util_blitter_destroy)
    {
        if (!blitter)
            throw std::bad_alloc();
    }

    std::unique_ptr<blitter_context, decltype(&util_blitter_destroy)> blitter;
};

namespace {

void draw_blit(Context& context, const pipe_blit_info& info)
{
    if (!context.blits)
        context.blits = std::make_shared<BlitState>(context);
    blitter_context* const blitter = context.blits->blitter.get();
    if (!util_blitter_is_blit_supported(blitter, &info)) {
        report_slow_path("no blit leads from %s to %s", util_format_short_name(info.src.format),
                         util_format_short_name(info.dst.format));
        return;
    }
    save_state_for_blitter(context, blitter, {.render_condition = info.render_condition_enable});
    util_blitter_blit(blitter, &info, nullptr);
}

} // namespace

bool is_blitting(const Context& context)
{
    return context.blits && context.blits->blitter->running;
}

void blit(pipe_context* pipe, const pipe_blit_info* info)
{
    Context& context = context_of(pipe);
    if (info->dst.box.width == 0 || info->dst.box.height == 0 || info->dst.box.depth == 0)
        return;
    // Only draws can leave the condition to the device.
    const bool conditional = info->render_condition_enable && has_render_condition(context);
    if (conditional || (!try_blit_as_copy(context, *info) && !try_resolve(context, *info)))
        draw_blit(context, *info);
}

bool generate_mipmap(pipe_context* pipe, pipe_resource* resource, pipe_format format, unsigned base_level,
                     unsigned last_level, unsigned first_layer, unsigned last_layer)
{
    // Each level is sampled as soon as it is drawn.
    end_compression(context_of(pipe), image_of(resource));
    return util_gen_mipmap(pipe, resource, format, base_level, last_level, first_layer, last_layer,
                           PIPE_TEX_FILTER_LINEAR);
}

} // namespace mygpu::driver
