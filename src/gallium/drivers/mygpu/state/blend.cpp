// SPDX-License-Identifier: MIT
// Blending, logic operations and colour masks.
#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {
namespace {

spec::BlendTarget describe_target(const pipe_blend_state& blend, const pipe_rt_blend_state& source)
{
    // What is switched off keeps its default, so that equal behaviour gives the device equal state.
    spec::BlendTarget target{.write_mask = source.colormask};
    if (source.colormask == 0)
        return target;
    if (blend.logicop_enable) {
        target.logic_enable = true;
        target.logic_op = blend.logicop_func;
    } else if (source.blend_enable) {
        target.enable = true;
        target.color_op = static_cast<spec::BlendOp>(source.rgb_func);
        target.color_src = static_cast<spec::BlendFactor>(source.rgb_src_factor);
        target.color_dst = static_cast<spec::BlendFactor>(source.rgb_dst_factor);
        target.alpha_op = static_cast<spec::BlendOp>(source.alpha_func);
        target.alpha_src = static_cast<spec::BlendFactor>(source.alpha_src_factor);
        target.alpha_dst = static_cast<spec::BlendFactor>(source.alpha_dst_factor);
    }
    return target;
}

void* create_blend_state(pipe_context*, const pipe_blend_state* blend)
{
    spec::SetBlend packet;
    packet.alpha_to_coverage = blend->alpha_to_coverage;
    packet.dither_coverage = blend->alpha_to_coverage && blend->alpha_to_coverage_dither;
    packet.alpha_to_one = blend->alpha_to_one;
    AttachmentMask written = 0;
    for (uint32_t i = 0; i < spec::kColorAttachments; i++) {
        packet.targets[i] = describe_target(*blend, blend->rt[blend->independent_blend_enable ? i : 0]);
        if (packet.targets[i].write_mask != 0)
            written |= 1U << i;
    }
    return make_small(BlendState{spec::pack_packet(packet), written});
}

void set_blend_color(pipe_context* context, const pipe_blend_color* color)
{
    BoundState& state = state_of(context);
    state.blend_color.color = std::to_array(color->color);
    state.mark(Dirty::BlendColor);
}

} // namespace

void emit_blend(Context& context, Batch& batch)
{
    batch.emit_packed(context.state->blend->packet);
}

void emit_blend_color(Context& context, Batch& batch)
{
    batch.emit(context.state->blend_color);
}

void init_blend_functions(Context& context)
{
    context.create_blend_state = guarded<create_blend_state>;
    context.bind_blend_state = bind_object<&BoundState::blend, Dirty::Blend>;
    context.delete_blend_state = delete_object<&BoundState::blend>;
    context.set_blend_color = set_blend_color;
}

} // namespace mygpu::driver
