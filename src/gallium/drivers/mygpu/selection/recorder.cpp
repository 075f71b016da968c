// SPDX-License-Identifier: MIT
// Has the device record draws' vertices one after another in a buffer, and later walks through them.
#include "gallium/drivers/mygpu/selection/recorder.h"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

#include "util/u_draw.h"
#include "util/u_inlines.h"

#include "gallium/drivers/mygpu/draw.h"
#include "gallium/drivers/mygpu/selection/assembler.h"

namespace mygpu::driver {
namespace {

/// The CPU finds this much still in its cache. A single draw that needs more gets a larger buffer.
constexpr uint32_t kUsualBuffer_B = 512 << 10;
constexpr size_t kMaxQueued = 4096;

/// Gives a variable another value for a while.
template <typename T>
class Replacement {
public:
    Replacement(T& variable, std::type_identity_t<T> value)
        : variable_(variable), saved_(std::exchange(variable, value))
    {
    }
    ~Replacement() { variable_ = saved_; }
    Replacement(const Replacement&) = delete;
    Replacement& operator=(const Replacement&) = delete;

private:
    T& variable_;
    T saved_;
};

template <typename Index>
void split_at_restarts(const std::byte* indices, uint32_t count, uint32_t restart,
                       std::vector<uint32_t>& runs)
{
    runs.push_back(0);
    for (size_t i = 0; i < count; i++) {
        Index index = 0;
        std::memcpy(&index, indices + i * sizeof(index), sizeof(index));
        if (index != restart)
            runs.back()++;
        else if (runs.back() != 0)
            runs.push_back(0);
    }
}

void set_primitive_sink(pipe_context* pipe, const mygpu_primitive_sink* sink)
{
    Context& context = context_of(pipe);
    if (!context.recorder && sink != nullptr)
        context.recorder = std::make_shared<Recorder>(context);
    if (context.recorder)
        context.recorder->sink = sink;
}

void after_primitives(pipe_context* pipe, Recorder::Function function, void* user, const uint32_t* words,
                      unsigned count)
{
    if (Recorder* recorder = context_of(pipe).recorder.get())
        recorder->call_later(function, user, {words, count});
    else
        function(user, words);
}

void finish_primitives(pipe_context* pipe)
{
    if (Recorder* recorder = context_of(pipe).recorder.get())
        recorder->finish();
}

} // namespace

Recorder::Recorder(Context& context)
    : context_(context), discarding_{spec::pack_packet(spec::SetRasterizer{.discard = true}), true}
{
}

Recorder::~Recorder()
{
    pipe_resource_reference(&target_.buffer, nullptr);
}

bool Recorder::take_draw(const pipe_draw_info& info, uint32_t first_draw_id,
                         const pipe_draw_indirect_info* indirect, std::span<const Range> ranges)
{
    if (sink == nullptr) {
        if (std::exchange(stand_, std::nullopt))
            mark_replaced_state();
        return false;
    }
    BoundState& state = *context_.state;
    if (!can_draw(state))
        throw std::bad_alloc();
    // The CPU must know how many vertices each draw records, so it reads what the device otherwise would.
    if (!render_condition_passes(context_) || (info.index_size != 0 && info.index.resource == nullptr))
        return true;
    if (indirect != nullptr && indirect->buffer != nullptr) {
        util_draw_indirect(&context_, &info, first_draw_id, indirect);
        return true;
    }
    Range replayed{};
    if (indirect != nullptr && indirect->count_from_stream_output != nullptr) {
        const auto& source = *static_cast<const FeedbackTarget*>(indirect->count_from_stream_output);
        replayed.count = source.stride_B != 0 ? recorded_B(source) / source.stride_B : 0;
        ranges = {&replayed, 1};
    }

    const Stand stand{last_vertex_stage(state), sink->color != nullptr};
    if (std::exchange(stand_, stand) != stand)
        mark_replaced_state();
    RecordingShader& twin =
        recording_shader(context_.winsys(), *state.stages[stand.stage].shader, stand.with_colors);
    for (uint32_t i = 0; i < ranges.size() && info.instance_count != 0; i++) {
        Range range = ranges[i];
        range.index_bias = ranges[info.index_bias_varies ? i : 0].index_bias;
        const uint32_t draw_id = first_draw_id + (info.increment_draw_id ? i : 0);
        if (stand.stage == PIPE_SHADER_VERTEX)
            record_vertices(info, draw_id, range, twin);
        else
            record_primitives(info, draw_id, range, twin);
    }
    return true;
}

void Recorder::record_vertices(const pipe_draw_info& info, uint32_t draw_id, Range range,
                               RecordingShader& twin)
{
    if (info.index_size != 0 && !info.has_user_indices) {
        const uint32_t indices = info.index.resource->width0 / info.index_size;
        range.count = std::min(range.count, indices - std::min(range.start, indices));
    }
    find_runs(info, range);
    const uint64_t vertices = std::accumulate(runs_.begin(), runs_.end(), uint64_t{0}) * info.instance_count;
    if (vertices == 0 || info.mode == MESA_PRIM_PATCHES)
        return;
    const uint32_t vertex_B = twin.slots.count * sizeof(Float4);
    make_room(std::min<uint64_t>(vertices, UINT32_MAX) * vertex_B);

    // Nothing may fail between the packet and its entries, or later draws would be looked for in the wrong
    // place.
    const uint32_t draw = describe_draw(info.mode, twin.slots);
    queue_.reserve(std::max(kMaxQueued, queue_.size() + runs_.size() * info.instance_count));
    pipe_draw_info points = info;
    points.mode = MESA_PRIM_POINTS;
    emit(points, draw_id, range, twin);
    for (uint32_t instance = 0; instance < info.instance_count; instance++) {
        for (const uint32_t run : runs_) {
            queue_.push_back({draw, used_B_ / uint32_t{sizeof(Float4)}, run});
            used_B_ += run * vertex_B;
        }
    }
}

/// Nobody knows how much tessellation or a geometry shader will make. So the draw has the buffer to itself,
/// and runs again with a larger one if it may not have fitted.
void Recorder::record_primitives(const pipe_draw_info& info, uint32_t draw_id, const Range& range,
                                 RecordingShader& twin)
{
    const uint32_t vertex_B = twin.slots.count * sizeof(Float4);
    finish();
    uint32_t size_B = 0;
    for (uint64_t room_B = kUsualBuffer_B;; room_B = uint64_t{4} * target_.buffer_size) {
        make_room(room_B);
        emit(info, draw_id, range, twin);
        size_B = recorded_B(target_);
        if (target_.buffer_size - size_B >= 3 * vertex_B)
            break;
    }
    queue_.push_back({describe_draw(twin.output, twin.slots), 0, size_B / vertex_B});
    finish();
}

void Recorder::find_runs(const pipe_draw_info& info, const Range& range)
{
    runs_.clear();
    if (info.index_size == 0 || !info.primitive_restart)
        return runs_.push_back(range.count);
    const size_t offset_B = size_t{range.start} * info.index_size;
    std::vector<std::byte> copy(info.has_user_indices ? 0 : size_t{range.count} * info.index_size);
    if (!copy.empty())
        pipe_buffer_read(&context_, info.index.resource, offset_B, copy.size(), copy.data());
    const std::byte* indices =
        info.has_user_indices ? static_cast<const std::byte*>(info.index.user) + offset_B : copy.data();
    const auto split = info.index_size == 1   ? split_at_restarts<uint8_t>
                       : info.index_size == 2 ? split_at_restarts<uint16_t>
                                              : split_at_restarts<uint32_t>;
    split(indices, range.count, info.restart_index, runs_);
}

void Recorder::make_room(uint64_t size_B)
{
    if (used_B_ + size_B > target_.buffer_size || queue_.size() >= kMaxQueued)
        finish();
    if (used_B_ != 0)
        return;
    if (size_B > target_.buffer_size) {
        if (size_B > spec::kMaxRange_B)
            throw std::bad_alloc();
        pipe_resource* buffer =
            pipe_buffer_create(context_.screen, PIPE_BIND_STREAM_OUTPUT, PIPE_USAGE_STAGING,
                               std::max<uint32_t>(size_B, kUsualBuffer_B));
        if (buffer == nullptr)
            throw std::bad_alloc();
        pipe_resource_reference(&target_.buffer, nullptr);
        target_.buffer = buffer;
        target_.buffer_size = buffer->width0;
    }
    target_.cursor = create_storage(context_.winsys(), sizeof(uint32_t));
    context_.state->mark(Dirty::Feedback);
}

/// The device keeps our state from one such draw to the next, while the bound state is the program's again.
void Recorder::emit(const pipe_draw_info& info, uint32_t draw_id, const Range& range, RecordingShader& twin)
{
    BoundState& state = *context_.state;
    const Replacement shader(state.stages[last_vertex_stage(state)].shader, &twin.shader);
    const Replacement rasterizer(state.rasterizer, &discarding_);
    const Replacement first_target(state.feedback[0], &target_);
    const Replacement targets(state.feedback.count, 1);
    const Replacement queries(state.queries_suspended, true);
    if (!state.active_queries.empty())
        state.mark(Dirty::Counters);
    record_draw(context_, info, draw_id, nullptr, {&range, 1});
}

void Recorder::mark_replaced_state()
{
    BoundState& state = *context_.state;
    for (const Dirty what : {Dirty::Counters, Dirty::Feedback, Dirty::Rasterizer, Dirty::Sampling})
        state.mark(what);
    state.dirty_stages |= dirty_bits_of_graphics(StageDirty::Shader);
}

uint32_t Recorder::describe_draw(mesa_prim topology, const VertexSlots& slots)
{
    RecordedDraw& draw = draws_.emplace_back(RecordedDraw{
        .topology = topology,
        .slots = slots,
        .take = sink->take,
        .user = sink->user,
        .rasterizer = *sink->rasterizer,
        .viewport = *sink->viewport,
        .flipped_height_px = sink->flipped_height_px,
        .only_depth_range = sink->only_depth_range,
        .flat_colors = sink->flat_colors,
        .two_sided_colors = sink->two_sided_colors,
    });
    if (sink->color != nullptr) {
        std::memcpy(&draw.color, sink->color, sizeof(draw.color));
        std::memcpy(&draw.texcoord, sink->texcoord, sizeof(draw.texcoord));
    }
    return draws_.size() - 1;
}

uint32_t Recorder::recorded_B(const FeedbackTarget& target)
{
    uint32_t size_B = 0;
    if (context_.batches.wait_until_idle(*target.cursor, Access::Read, "selection or feedback"))
        std::memcpy(&size_B, target.cursor->bytes(), sizeof(size_B));
    return std::min(size_B, target.buffer_size);
}

void Recorder::call_later(Function function, void* user, std::span<const uint32_t> words)
{
    if (queue_.size() >= kMaxQueued)
        finish();
    if (queue_.empty())
        return function(user, words.data());
    const auto first = static_cast<uint32_t>(words_.size());
    words_.insert(words_.end(), words.begin(), words.end());
    queue_.push_back({.first = first, .function = function, .user = user});
}

void Recorder::finish()
{
    // The frontend's functions, which this calls, may ask for it again.
    if (finishing_ || queue_.empty())
        return;
    const size_t recorded = recorded_B(target_) / sizeof(Float4);
    const StorageRef storage = resource_of(target_.buffer).storage.get();
    const auto* buffer = reinterpret_cast<const Float4*>(storage->bytes());
    outcodes_.resize(
        std::max<size_t>(outcodes_.size(), std::ranges::max(queue_, {}, &Entry::vertices).vertices));

    finishing_ = true;
    for (const Entry& entry : queue_) {
        if (entry.function != nullptr) {
            entry.function(entry.user, &words_[entry.first]);
            continue;
        }
        // A job that was lost has recorded less.
        const RecordedDraw& draw = draws_[entry.draw];
        if (entry.first + size_t{entry.vertices} * draw.slots.count <= recorded)
            assemble_primitives(draw, buffer + entry.first, std::span(outcodes_).first(entry.vertices));
    }
    finishing_ = false;
    queue_.clear();
    draws_.clear();
    words_.clear();
    used_B_ = 0;
    if (target_.buffer_size > kUsualBuffer_B) {
        pipe_resource_reference(&target_.buffer, nullptr);
        target_.buffer_size = 0;
        outcodes_ = std::vector<Outcode>();
    }
}

void init_selection_hooks(mygpu_hooks& hooks)
{
    hooks.set_primitive_sink = guarded<set_primitive_sink, UsesBatches::No>;
    hooks.after_primitives = guarded<after_primitives>;
    hooks.finish_primitives = guarded<finish_primitives>;
}

} // namespace mygpu::driver
