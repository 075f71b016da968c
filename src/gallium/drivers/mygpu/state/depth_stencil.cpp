// SPDX-License-Identifier: MIT
// The depth, depth bounds and stencil tests.
#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {
namespace {

spec::StencilFace describe_face(const pipe_stencil_state& face)
{
    return {
        .func = static_cast<spec::CompareFunc>(face.func),
        .fail = static_cast<spec::StencilOp>(face.fail_op),
        .depth_fail = static_cast<spec::StencilOp>(face.zfail_op),
        .pass = static_cast<spec::StencilOp>(face.zpass_op),
        .read_mask = face.valuemask,
        .write_mask = face.writemask,
    };
}

bool writes(const spec::StencilFace& face)
{
    constexpr auto kKeep = spec::StencilOp::Keep;
    return face.write_mask != 0 && (face.fail != kKeep || face.depth_fail != kKeep || face.pass != kKeep);
}

void* create_depth_stencil_state(pipe_context*, const pipe_depth_stencil_alpha_state* tests)
{
    spec::SetDepthStencil packet;
    AttachmentUse use;
    if (tests->depth_enabled) {
        packet.depth_test = true;
        packet.depth_write = tests->depth_writemask;
        packet.depth_func = static_cast<spec::CompareFunc>(tests->depth_func);
        (packet.depth_write ? use.written : use.read) |= kDepthMask;
    }
    if (tests->depth_bounds_test) {
        packet.bounds_test = true;
        packet.bounds_min = static_cast<float>(tests->depth_bounds_min);
        packet.bounds_max = static_cast<float>(tests->depth_bounds_max);
        use.read |= kDepthMask;
    }
    if (tests->stencil[0].enabled) {
        packet.stencil_test = true;
        packet.stencil = {describe_face(tests->stencil[0]),
                          describe_face(tests->stencil[tests->stencil[1].enabled])};
        (writes(packet.stencil[0]) || writes(packet.stencil[1]) ? use.written : use.read) |= kStencilMask;
    }
    return make_small(
        DepthStencilState{spec::pack_packet(packet), use, static_cast<bool>(tests->stencil[1].enabled)});
}

void bind_depth_stencil_state(pipe_context* context, void* object)
{
    BoundState& state = state_of(context);
    const DepthStencilState* before = state.depth_stencil;
    bind_object<&BoundState::depth_stencil, Dirty::DepthStencil>(context, object);
    if (before == nullptr || object == nullptr || before->two_sided != state.depth_stencil->two_sided)
        state.mark(Dirty::StencilReference);
}

void set_stencil_ref(pipe_context* context, const pipe_stencil_ref reference)
{
    BoundState& state = state_of(context);
    state.stencil_reference = reference;
    state.mark(Dirty::StencilReference);
}

} // namespace

void emit_depth_stencil(Context& context, Batch& batch)
{
    batch.emit_packed(context.state->depth_stencil->packet);
}

void emit_stencil_reference(Context& context, Batch& batch)
{
    const BoundState& state = *context.state;
    const uint8_t* values = state.stencil_reference.ref_value;
    batch.emit(spec::SetStencilReference{{values[0], values[state.depth_stencil->two_sided ? 1 : 0]}});
}

void init_depth_stencil_functions(Context& context)
{
    context.create_depth_stencil_alpha_state = guarded<create_depth_stencil_state>;
    context.bind_depth_stencil_alpha_state = bind_depth_stencil_state;
    context.delete_depth_stencil_alpha_state = delete_object<&BoundState::depth_stencil>;
    context.set_stencil_ref = set_stencil_ref;
}

} // namespace mygpu::driver
