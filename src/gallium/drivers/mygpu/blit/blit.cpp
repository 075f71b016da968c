// SPDX-License-Identifier: MIT
// What neither a copy nor a resolve can do, Mesa's u_blitter draws.
#include "gallium/drivers/mygpu/blit/blit.h"

#include <cmath>

#include "util/u_blitter.h"
#include "util/u_gen_mipmap.h"

#include "gallium/drivers/mygpu/blit/copy.h"
#include "gallium/drivers/mygpu/blit/resolve.h"
#include "gallium/drivers/mygpu/blit/temporary.h"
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
    /// What the current blit adds to its source coordinates, as a share of their span in x and in y.
    std::array<float, 2> nudge{};
};

namespace {

/// A scaled blit's pixel centres can fall exactly between two texels, where rounding errors would pick a
/// different one from row to row. They lie on multiples of 1 / (2 * destination) texels, so half of that
/// settles every tie and changes nothing else.
float tie_breaker(const pipe_blit_info& info, int source_px, int destination_px)
{
    if (info.filter != PIPE_TEX_FILTER_NEAREST || source_px == 0 ||
        std::abs(source_px) == std::abs(destination_px))
        return 0;
    return std::abs(0.25F / static_cast<float>(source_px) / static_cast<float>(destination_px));
}

void draw_rectangle(blitter_context* blitter, void* vertex_elements, blitter_get_vs_func get_vs, int x1,
                    int y1, int x2, int y2, float depth, unsigned instances, blitter_attrib_type type,
                    const blitter_attrib* attribute)
{
    blitter_attrib nudged;
    if (type == UTIL_BLITTER_ATTRIB_TEXCOORD_XY || type == UTIL_BLITTER_ATTRIB_TEXCOORD_XYZW) {
        const auto move = [](float& from, float& to, float share) {
            const float distance = std::abs(to - from) * share;
            from += distance;
            to += distance;
        };
        const std::array<float, 2>& nudge = context_of(blitter->pipe).blits->nudge;
        nudged = *attribute;
        move(nudged.texcoord.x1, nudged.texcoord.x2, nudge[0]);
        move(nudged.texcoord.y1, nudged.texcoord.y2, nudge[1]);
        attribute = &nudged;
    }
    util_blitter_draw_rectangle(blitter, vertex_elements, get_vs, x1, y1, x2, y2, depth, instances, type,
                                attribute);
}

/// Before a draw can read an image, all of it is expanded. From this size on, that takes memory which
/// matters.
constexpr uint64_t kTooLargeToExpand_B = 128 << 20;

void draw_blit(Context& context, pipe_blit_info info)
{
    const Image& source = image_of(info.src.resource);
    const Reference<Image> part = source.uses_metadata() && source.size_B >= kTooLargeToExpand_B
                                      ? narrow_source(context, info)
                                      : nullptr;
    if (!context.blits) {
        context.blits = std::make_shared<BlitState>(context);
        context.blits->blitter->draw_rectangle = draw_rectangle;
    }
    context.blits->nudge = {tie_breaker(info, info.src.box.width, info.dst.box.width),
                            tie_breaker(info, info.src.box.height, info.dst.box.height)};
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
