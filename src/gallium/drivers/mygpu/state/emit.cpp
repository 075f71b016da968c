// SPDX-License-Identifier: MIT
// Brings a batch up to date with the bound state.
#include "gallium/drivers/mygpu/state/emit.h"

#include <bit>
#include <utility>

#include "gallium/drivers/mygpu/state/shader.h"

namespace mygpu::driver {
namespace {

constexpr std::array kEmitters = {
    emit_counters,          emit_predicate,       emit_heap,
    emit_vertex_attributes, emit_vertex_buffers,  emit_tessellation,
    emit_feedback,          emit_viewports,       emit_scissors,
    emit_rasterizer,        emit_polygon_stipple, emit_depth_stencil,
    emit_stencil_reference, emit_blend,           emit_blend_color,
    emit_sampling,          emit_labels,
};
static_assert(kEmitters.size() == static_cast<size_t>(Dirty::Count));

constexpr std::array kStageEmitters = {
    emit_shader,   emit_uniforms, emit_uniform_buffers, emit_storage_buffers,
    emit_textures, emit_samplers, emit_images,
};
static_assert(kStageEmitters.size() == static_cast<size_t>(StageDirty::Count));

constexpr uint64_t kImageBits =
    dirty_bits_of_graphics(StageDirty::Textures) | dirty_bits_of_graphics(StageDirty::Images);
constexpr uint32_t kAttachmentUseBits =
    dirty_bit(Dirty::Blend) | dirty_bit(Dirty::DepthStencil) | dirty_bit(Dirty::Rasterizer);

void emit_stages(const BoundState& state, uint64_t bits, Batch& batch)
{
    for (; bits != 0; bits &= bits - 1) {
        const uint32_t bit = std::countr_zero(bits);
        const uint32_t stage = bit / kDirtyBitsPerStage;
        kStageEmitters[bit % kDirtyBitsPerStage](state.stages[stage], static_cast<spec::Stage>(stage), batch);
    }
}

void prepare_images(Context& context, const StageBindings& bindings)
{
    if (bindings.shader == nullptr)
        return;
    for (uint32_t i = 0; i < bindings.textures.count; i++) {
        if (const pipe_sampler_view* view = bindings.textures[i])
            prepare_for_shaders(context, resource_of(view->texture));
    }
    for (uint32_t i = 0; i < bindings.images.count; i++) {
        if (pipe_resource* image = bindings.images[i].resource)
            prepare_for_shaders(context, resource_of(image));
    }
}

AttachmentUse attachment_use(const BoundState& state)
{
    if (state.rasterizer->discard)
        return {};
    AttachmentUse use = state.depth_stencil->use;
    if (const Shader* fragment = state.stages[PIPE_SHADER_FRAGMENT].shader) {
        use.written |= state.blend->written;
        use.read |= fragment->fetched_attachments;
    }
    return use;
}

} // namespace

Batch& pass_batch(Context& context)
{
    if (Batch* current = context.batches.current_pass()) [[likely]]
        return *current;
    BoundState& state = *context.state;
    state.mark_all();
    return context.batches.enter_pass(state.framebuffer, state.sample_locations);
}

Batch& prepare_draw(Context& context)
{
    BoundState& state = *context.state;
    const uint64_t replacements = screen_of(context.screen).replacements.load(std::memory_order_acquire);
    if (std::exchange(state.seen_replacements, replacements) != replacements) [[unlikely]]
        state.mark_all();

    // Whatever compresses a bound image also submits the pass that reads it, so nothing is missed here.
    const bool new_pass = context.batches.current_pass() == nullptr;
    if (new_pass || (state.dirty_stages & state.live_stages & kImageBits) != 0) {
        for (uint32_t stage = PIPE_SHADER_VERTEX; stage <= PIPE_SHADER_FRAGMENT; stage++)
            prepare_images(context, state.stages[stage]);
    }
    if (new_pass || (state.dirty & dirty_bit(Dirty::Heap)) != 0)
        state.resident.prepare_images(context);

    Batch& batch = pass_batch(context);
    const uint64_t stage_bits = state.dirty_stages & state.live_stages;
    if ((state.dirty & kAttachmentUseBits) != 0 ||
        (stage_bits & dirty_bit(PIPE_SHADER_FRAGMENT, StageDirty::Shader)) != 0)
        state.attachment_use = attachment_use(state);
    for (uint32_t bits = state.dirty; bits != 0; bits &= bits - 1)
        kEmitters[std::countr_zero(bits)](context, batch);
    emit_stages(state, stage_bits, batch);

    // Only now, so that a draw that runs out of memory leaves its state for the next.
    state.dirty = 0;
    state.dirty_stages &= ~stage_bits;
    return batch;
}

Batch& prepare_dispatch(Context& context)
{
    BoundState& state = *context.state;
    prepare_images(context, state.stages[PIPE_SHADER_COMPUTE]);
    state.resident.prepare_images(context);

    // A dispatch costs far more than its few packets, so nothing is tracked for it.
    Batch& batch = context.batches.transfers();
    emit_counters(context, batch);
    emit_predicate(context, batch);
    emit_heap(context, batch);
    emit_labels(context, batch);
    emit_stages(state, dirty_bits_of_stage(PIPE_SHADER_COMPUTE), batch);
    return batch;
}

void init_state_functions(Context& context)
{
    init_bindless_functions(context);
    init_blend_functions(context);
    init_buffer_functions(context);
    init_depth_stencil_functions(context);
    init_feedback_functions(context);
    init_framebuffer_functions(context);
    init_label_functions(context);
    init_rasterizer_functions(context);
    init_shader_functions(context);
    init_texture_functions(context);
    init_vertex_functions(context);
    init_viewport_functions(context);
}

} // namespace mygpu::driver
