// SPDX-License-Identifier: MIT
// Conditional rendering: a query's result becomes the device's predicate.
#include "gallium/drivers/mygpu/query/query.h"
#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {
namespace {

void render_condition(pipe_context* context, pipe_query* query, bool inverted, pipe_render_cond_flag mode)
{
    BoundState& state = state_of(context);
    state.condition = {query != nullptr ? &query_of(query) : nullptr, inverted, mode};
    state.mark(Dirty::Predicate);
}

} // namespace

bool has_render_condition(const Context& context)
{
    return context.state->condition.query != nullptr;
}

bool render_condition_passes(Context& context)
{
    const RenderCondition& condition = context.state->condition;
    return condition.query == nullptr ||
           (read_result(context, *condition.query, true) != 0) != condition.inverted;
}

void emit_predicate(Context& context, Batch& batch)
{
    const RenderCondition& condition = context.state->condition;
    if (condition.query == nullptr) {
        batch.emit(spec::SetPredicate{});
        return;
    }
    const Query& query = *condition.query;
    batch.use(query.storage, Access::Read);
    if (batch.pass && batch.is_writing(*query.storage)) {
        batch.pass->request_barrier();
        batch.emit_requested_barrier();
    }
    batch.emit(spec::SetPredicate{
        .op = query.op, .pairs = query.pairs(), .invert = condition.inverted, .source = query.address()});
}

void init_render_condition_functions(Context& context)
{
    context.render_condition = render_condition;
}

} // namespace mygpu::driver
