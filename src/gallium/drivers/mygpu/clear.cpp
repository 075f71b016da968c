// SPDX-License-Identifier: MIT
// Clears of the bound framebuffer: load operations where possible, and Clear packets otherwise.
#include <algorithm>

#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {
namespace {

AttachmentMask attachments_of(unsigned buffers)
{
    return (buffers & PIPE_CLEAR_COLOR) / PIPE_CLEAR_COLOR0 |
           ((buffers & PIPE_CLEAR_DEPTH) != 0 ? kDepthMask : 0) |
           ((buffers & PIPE_CLEAR_STENCIL) != 0 ? kStencilMask : 0);
}

void clear(pipe_context* pipe, unsigned buffers, const pipe_scissor_state* scissor,
           const pipe_color_union* color, double depth, unsigned stencil)
{
    Context& context = context_of(pipe);
    BoundState& state = *context.state;
    const spec::Rectangle whole{0, 0, state.framebuffer.width, state.framebuffer.height};
    spec::Rectangle area = whole;
    if (scissor != nullptr) {
        area = {scissor->minx, scissor->miny, std::min<uint32_t>(scissor->maxx, whole.max_x),
                std::min<uint32_t>(scissor->maxy, whole.max_y)};
    }
    if (area.min_x >= area.max_x || area.min_y >= area.max_y)
        return;

    Batch& batch = pass_batch(context);
    emit_labels(context, batch);
    RenderPass& pass = *batch.pass;
    const AttachmentMask cleared = attachments_of(buffers) & pass.attachments();
    const bool may_use_load = area == whole && !has_render_condition(context);
    for (uint32_t i = 0; i < spec::kAttachments; i++) {
        if ((cleared & 1U << i) == 0)
            continue;
        std::array<uint32_t, 4> value{stencil & 0xff};
        if (i < spec::kColorAttachments)
            value = pack_clear_color(pass.surface(i)->format, *color);
        else if (i == spec::kDepthAttachment)
            value = pack_clear_depth(pass.surface(i)->format, depth);
        if (may_use_load && pass.clear_on_load(i, value))
            continue;

        if ((state.dirty & dirty_bit(Dirty::Predicate)) != 0) {
            emit_predicate(context, batch);
            state.dirty &= ~dirty_bit(Dirty::Predicate);
        }
        batch.begin_command({.written = 1U << i});
        batch.emit(spec::Clear{.attachment = i, .area = area, .value = value});
    }
}

} // namespace

void init_clear_functions(Context& context)
{
    context.clear = guarded<clear>;
}

} // namespace mygpu::driver
