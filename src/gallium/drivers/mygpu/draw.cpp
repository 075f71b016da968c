// SPDX-License-Identifier: MIT
// Draws, dispatches, and the barriers between them.
#include "gallium/drivers/mygpu/draw.h"

#include <algorithm>
#include <bit>
#include <span>

#include "util/u_inlines.h"

#include "gallium/drivers/mygpu/multi_draw.h"
#include "gallium/drivers/mygpu/selection/recorder.h"
#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {
namespace {

using Range = pipe_draw_start_count_bias;

void set_index_buffer(BoundState& state, Batch& batch, const pipe_draw_info& info, uint64_t address,
                      uint32_t size_B)
{
    const spec::SetIndexBuffer packet{
        .address = address,
        .size_B = size_B,
        .index_size_log2 = static_cast<uint32_t>(std::countr_zero(info.index_size)),
        .restart = info.primitive_restart,
        .restart_index = info.primitive_restart ? info.restart_index : 0,
    };
    if (packet == state.index_buffer)
        return;
    batch.emit(packet);
    state.index_buffer = packet;
}

void upload_indices(BoundState& state, Batch& batch, const pipe_draw_info& info, const Range& range)
{
    const size_t size_B = size_t{range.count} * info.index_size;
    if (size_B > spec::kMaxRange_B)
        throw std::bad_alloc();
    const std::byte* indices =
        static_cast<const std::byte*>(info.index.user) + size_t{range.start} * info.index_size;
    set_index_buffer(state, batch, info, batch.upload(indices, size_B), static_cast<uint32_t>(size_B));
}

void draw_direct(BoundState& state, Batch& batch, const pipe_draw_info& info, uint32_t first_draw_id,
                 std::span<const Range> ranges)
{
    const bool indexed = info.index_size != 0;
    const bool user_indices = indexed && info.has_user_indices;
    for (uint32_t i = 0; i < ranges.size(); i++) {
        const Range& range = ranges[i];
        if (range.count == 0)
            continue;
        if (user_indices)
            upload_indices(state, batch, info, range);
        batch.emit(spec::Draw{
            .topology = static_cast<spec::Topology>(info.mode),
            .indexed = indexed,
            .count = range.count,
            .instances = info.instance_count,
            .first = user_indices ? 0 : range.start,
            .base_vertex = indexed ? ranges[info.index_bias_varies ? i : 0].index_bias : 0,
            .base_instance = info.start_instance,
            .draw_id = first_draw_id + (info.increment_draw_id ? i : 0),
        });
    }
}

uint64_t use_arguments(Batch& batch, pipe_resource* buffer, uint32_t offset_B)
{
    return use_buffer(batch, buffer, offset_B, UINT32_MAX, Role::Read).address;
}

void draw_indirect(Batch& batch, const pipe_draw_info& info, uint32_t first_draw_id,
                   const pipe_draw_indirect_info& indirect, uint64_t commands, uint64_t count)
{
    const auto topology = static_cast<spec::Topology>(info.mode);
    if (const auto* recorded = static_cast<const FeedbackTarget*>(indirect.count_from_stream_output)) {
        if (recorded->stride_B == 0)
            return;
        batch.use(recorded->cursor, Access::Read);
        batch.emit(spec::DrawFeedback{
            .topology = topology,
            .cursor = recorded->cursor->buffer->address(),
            .stride_B = recorded->stride_B,
            .instances = info.instance_count,
            .base_instance = info.start_instance,
        });
    } else if (commands != 0) {
        batch.emit(spec::DrawIndirect{
            .topology = topology,
            .indexed = info.index_size != 0,
            .commands = commands,
            .stride_B = indirect.stride,
            .max_count = indirect.draw_count,
            .count = count,
            .first_draw_id = first_draw_id,
        });
    }
}

/// Drops the reference to the index buffer that a draw may be given, however the draw ends.
struct IndexOwnership {
    const pipe_draw_info& info;

