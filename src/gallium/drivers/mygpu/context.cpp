// SPDX-License-Identifier: MIT
// The pipe_context: bound state, and the batches that it is recorded into.
#include "gallium/drivers/mygpu/context.h"

#include <algorithm>
#include <new>

#include "util/u_inlines.h"
#include "util/u_upload_mgr.h"

#include "gallium/drivers/mygpu/blit/pixel_rows.h"
#include "gallium/drivers/mygpu/selection/recorder.h"
#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {
namespace {

void destroy_context(pipe_context* context)
{
    delete &context_of(context);
}

void store_debug_callback(pipe_context* context, const util_debug_callback* callback)
{
    context->debug = callback != nullptr ? *callback : util_debug_callback{};
}

} // namespace

Context::Context(Screen& owner, void* frontend_data)
    : pipe_context{}, batches(owner.winsys()), state(std::make_unique<BoundState>())
{
    screen = &owner;
    priv = frontend_data;
    destroy = destroy_context;
    set_debug_callback = store_debug_callback;
    init_state_functions(*this);
    init_draw_functions(*this);
    init_clear_functions(*this);
    init_query_functions(*this);
    init_fence_functions(*this);
    init_resource_functions(*this);

    stream_uploader = const_uploader = u_upload_create_default(this);
    if (stream_uploader == nullptr)
        throw std::bad_alloc();
}

Context::~Context()
{
    const ContextLock lock = lock_context(this);
    blits.reset();
    recorder.reset();
    u_upload_destroy(stream_uploader);
    batches.submit_all();
}

void Context::rebind(const Resource& resource)
{
    screen_of(screen).replacements++;
    state->seen_replacements++;
    if (resource.target != PIPE_BUFFER)
        batches.submit_passes_to(resource);

    // Descriptors are made as they are emitted, so it is enough to find which tables name the resource.
    const auto names = [&](const auto& slots, auto resource_in) {
        return std::any_of(slots.begin(), slots.begin() + slots.count,
                           [&](const auto& slot) { return resource_in(slot) == &resource; });
    };
    const auto buffer_in = [](const auto& range) { return range.buffer; };
    if (names(state->vertex_buffers, [](const pipe_vertex_buffer& slot) { return slot.buffer.resource; }))
        state->mark(Dirty::VertexBuffers);
    if (names(state->feedback,
              [](const auto* target) { return target != nullptr ? target->buffer : nullptr; }))
        state->mark(Dirty::Feedback);
    for (uint32_t stage = PIPE_SHADER_VERTEX; stage <= PIPE_SHADER_FRAGMENT; stage++) {
        const StageBindings& bindings = state->stages[stage];
        if (bindings.uniforms.buffer == &resource)
            state->mark(stage, StageDirty::Uniforms);
        if (names(bindings.uniform_buffers, buffer_in))
            state->mark(stage, StageDirty::UniformBuffers);
        if (names(bindings.storage_buffers, buffer_in))
            state->mark(stage, StageDirty::StorageBuffers);
        if (names(bindings.textures,
                  [](const auto* view) { return view != nullptr ? view->texture : nullptr; }))
            state->mark(stage, StageDirty::Textures);
        if (names(bindings.images, [](const pipe_image_view& view) { return view.resource; }))
            state->mark(stage, StageDirty::Images);
    }
}

ContextLock lock_context(pipe_context* context)
{
    return context != nullptr ? ContextLock(context_of(context).batches.lock->mutex) : ContextLock();
}

pipe_context* create_context(pipe_screen* screen, void* frontend_data, unsigned)
{
    return new Context(screen_of(screen), frontend_data);
}

} // namespace mygpu::driver

const mygpu_hooks* mygpu_find_hooks(const pipe_context* context)
{
    using namespace mygpu::driver;
    static const mygpu_hooks hooks = [] {
        mygpu_hooks all{};
        init_selection_hooks(all);
        init_pixel_hooks(all);
        return all;
    }();
    return context->destroy == destroy_context ? &hooks : nullptr;
}
