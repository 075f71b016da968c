// SPDX-License-Identifier: MIT
// Queries: occlusion, primitives, statistics and timers.
#include "gallium/drivers/mygpu/query/query.h"

#include <algorithm>
#include <cstring>

#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {
namespace {

using spec::Counter;

constexpr uint32_t kJobCounterSlots = 16;
constexpr uint32_t kStatistics = PIPE_STAT_QUERY_CS_INVOCATIONS + 1;
constexpr size_t kQuerySize_B = kStatistics * sizeof(uint64_t);
static_assert(static_cast<int>(Counter::ComputeInvocations) - static_cast<int>(Counter::InputVertices) + 1 ==
              kStatistics);

Counter nth(Counter first, uint32_t index)
{
    return static_cast<Counter>(static_cast<uint32_t>(first) + index);
}

void add_stream(Query& query, uint32_t stream)
{
    query.counters.push_back(nth(Counter::PrimitivesWritten0, stream));
    query.counters.push_back(nth(Counter::PrimitivesGenerated0, stream));
}

/// False if there is no such query.
bool choose_counters(Query& query, uint32_t index)
{
    switch (query.type) {
    case PIPE_QUERY_OCCLUSION_PREDICATE:
    case PIPE_QUERY_OCCLUSION_PREDICATE_CONSERVATIVE:
        query.op = spec::QueryOp::FirstIsSet;
        [[fallthrough]];
    case PIPE_QUERY_OCCLUSION_COUNTER:
        query.counters = {Counter::SamplesPassed};
        return true;
    case PIPE_QUERY_PRIMITIVES_GENERATED:
        query.counters = {nth(Counter::PrimitivesGenerated0, index)};
        return true;
    case PIPE_QUERY_PRIMITIVES_EMITTED:
        query.counters = {nth(Counter::PrimitivesWritten0, index)};
        return true;
    case PIPE_QUERY_SO_OVERFLOW_PREDICATE:
        query.op = spec::QueryOp::PairsDiffer;
        add_stream(query, index);
        return true;
    case PIPE_QUERY_SO_OVERFLOW_ANY_PREDICATE:
        query.op = spec::QueryOp::PairsDiffer;
        for (uint32_t stream = 0; stream < PIPE_MAX_VERTEX_STREAMS; stream++)
            add_stream(query, stream);
        return true;
    case PIPE_QUERY_PIPELINE_STATISTICS:
        for (uint32_t i = 0; i < kStatistics; i++)
            query.counters.push_back(nth(Counter::InputVertices, i));
        return true;
    case PIPE_QUERY_PIPELINE_STATISTICS_SINGLE:
        query.counters = {nth(Counter::InputVertices, index)};
        return index < kStatistics;
    case PIPE_QUERY_TIME_ELAPSED:
        query.op = spec::QueryOp::Difference;
        return true;
    case PIPE_QUERY_TIMESTAMP:
        return true;
    default:
        return device_counter(query.type).has_value();
    }
}

pipe_query* create_query(pipe_context* context, unsigned type, unsigned index)
{
    auto query = std::make_unique<Query>();
    query->type = type;
    if (!choose_counters(*query, index))
        return nullptr;
    query->storage = create_storage(context_of(context).winsys(), kQuerySize_B);
    return reinterpret_cast<pipe_query*>(query.release());
}

void reset(Context& context, Query& query)
{
    if (context.batches.is_busy(*query.storage, Access::Write))
        query.storage = create_storage(context.winsys(), kQuerySize_B);
    else
        std::memset(query.storage->buffer->bytes().data(), 0, kQuerySize_B);
}

/// A job of its own, so that it falls after all earlier work and before all later work.
void write_timestamp(Context& context, const Query& query, size_t word)
{
    context.batches.submit_all();
    Batch& batch = context.batches.transfers();
    batch.use(query.storage, Access::Write);
    batch.emit(spec::WriteTimestamp{query.address(word)});
    context.batches.submit_all();
}

/// Such counters take the top slots, as those of OpenGL's queries are numbered from zero.
void start_job_counter(Scheduler& batches, const Query& query, Counter counter)
{
    batches.submit_all();
    uint32_t slot = spec::kCounterSlots - 1;
    while (std::any_of(batches.job_counters.begin(), batches.job_counters.end(),
                       [&](const Scheduler::JobCounter& other) { return other.packet.slot == slot; }))
        slot--;
    batches.job_counters.push_back({{slot, counter, query.address()}, query.storage});
}

void stop_counting(Context& context, Query& query)
{
    if (std::erase(context.state->active_queries, &query) != 0)
        context.state->mark(Dirty::Counters);
    if (std::erase_if(context.batches.job_counters,
                      [&](const auto& counter) { return counter.storage == query.storage; }) != 0)
        context.batches.submit_all();
}

bool begin_query(pipe_context* pipe, pipe_query* handle)
{
    Context& context = context_of(pipe);
    Query& query = query_of(handle);
    stop_counting(context, query);
    reset(context, query);
    if (const std::optional<Counter> counter = device_counter(query.type)) {
        if (context.batches.job_counters.size() == kJobCounterSlots)
            return false;
        start_job_counter(context.batches, query, *counter);
    } else if (query.type == PIPE_QUERY_TIME_ELAPSED) {
        write_timestamp(context, query, 0);
    } else if (!query.counters.empty()) {
        context.state->active_queries.push_back(&query);
        context.state->mark(Dirty::Counters);
    }
    return true;
}

/// No result may be available before that of a query that ended earlier, even if nothing was counted.
void keep_results_in_order(Context& context, const Query& query)
{
    StorageRef& token = context.state->query_order;
    if (!token)
        token = create_storage(context.winsys(), 1);
    Batch& batch = context.batches.latest();
    batch.use(token, Access::Write);
    batch.use(query.storage, Access::Write);
}

bool end_query(pipe_context* pipe, pipe_query* handle)
{
    Context& context = context_of(pipe);
    Query& query = query_of(handle);
    if (query.type == PIPE_QUERY_TIMESTAMP) {
        reset(context, query);
        write_timestamp(context, query, 0);
    } else if (query.type == PIPE_QUERY_TIME_ELAPSED) {
        write_timestamp(context, query, 1);
    } else {
        stop_counting(context, query);
        keep_results_in_order(context, query);
    }
    return true;
}

void destroy_query(pipe_context* pipe, pipe_query* handle)
{
    Context& context = context_of(pipe);
    const std::unique_ptr<Query> query(&query_of(handle));
    stop_counting(context, *query);
    if (context.state->condition.query == query.get())
        context.render_condition(pipe, nullptr, false, PIPE_RENDER_COND_WAIT);
}

bool get_query_result(pipe_context* context, pipe_query* handle, bool wait, pipe_query_result* result)
{
    const Query& query = query_of(handle);
    const std::optional<uint64_t> value = read_result(context_of(context), query, wait);
    if (!value)
        return false;
    if (query.type == PIPE_QUERY_PIPELINE_STATISTICS)
        std::memcpy(result->pipeline_statistics.counters, query.storage->buffer->bytes().data(),
                    kQuerySize_B);
    else
        result->u64 = *value; // its first byte is the Boolean result
    return true;
}

void get_query_result_resource(pipe_context* context, pipe_query* handle, pipe_query_flags,
                               pipe_query_value_type type, int index, pipe_resource* buffer,
                               unsigned offset_B)
{
    const Query& query = query_of(handle);
    const bool wide = type >= PIPE_QUERY_TYPE_I64;
    const uint32_t size_B = wide ? 8 : 4;
    Batch& batch = context_of(context).batches.transfers();
    if (buffer == nullptr || uint64_t{offset_B} + size_B > buffer->width0)
        return;
    const uint64_t destination = batch.writes(resource_of(buffer)) + offset_B;
    resource_of(buffer).mark_written(offset_B, size_B);

    // The packet runs after the jobs that count, so the result is always available to it.
    batch.use(query.storage, Access::Read);
    if (index < 0) {
        batch.emit(spec::WriteValue{.destination = destination, .value = 1, .wide = wide});
        return;
    }
    batch.emit(spec::WriteQuery{
        .op = query.op,
        .pairs = query.pairs(),
        .type = static_cast<spec::ResultType>(type),
        .source = query.address(query.type == PIPE_QUERY_PIPELINE_STATISTICS ? index : 0),
        .destination = destination,
    });
}

void set_active_query_state(pipe_context* context, bool enable)
{
    BoundState& state = state_of(context);
    state.queries_suspended = !enable;
    state.mark(Dirty::Counters);
}

bool is_counting(const BoundState& state, const Query& query)
{
    // Primitives that nothing was meant to record are no overflow.
    return !state.queries_suspended && (query.op != spec::QueryOp::PairsDiffer || state.feedback.count != 0);
}

} // namespace

