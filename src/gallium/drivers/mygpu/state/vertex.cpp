// SPDX-License-Identifier: MIT
// Vertex attributes and buffers, and how vertices make patches.
#include <algorithm>

#include "util/u_inlines.h"

#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {
namespace {

void* create_vertex_elements_state(pipe_context*, unsigned count, const pipe_vertex_element* elements)
{
    VertexElements packed;
    for (const pipe_vertex_element& element : std::span(elements, count)) {
        packed.attributes.at(packed.count++) = spec::pack(spec::VertexAttribute{
            .format = translate_format(static_cast<pipe_format>(element.src_format)).value_or(spec::Format{}),
            .offset_B = element.src_offset,
            .stride_B = element.src_stride & UINT16_MAX,
            .buffer = element.vertex_buffer_index,
            .divisor = element.instance_divisor,
        });
    }
    return make_small(packed);
}

/// Takes over the caller's references.
void set_vertex_buffers(pipe_context* context, unsigned count, const pipe_vertex_buffer* buffers)
{
    BoundState& state = state_of(context);
    auto& slots = state.vertex_buffers;
    const auto same = [](const pipe_vertex_buffer& a, const pipe_vertex_buffer& b) {
        return a.buffer.resource == b.buffer.resource && a.buffer_offset == b.buffer_offset;
    };
    if (!std::equal(buffers, buffers + count, slots.begin(), slots.begin() + slots.count, same))
        state.mark(Dirty::VertexBuffers);
    for (uint32_t i = 0; i < slots.count; i++)
        pipe_vertex_buffer_unreference(&slots[i]);
    for (uint32_t i = 0; i < count; i++)
        slots[i] = buffers[i];
    slots.count = count;
}

void set_tess_state(pipe_context* context, const float* outer_levels, const float* inner_levels)
{
    BoundState& state = state_of(context);
    std::copy_n(outer_levels, 4, state.tessellation.outer_levels.begin());
    std::copy_n(inner_levels, 2, state.tessellation.inner_levels.begin());
    state.mark(Dirty::Tessellation);
}

void set_patch_vertices(pipe_context* context, uint8_t count)
{
    BoundState& state = state_of(context);
    state.tessellation.patch_vertices = count;
    state.mark(Dirty::Tessellation);
}

} // namespace

void emit_vertex_attributes(Context& context, Batch& batch)
{
    spec::SetVertexAttributes packet;
    if (const VertexElements* elements = context.state->vertex_elements) {
        packet.count = elements->count;
        packet.table =
            batch.upload(elements->attributes.data(), packet.count * size_t{spec::VertexAttribute::kSize_B});
    }
    batch.emit(packet);
}

void emit_vertex_buffers(Context& context, Batch& batch)
{
    const auto& buffers = context.state->vertex_buffers;
    const uint64_t table = batch.upload_table(buffers.count, [&](uint32_t i) {
        pipe_resource* buffer = buffers[i].is_user_buffer ? nullptr : buffers[i].buffer.resource;
        const uint32_t offset_B = buffers[i].buffer_offset;
        if (buffer == nullptr || offset_B >= buffer->width0)
            return spec::Buffer{};
        return spec::Buffer{batch.bind(resource_of(buffer), Role::Read, {}) + offset_B,
                            buffer->width0 - offset_B};
    });
    batch.emit(spec::SetVertexBuffers{.count = buffers.count, .table = table});
}

void emit_tessellation(Context& context, Batch& batch)
{
    batch.emit(context.state->tessellation);
}

void init_vertex_functions(Context& context)
{
    context.create_vertex_elements_state = guarded<create_vertex_elements_state>;
    context.bind_vertex_elements_state = bind_object<&BoundState::vertex_elements, Dirty::VertexAttributes>;
    context.delete_vertex_elements_state = delete_object<&BoundState::vertex_elements>;
    context.set_vertex_buffers = set_vertex_buffers;
    context.set_tess_state = set_tess_state;
    context.set_patch_vertices = set_patch_vertices;
}

} // namespace mygpu::driver
