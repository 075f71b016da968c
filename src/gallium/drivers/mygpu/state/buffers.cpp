// SPDX-License-Identifier: MIT
// A stage's uniforms, uniform buffers and storage buffers.
#include <algorithm>
#include <cstring>

#include "util/u_inlines.h"
#include "util/u_upload_mgr.h"

#include "gallium/drivers/mygpu/state/emit.h"
#include "gallium/drivers/mygpu/state/shader.h"

namespace mygpu::driver {
namespace {

void assign(pipe_constant_buffer& slot, const pipe_constant_buffer* source, bool take_ownership)
{
    util_copy_constant_buffer(&slot, source, take_ownership);
    slot.user_buffer = nullptr;
}

bool holds(const pipe_constant_buffer& slot, const pipe_constant_buffer* source)
{
    if (source == nullptr)
        return slot.buffer == nullptr && slot.user_buffer == nullptr;
    if (slot.buffer != source->buffer || slot.buffer_size != source->buffer_size)
        return false;
    if (source->user_buffer == nullptr || slot.user_buffer == nullptr)
        return slot.user_buffer == source->user_buffer && slot.buffer_offset == source->buffer_offset;
    return std::memcmp(slot.user_buffer, source->user_buffer, slot.buffer_size) == 0;
}

void set_uniforms(StageBindings& bindings, const pipe_constant_buffer* source, bool take_ownership)
{
    // The caller's memory may be gone by the time that a later batch needs the values again.
    const void* values = source != nullptr ? source->user_buffer : nullptr;
    if (values != nullptr && values != bindings.uniform_copy.data()) {
        if (bindings.uniform_copy.size() < source->buffer_size)
            bindings.uniform_copy.resize(source->buffer_size);
        std::memcpy(bindings.uniform_copy.data(), values, source->buffer_size);
    }
    assign(bindings.uniforms, source, take_ownership);
    if (values != nullptr)
        bindings.uniforms.user_buffer = bindings.uniform_copy.data();
}

void set_constant_buffer(pipe_context* context, pipe_shader_type stage, unsigned index, bool take_ownership,
                         const pipe_constant_buffer* source)
{
    BoundState& state = state_of(context);
    StageBindings& bindings = state.stages[stage];
    if (index == 0) {
        if (!holds(bindings.uniforms, source))
            state.mark(stage, StageDirty::Uniforms);
        set_uniforms(bindings, source, take_ownership);
        return;
    }

    pipe_constant_buffer& slot = bindings.uniform_buffers[index - 1];
    if (!holds(slot, source))
        state.mark(stage, StageDirty::UniformBuffers);
    assign(slot, source, take_ownership);
    if (source != nullptr && source->user_buffer != nullptr) {
        u_upload_data(context->const_uploader, 0, source->buffer_size,
                      context->screen->caps.constant_buffer_offset_alignment, source->user_buffer,
                      &slot.buffer_offset, &slot.buffer);
    }
    bindings.uniform_buffers.recount(index, [](const auto& range) { return range.buffer != nullptr; });
}

void set_shader_buffers(pipe_context* context, pipe_shader_type stage, unsigned first, unsigned count,
                        const pipe_shader_buffer* buffers, unsigned writable)
{
    BoundState& state = state_of(context);
    StageBindings& bindings = state.stages[stage];
    for (uint32_t i = 0; i < count; i++) {
        util_copy_shader_buffer(&bindings.storage_buffers[first + i],
                                buffers != nullptr ? &buffers[i] : nullptr);
        bindings.writable_storage_buffers &= ~(1U << (first + i));
        bindings.writable_storage_buffers |= (writable >> i & 1) << (first + i);
    }
    bindings.storage_buffers.recount(first + count,
                                     [](const auto& range) { return range.buffer != nullptr; });
    state.mark(stage, StageDirty::StorageBuffers);
}

template <typename Range>
spec::Buffer use_range(Batch& batch, const Range& range, Role role)
{
    return use_buffer(batch, range.buffer, range.buffer_offset, range.buffer_size, role);
}

} // namespace

Role role_in(const StageBindings& bindings, spec::Stage stage, bool writable)
{
    if (!writable || !bindings.shader->resources.writes_memory)
        return Role::Read;
    return stage == spec::Stage::Fragment ? Role::FragmentWrite : Role::GeometryWrite;
}

spec::Buffer use_buffer(Batch& batch, pipe_resource* buffer, uint32_t offset_B, uint32_t size_B, Role role,
                        bool lasts)
{
    if (buffer == nullptr || offset_B >= buffer->width0)
        return {};
    Resource& resource = resource_of(buffer);
    size_B = std::min(size_B, buffer->width0 - offset_B);
    const UseSet::Span read = lasts ? UseSet::Span{offset_B, offset_B + size_B} : UseSet::Span{};
    const uint64_t address = batch.bind(resource, role, role == Role::Read ? read : UseSet::kEverything);
    if (role != Role::Read)
        resource.mark_written(offset_B, size_B);
    return {address + offset_B, size_B};
}

void emit_uniforms(const StageBindings& bindings, spec::Stage stage, Batch& batch)
{
    const pipe_constant_buffer& uniforms = bindings.uniforms;
    const spec::Buffer range =
        uniforms.user_buffer != nullptr
            ? spec::Buffer{batch.upload(uniforms.user_buffer, uniforms.buffer_size), uniforms.buffer_size}
            : use_range(batch, uniforms, Role::Read);
    batch.emit(spec::SetUniforms{.stage = stage, .address = range.address, .size_B = range.size_B});
}

void emit_uniform_buffers(const StageBindings& bindings, spec::Stage stage, Batch& batch)
{
    const auto& buffers = bindings.uniform_buffers;
    const uint64_t table = batch.upload_table(buffers.count, [&](uint32_t i) {
        const pipe_constant_buffer& range = buffers[i];
        return use_buffer(batch, range.buffer, range.buffer_offset, range.buffer_size, Role::Read,
                          stage == spec::Stage::Fragment);
    });
    batch.emit(spec::SetUniformBuffers{.stage = stage, .count = buffers.count, .table = table});
}

void emit_storage_buffers(const StageBindings& bindings, spec::Stage stage, Batch& batch)
{
    const auto& buffers = bindings.storage_buffers;
    const uint64_t table = batch.upload_table(buffers.count, [&](uint32_t i) {
        const bool writable = (bindings.writable_storage_buffers >> i & 1) != 0;
        return use_range(batch, buffers[i], role_in(bindings, stage, writable));
    });
    batch.emit(spec::SetStorageBuffers{.stage = stage, .count = buffers.count, .table = table});
}

void init_buffer_functions(Context& context)
{
    context.set_constant_buffer = guarded<set_constant_buffer, UsesBatches::No>;
    context.set_shader_buffers = set_shader_buffers;
}

} // namespace mygpu::driver