std::optional<uint64_t> read_result(Context& context, const Query& query, bool wait)
{
    if (wait) {
        context.batches.wait_until_idle(*query.storage, Access::Read, "reading a query");
    } else {
        context.batches.submit_conflicts(*query.storage, Access::Read);
        if (!query.storage->jobs.wait(Access::Read, 0))
            return std::nullopt;
        context.batches.check_queue();
    }

    std::array<uint64_t, kStatistics> words;
    std::memcpy(words.data(), query.storage->buffer->bytes().data(), kQuerySize_B);
    switch (query.op) {
    case spec::QueryOp::First:
        return words[0];
    case spec::QueryOp::FirstIsSet:
        return words[0] != 0;
    case spec::QueryOp::Difference:
        return words[1] - words[0];
    case spec::QueryOp::PairsDiffer:
        for (size_t i = 0; i < query.pairs(); i++) {
            if (words[2 * i] != words[2 * i + 1])
                return 1;
        }
    }
    return 0;
}

void emit_counters(Context& context, Batch& batch)
{
    const BoundState& state = *context.state;
    uint32_t slot = 0;
    for (const Query* query : state.active_queries) {
        if (!is_counting(state, *query))
            continue;
        batch.use(query->storage, Access::Write);
        for (size_t i = 0; i < query->counters.size() && slot < spec::kCounterSlots - kJobCounterSlots; i++) {
            batch.emit(spec::SetCounter{slot++, query->counters[i], query->address(i)});
            batch.counter_slots = std::max(batch.counter_slots, slot);
        }
    }
    for (; batch.counter_slots > slot; batch.counter_slots--)
        batch.emit(spec::SetCounter{.slot = batch.counter_slots - 1});
}

void init_query_functions(Context& context)
{
    context.create_query = guarded<create_query>;
    context.destroy_query = guarded<destroy_query>;
    context.begin_query = guarded<begin_query>;
    context.end_query = guarded<end_query>;
    context.get_query_result = guarded<get_query_result>;
    context.get_query_result_resource = guarded<get_query_result_resource>;
    context.set_active_query_state = set_active_query_state;
    init_render_condition_functions(context);
}

} // namespace mygpu::driver
