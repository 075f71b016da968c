// SPDX-License-Identifier: MIT
// What is done to all bound state at once: releasing it, and saving it for u_blitter.
#include "gallium/drivers/mygpu/state/bound_state.h"

#include "util/u_blitter.h"
#include "util/u_framebuffer.h"
#include "util/u_inlines.h"

namespace mygpu::driver {

BoundState::~BoundState()
{
    for (StageBindings& stage : stages) {
        pipe_resource_reference(&stage.uniforms.buffer, nullptr);
        for (pipe_constant_buffer& range : stage.uniform_buffers)
            pipe_resource_reference(&range.buffer, nullptr);
        for (pipe_shader_buffer& range : stage.storage_buffers)
            pipe_resource_reference(&range.buffer, nullptr);
        for (pipe_sampler_view*& view : stage.textures)
            pipe_sampler_view_reference(&view, nullptr);
        for (pipe_image_view& view : stage.images)
            pipe_resource_reference(&view.resource, nullptr);
    }
    for (pipe_vertex_buffer& buffer : vertex_buffers)
        pipe_vertex_buffer_unreference(&buffer);
    for (pipe_stream_output_target*& target : feedback)
        pipe_so_target_reference(&target, nullptr);
    util_unreference_framebuffer_state(&framebuffer);
}

void save_state_for_blitter(Context& context, blitter_context* blitter, BlitterUse use)
{
    BoundState& state = *context.state;
    StageBindings& fragment = state.stages[PIPE_SHADER_FRAGMENT];

    util_blitter_save_vertex_buffers(blitter, state.vertex_buffers.data(), state.vertex_buffers.count);
    util_blitter_save_vertex_elements(blitter, state.vertex_elements);
    util_blitter_save_vertex_shader(blitter, state.stages[PIPE_SHADER_VERTEX].shader);
    util_blitter_save_tessctrl_shader(blitter, state.stages[PIPE_SHADER_TESS_CTRL].shader);
    util_blitter_save_tesseval_shader(blitter, state.stages[PIPE_SHADER_TESS_EVAL].shader);
    util_blitter_save_geometry_shader(blitter, state.stages[PIPE_SHADER_GEOMETRY].shader);
    util_blitter_save_so_targets(blitter, state.feedback.count, state.feedback.data(),
                                 state.feedback_primitive);
    util_blitter_save_rasterizer(blitter, state.rasterizer);
    util_blitter_save_viewport(blitter, state.viewports.data());
    util_blitter_save_scissor(blitter, state.scissors.data());
    util_blitter_save_fragment_shader(blitter, fragment.shader);
    util_blitter_save_blend(blitter, state.blend);
    util_blitter_save_depth_stencil_alpha(blitter, state.depth_stencil);
    util_blitter_save_stencil_ref(blitter, &state.stencil_reference);
    util_blitter_save_sample_mask(blitter, state.sample_mask, 1);
    util_blitter_save_framebuffer(blitter, &state.framebuffer);
    // The blitter keeps only a pointer to the uniforms, and then overwrites our copy with its own.
    pipe_constant_buffer uniforms = fragment.uniforms;
    if (uniforms.user_buffer != nullptr) {
        state.saved_uniforms.assign(fragment.uniform_copy.data(),
                                    fragment.uniform_copy.data() + uniforms.buffer_size);
        uniforms.user_buffer = state.saved_uniforms.data();
    }
    util_blitter_save_fragment_constant_buffer_slot(blitter, &uniforms);
    if (use.textures) {
        util_blitter_save_fragment_sampler_states(blitter, fragment.samplers.count, fragment.samplers.data());
        util_blitter_save_fragment_sampler_views(blitter, fragment.textures.count, fragment.textures.data());
    }
    if (!use.render_condition) {
        util_blitter_save_render_condition(blitter, reinterpret_cast<pipe_query*>(state.condition.query),
                                           state.condition.inverted, state.condition.mode);
    }
}

} // namespace mygpu::driver
