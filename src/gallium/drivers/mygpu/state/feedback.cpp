// SPDX-License-Identifier: MIT
// Transform feedback's buffers, and the cursors in which the device keeps its place.
#include <cstring>

#include "util/u_inlines.h"

#include "gallium/drivers/mygpu/state/emit.h"
#include "gallium/drivers/mygpu/state/shader.h"

namespace mygpu::driver {
namespace {

constexpr unsigned kAppend = UINT32_MAX;

pipe_stream_output_target* create_target(pipe_context* context, pipe_resource* buffer, unsigned offset_B,
                                         unsigned size_B)
{
    auto target = std::make_unique<FeedbackTarget>();
    target->cursor = create_storage(context_of(context).winsys(), sizeof(uint32_t));
    pipe_reference_init(&target->reference, 1);
    pipe_resource_reference(&target->buffer, buffer);
    target->context = context;
    target->buffer_offset = offset_B;
    target->buffer_size = size_B;
    return target.release();
}

void destroy_target(pipe_context*, pipe_stream_output_target* target)
{
    pipe_resource_reference(&target->buffer, nullptr);
    delete static_cast<FeedbackTarget*>(target);
}

void move_cursor(Context& context, FeedbackTarget& target, uint32_t offset_B)
{
    if (context.batches.is_busy(*target.cursor, Access::Write))
        target.cursor = create_storage(context.winsys(), sizeof(offset_B));
    std::memcpy(target.cursor->buffer->bytes().data(), &offset_B, sizeof(offset_B));
}

void set_targets(pipe_context* pipe, unsigned count, pipe_stream_output_target** targets,
                 const unsigned* offsets_B, mesa_prim primitive)
{
    Context& context = context_of(pipe);
    BoundState& state = *context.state;
    if (count == 0 && state.feedback.count == 0)
        return;
    // OpenGL lets later draws read what was recorded, with no barrier of the program's, through bindings that
    // it has not touched. Declaring them again gives such a draw its barrier.
    if (state.feedback.count != 0)
        state.mark_bindings();

    for (uint32_t i = 0; i < state.feedback.size(); i++)
        pipe_so_target_reference(&state.feedback[i], i < count ? targets[i] : nullptr);
    state.feedback.count = count;
    state.feedback_primitive = primitive;
    state.mark(Dirty::Feedback);
    state.mark(Dirty::Counters);
    for (uint32_t i = 0; i < count; i++) {
        if (targets[i] != nullptr && offsets_B[i] != kAppend)
            move_cursor(context, static_cast<FeedbackTarget&>(*targets[i]), offsets_B[i]);
    }
}

} // namespace

void emit_feedback(Context& context, Batch& batch)
{
    const BoundState& state = *context.state;
    const uint64_t table = batch.upload_table(state.feedback.count, [&](uint32_t i) {
        auto* target = static_cast<FeedbackTarget*>(state.feedback[i]);
        if (target == nullptr)
            return spec::FeedbackBuffer{};
        target->stride_B = state.stages[last_vertex_stage(state)].shader->feedback_stride_B[i];
        batch.use(target->cursor, Access::Write);
        const spec::Buffer range = use_buffer(batch, target->buffer, target->buffer_offset,
                                              target->buffer_size, Role::GeometryWrite);
        return spec::FeedbackBuffer{range.address, target->cursor->buffer->address(), range.size_B};
    });
    batch.emit(spec::SetFeedbackBuffers{.count = state.feedback.count, .table = table});
}

void init_feedback_functions(Context& context)
{
    context.create_stream_output_target = guarded<create_target>;
    context.stream_output_target_destroy = destroy_target;
    context.set_stream_output_targets = guarded<set_targets>;
}

} // namespace mygpu::driver
