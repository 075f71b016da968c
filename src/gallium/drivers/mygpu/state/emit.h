// SPDX-License-Identifier: MIT
// Turns bound state into packets. Each kind of state has a file, with its vtable functions and its emitter.
#pragma once

#include <cstdint>

#include "gallium/drivers/mygpu/state/bound_state.h"

namespace mygpu::driver {

void init_state_functions(Context& context);

/// The batch for the bound framebuffer.
Batch& pass_batch(Context& context);
/// The same, once it holds all the state that a draw needs. Batch::begin_command comes next.
Batch& prepare_draw(Context& context);
/// A batch that holds all the state that a dispatch needs.
Batch& prepare_dispatch(Context& context);

void init_blend_functions(Context& context);
void emit_blend(Context& context, Batch& batch);
void emit_blend_color(Context& context, Batch& batch);

void init_depth_stencil_functions(Context& context);
void emit_depth_stencil(Context& context, Batch& batch);
void emit_stencil_reference(Context& context, Batch& batch);

void init_rasterizer_functions(Context& context);
void emit_rasterizer(Context& context, Batch& batch);
void emit_polygon_stipple(Context& context, Batch& batch);

void init_viewport_functions(Context& context);
void emit_viewports(Context& context, Batch& batch);
void emit_scissors(Context& context, Batch& batch);

void init_framebuffer_functions(Context& context);
void emit_sampling(Context& context, Batch& batch);

void init_vertex_functions(Context& context);
void emit_vertex_attributes(Context& context, Batch& batch);
void emit_vertex_buffers(Context& context, Batch& batch);
void emit_tessellation(Context& context, Batch& batch);

void init_feedback_functions(Context& context);
void emit_feedback(Context& context, Batch& batch);

void init_shader_functions(Context& context);
void emit_shader(const StageBindings& bindings, spec::Stage stage, Batch& batch);

void init_buffer_functions(Context& context);
void emit_uniforms(const StageBindings& bindings, spec::Stage stage, Batch& batch);
void emit_uniform_buffers(const StageBindings& bindings, spec::Stage stage, Batch& batch);
void emit_storage_buffers(const StageBindings& bindings, spec::Stage stage, Batch& batch);
/// The part of a range that lies within the buffer, which may be null. Declares the use. A read `lasts`
/// unless it is over with the draw's geometry.
spec::Buffer use_buffer(Batch& batch, pipe_resource* buffer, uint32_t offset_B, uint32_t size_B, Role role,
                        bool lasts = true);
/// The role of a buffer or an image that is bound to a stage. Nothing is written by a shader without stores.
Role role_in(const StageBindings& bindings, spec::Stage stage, bool writable);

void init_texture_functions(Context& context);
void emit_textures(const StageBindings& bindings, spec::Stage stage, Batch& batch);
void emit_samplers(const StageBindings& bindings, spec::Stage stage, Batch& batch);
void emit_images(const StageBindings& bindings, spec::Stage stage, Batch& batch);
spec::Sampler sampler_descriptor(const pipe_sampler_state& sampler);
/// These declare the use, and return the attachments that the view shows.
AttachmentMask use_texture(Batch& batch, const pipe_sampler_view& view);
AttachmentMask use_image(Batch& batch, const pipe_image_view& view, Role role);

void init_bindless_functions(Context& context);
void emit_heap(Context& context, Batch& batch);

void init_label_functions(Context& context);
void emit_labels(Context& context, Batch& batch);

void emit_counters(Context& context, Batch& batch);
void emit_predicate(Context& context, Batch& batch);

} // namespace mygpu::driver