    ~IndexOwnership()
    {
        if (info.take_index_buffer_ownership && info.index_size != 0 && !info.has_user_indices)
            pipe_drop_resource_references(info.index.resource, 1);
    }
};

void draw_vbo(pipe_context* context, const pipe_draw_info* info, unsigned first_draw_id,
              const pipe_draw_indirect_info* indirect, const Range* ranges, unsigned count)
{
    const IndexOwnership ownership{*info};
    Recorder* const recorder = context_of(context).recorder.get();
    if (recorder != nullptr && recorder->take_draw(*info, first_draw_id, indirect, {ranges, count}))
        [[unlikely]]
        return;
    if (count < kMinJoinedRanges || indirect != nullptr ||
        !try_draw_joined(context_of(context), *info, {ranges, count}))
        record_draw(context_of(context), *info, first_draw_id, indirect, {ranges, count});
    context_of(context).batches.count_draw(state_of(context).framebuffer);
}

void launch_grid(pipe_context* context, const pipe_grid_info* grid)
{
    if (state_of(context).stages[PIPE_SHADER_COMPUTE].shader == nullptr)
        return raise_out_of_memory();
    Batch& batch = prepare_dispatch(context_of(context));
    batch.emit(spec::Dispatch{
        .groups = std::to_array(grid->grid),
        .indirect = use_arguments(batch, grid->indirect, grid->indirect_offset),
        .group_size = std::to_array(grid->block),
    });
}

/// Between batches, the uses that they declare already keep order. Only the draws of one pass overlap.
void texture_barrier(pipe_context* context, unsigned flags)
{
    if ((flags & PIPE_TEXTURE_BARRIER_SAMPLER) != 0)
        context_of(context).batches.for_each_pass(&RenderPass::texture_barrier);
}

void memory_barrier(pipe_context* context, unsigned flags)
{
    // An update of a texture may be one of the frontend's draws, to or from a pixel buffer.
    if ((flags & ~(PIPE_BARRIER_UPDATE_BUFFER | PIPE_BARRIER_MAPPED_BUFFER | PIPE_BARRIER_QUERY_BUFFER)) != 0)
        context_of(context).batches.for_each_pass(&RenderPass::memory_barrier);
}

} // namespace

void record_draw(Context& context, const pipe_draw_info& info, uint32_t first_draw_id,
                 const pipe_draw_indirect_info* indirect, std::span<const Range> ranges)
{
    BoundState& state = *context.state;
    const bool direct =
        indirect == nullptr || (indirect->buffer == nullptr && indirect->count_from_stream_output == nullptr);
    if (!can_draw(state)) [[unlikely]]
        return raise_out_of_memory();
    if (direct && info.instance_count == 0) [[unlikely]]
        return;

    Batch& batch = prepare_draw(context);
    if (info.index_size != 0 && !info.has_user_indices) {
        if (info.index.resource == nullptr) [[unlikely]]
            return;
        const Resource& indices = resource_of(info.index.resource);
        set_index_buffer(state, batch, info, batch.bind(indices, Role::Read, {}), indices.width0);
    }
    const uint64_t commands = direct ? 0 : use_arguments(batch, indirect->buffer, indirect->offset);
    const uint64_t count =
        direct ? 0
               : use_arguments(batch, indirect->indirect_draw_count, indirect->indirect_draw_count_offset);
    // The device reads a cursor as soon as it meets the packet.
    if (const auto* recorded =
            direct ? nullptr : static_cast<const FeedbackTarget*>(indirect->count_from_stream_output);
        recorded != nullptr && batch.is_writing(*recorded->cursor))
        batch.pass->request_barrier();
    batch.begin_command({.read = state.attachment_use.read,
                         .written = state.attachment_use.written,
                         .sampled = batch.pass->sampled(state.resource_use.image_tables),
                         .stores = state.resource_use.writes_memory});

    const auto draw = [&] {
        if (direct) [[likely]]
            draw_direct(state, batch, info, first_draw_id, ranges);
        else
            draw_indirect(batch, info, first_draw_id, *indirect, commands, count);
    };
    // The first view comes last, which leaves the device as other draws expect it. Feedback has only that
    // one.
    const uint32_t views = state.feedback.count == 0 ? state.framebuffer.viewmask : 0;
    for (uint32_t view = std::bit_width(views); view > 1; --view) {
        batch.emit(spec::SetView{view - 1});
        draw();
    }
    if (views > 1)
        batch.emit(spec::SetView{0});
    draw();
}

void init_draw_functions(Context& context)
{
    context.draw_vbo = guarded<draw_vbo>;
    context.launch_grid = guarded<launch_grid>;
    context.texture_barrier = guarded<texture_barrier>;
    context.memory_barrier = guarded<memory_barrier>;
}

} // namespace mygpu::driver
